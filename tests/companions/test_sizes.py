"""How often each method rejects when the means are equal, by simulating the whole method.

The settings are those of the papers' size tables. The rates to match, in per cent, come from an
independent recomputation on 10,000 data sets or more (3,000 for Manly's tests).
"""

import math
from pathlib import Path

import numpy as np
import pytest

from stagesvc.common.progress import silent
from stagesvc.companions.anom import analysis
from stagesvc.companions.comparisons import compare
from stagesvc.companions.describe import describe
from stagesvc.companions.groups import Groups, between_squares
from stagesvc.companions.laws import rearrange
from stagesvc.companions.laws.tails import f_tail
from stagesvc.companions.methods import Settings
from stagesvc.companions.tests import analyze
from stagesvc.companions.tests.james import JamesSeries, weight_noise
from stagesvc.companions.tests.normal_theory import satterthwaite_df, welch_statistic
from tests.companions.examples import EVERY_METHOD

TABLES = {
    analyze.analyze: analyze.TESTS,
    compare.compare: compare.METHODS,
    analysis.anom: analysis.METHODS,
}


def normal(sizes, sds=1):
    return lambda rng: [rng.normal(0, sd, n) for n, sd in np.broadcast(sizes, sds)]


def dealt_and_rescaled(sizes, scales):
    """Manly's model: each group is rescaled about the mean of the pooled values."""

    def draw(rng):
        pool = rng.normal(size=sum(sizes))
        hands = np.split(pool - pool.mean(), np.cumsum(sizes)[:-1])
        return [scale * hand for scale, hand in zip(scales, hands, strict=True)]

    return draw


def contaminated(rng):
    return rng.normal(size=(3, 10)) * np.where(rng.random((3, 10)) < 0.1, math.sqrt(50), 1)


def rejection_rate(method, draw, runs, alpha=0.05):
    """The method's table entry runs by itself: its warnings would take most of the time."""
    function, keywords = EVERY_METHOD[method]
    options = dict(keywords)
    entry = TABLES[function][options.pop("test", None) or options.pop("method")]
    rng, rejected = np.random.default_rng(1), 0
    for seed in range(runs):
        groups = Groups({str(index): sample for index, sample in enumerate(draw(rng))})
        settings = Settings(progress=silent, seed=seed, alpha=alpha, draws=199, **options)
        outcome = entry.run(groups, settings)
        if function is compare.compare:
            rejected += outcome.p_values.min() <= alpha
        else:
            rejected += getattr(outcome, "significance", outcome).p_value <= alpha
    return rejected / runs


def check_rate(rate, percent, runs, reference_runs=10_000):
    expected = percent / 100
    error = math.sqrt(expected * (1 - expected) * (1 / runs + 1 / reference_runs))
    assert rate == pytest.approx(expected, abs=3 * error)


@pytest.fixture(autouse=True)
def sample_even_small_designs(monkeypatch):
    monkeypatch.setattr(rearrange, "_MOST_ENUMERATED", 1)


def in_the_guide(row):
    page = (Path(__file__).parents[2] / "docs" / "choosing-a-test.md").read_text(encoding="utf-8")
    (line,) = (line for line in page.splitlines() if line.startswith(f"| {row} |"))
    return list(map(float, line.split("|")[3:-1]))


def rates_from_summaries(sizes, sds, runs):
    """Of anova, brown-forsythe, welch, james-1 and james, drawing means and variances directly."""
    rng, k, n = np.random.default_rng(1), len(sizes), np.array(sizes)[:, None]
    true_variances = np.square(sds)[:, None]
    means = rng.normal(size=(k, runs)) * np.sqrt(true_variances / n)
    variances = true_variances * rng.chisquare(n - 1, (k, runs)) / (n - 1)
    weights, parts = n / variances, (1 - n / n.sum()) * variances
    between, df = between_squares(n, means), n.sum() - k
    f_tests = [
        (between / (k - 1) / ((variances * (n - 1)).sum(axis=0) / df), df),
        (between / parts.sum(axis=0), satterthwaite_df(parts, n - 1)),
        (welch_statistic(means, weights, n - 1), (k * k - 1) / 3 / weight_noise(weights, n - 1)),
    ]
    rejections = [f_tail(f, k - 1, df2) <= 0.05 for f, df2 in f_tests] + [
        between_squares(weights, means) > JamesSeries(weights, n - 1, order).critical_value(0.05)
        for order in (1, 2)
    ]
    return np.mean(rejections, axis=1)


@pytest.mark.parametrize(
    ("sizes", "sds", "percents"),
    [([4] * 4, [1] * 4, (4.9, 7.4, 4.9)), ([4, 6, 8, 10], [3, 2, 2, 1], (6.3, 7.7, 5.8))],
)
def test_welch_and_james_of_both_orders(sizes, sds, percents):
    for rate, percent in zip(rates_from_summaries(sizes, sds, 50_000)[2:], percents, strict=True):
        check_rate(rate, percent, 50_000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "sizes", "sds"),
    [
        ("4, 4, 4, 4", [4] * 4, [1] * 4),
        ("4, 6, 8, 10", [4, 6, 8, 10], [3, 2, 2, 1]),
        ("ten of 20", [20] * 10, [1] * 9 + [8]),
        ("thirty of 5", [5] * 30, [1] * 30),
    ],
)
def test_the_table_in_the_guide(row, sizes, sds):
    printed = in_the_guide(row)
    for rate, percent in zip(rates_from_summaries(sizes, sds, 100_000), printed, strict=True):
        check_rate(rate, percent, 100_000, reference_runs=100_000)


def log_normal(sizes, sigmas):
    """Every mean is 1."""
    return lambda rng: [rng.lognormal(-s * s / 2, s, n) for n, s in np.broadcast(sizes, sigmas)]


SKEWED = {
    "four of 10": log_normal([10] * 4, 0.8),
    "three of 15": lambda rng: (rng.exponential(size=(15, 3)) - 1).T * [[1], [1.5], [2]],
    "three of 30": log_normal(30, [0.4, 0.7, 1]),
    "two of 100": log_normal(100, [0.7, 1]),
    "30 and 10": log_normal([30, 10], [0.4, 1]),
}


def rates_of_advice_and_of_ranks(draw, runs):
    rng, rejections = np.random.default_rng(1), []
    for seed in range(runs):
        data = {str(index): sample for index, sample in enumerate(draw(rng))}
        tests = [analyze.TESTS[name] for name in (describe(data).suggested_test, "kruskal-wallis")]
        outcomes = [test.run(Groups(data), Settings(progress=silent, seed=seed)) for test in tests]
        rejections.append([each.significance.p_value <= 0.05 for each in outcomes])
    return np.mean(rejections, axis=0)


@pytest.mark.slow
@pytest.mark.parametrize("row", SKEWED)
def test_the_advice_for_skewed_groups_in_the_guide(row):
    rates = rates_of_advice_and_of_ranks(SKEWED[row], 2_000)
    assert 100 * rates == pytest.approx(in_the_guide(row), abs=0.5)


UNEVEN = normal([4, 6, 8, 10], [3, 2, 2, 1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "draw", "percent", "runs"),
    [
        ("anova", normal([6, 6], [1, 10]), 7.5, 8000),
        ("all-pairings-t", normal([6, 6], [1, 10]), 4.9, 8000),
        ("all-pairings-t", normal([6, 6]), 2.8, 8000),
        ("scramble-relabel", normal([12, 12]), 3.7, 4000),
        ("scramble-relabel", normal([12, 12], [1, 10]), 4.8, 4000),
        ("brown-forsythe", normal([4] * 4), 3.6, 8000),
        ("welch", normal([4] * 4), 4.9, 8000),
        ("welch", UNEVEN, 6.3, 8000),
        ("kruskal-wallis", UNEVEN, 8.1, 8000),
        ("sen", UNEVEN, 4.4, 8000),
        ("wallace", UNEVEN, 9.4, 8000),
        ("wallace", normal([10] * 4), 5.0, 8000),
        ("anova", contaminated, 2.6, 8000),
        ("trimmed", contaminated, 4.8, 8000),
        ("huber", contaminated, 4.9, 1500),
        ("james", contaminated, 2.1, 2500),
        ("van-der-waerden", normal([5] * 4), 3.7, 8000),
        ("mood-brown", normal([5] * 4), 5.1, 8000),
        ("adaptive", normal([5] * 4), 3.8, 8000),
        ("games-howell", normal([15] * 4), 5.15, 1500),
    ],
)
def test_dijkstra_and_proschan_follmann(method, draw, percent, runs):
    check_rate(rejection_rate(method, draw, runs), percent, runs)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("draw", "percents"),
    [
        (
            dealt_and_rescaled([12, 4], [1, 4]),
            {"manly-1": 10.1, "manly-2": 4.2, "manly": 5.4, "anova": 23.0},
        ),
        (dealt_and_rescaled([16, 16], [1, 8]), {"manly": 5.3, "welch": 1.7}),
        (normal([16, 16], [1, 8]), {"manly": 11.5, "welch": 4.8}),
        (
            dealt_and_rescaled([5] * 4, [1, 2, 4, 8]),
            {"manly-1": 12.4, "manly-2": 2.9, "manly": 4.3},
        ),
    ],
)
def test_manly(draw, percents):
    for method, percent in percents.items():
        check_rate(rejection_rate(method, draw, 1500), percent, 1500, reference_runs=3000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "draw", "runs"),
    [
        ("brown-forsythe", normal([20] * 10, [1] * 9 + [8]), 1000),
        ("permutation-welch", normal([4, 20], [4, 1]), 3000),
        ("welch", normal([5] * 30), 1000),
        ("james", normal([5] * 100), 1000),
        ("games-howell", normal([5] * 30), 300),
    ],
)
def test_the_methods_that_warn_of_these_designs_are_liberal_in_them(method, draw, runs):
    assert rejection_rate(method, draw, runs) > 0.075


@pytest.mark.slow
def test_permutation_welch_holds_its_level_where_manly_does_not():
    equal, unequal = normal([12, 4, 8]), normal([16, 16], [1, 8])
    check_rate(rejection_rate("permutation-welch", equal, 4000), 5, 4000, math.inf)
    assert rejection_rate("permutation-welch", unequal, 4000) < 0.075


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "draw", "percent"),
    [
        ("anom", normal([3] * 10), 10.1),
        ("anom", lambda rng: rng.standard_t(3, (10, 3)), 15.4),
        ("anom", lambda rng: rng.exponential(size=(10, 3)), 15.1),
        ("anomtr", normal([3] * 10), 11.5),
        ("panom", lambda rng: rng.exponential(size=(10, 3)), 10),
    ],
)
def test_nelson_copeland_wludyka(method, draw, percent):
    check_rate(rejection_rate(method, draw, 2500, alpha=0.1), percent, 2500)
