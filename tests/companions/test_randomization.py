"""The tests that rearrange the data, against worked examples, scipy and plain enumeration."""

import itertools
import math
import tracemalloc
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from stagesvc.companions.laws.rearrange import shuffles
from stagesvc.companions.tests import pairings
from stagesvc.companions.tests.analyze import analyze
from stagesvc.errors import InputError, LimitError
from tests.companions.examples import EXPECTED, close, files_with, load, normal_groups

TAILS = ("p_lower", "p_upper")


def exact_welch(samples):
    """W in rational arithmetic, so that ties are ties."""
    k = len(samples)
    means = [Fraction(sum(sample), len(sample)) for sample in samples]
    weights = [
        len(sample) * (len(sample) - 1) / sum((value - mean) ** 2 for value in sample)
        for sample, mean in zip(samples, means, strict=True)
    ]
    center = sum(w * m for w, m in zip(weights, means, strict=True)) / sum(weights)
    j = sum(w * (m - center) ** 2 for w, m in zip(weights, means, strict=True))
    noise = sum(
        (1 - w / sum(weights)) ** 2 / (len(sample) - 1)
        for w, sample in zip(weights, samples, strict=True)
    )
    return j / (k - 1) / (1 + 2 * (k - 2) * noise / (k * k - 1))


def every_deal(values, sizes):
    if not sizes:
        yield []
        return
    for hand in itertools.combinations(range(len(values)), sizes[0]):
        rest = [value for index, value in enumerate(values) if index not in hand]
        for others in every_deal(rest, sizes[1:]):
            yield [[values[index] for index in hand], *others]


@pytest.mark.parametrize("offset", [0, 10**6, 10**12])
def test_permutation_welch_counts_every_tie(offset):
    tenths = [[1, 2, 3], [3, 4, 7], [2, 7, 8]]
    observed = exact_welch(tenths)
    dealt = [exact_welch(deal) for deal in every_deal([*itertools.chain(*tenths)], [3, 3, 3])]
    data = {name: [offset + t / 10 for t in sample] for name, sample in enumerate(tenths)}
    result = analyze(data, {"test": "permutation-welch"})
    assert dealt.count(observed) > 6
    assert result.statistic == close(float(observed))
    assert result.p_value == sum(w >= observed for w in dealt) / len(dealt)
    assert (result.exact, result.seed, result.draws, result.p_value_se) == (True, None, None, None)


def test_permutation_welch_matches_scipy_exactly_on_uneven_groups():
    data = normal_groups([4, 2, 3], sds=[1, 2, 3], means=[0, 1, 4])
    other = stats.permutation_test(
        list(data.values()),
        lambda *samples, axis: stats.f_oneway(*samples, equal_var=False, axis=axis).statistic,
        alternative="greater",
    )
    result = analyze(data, {"test": "permutation-welch"})
    assert (result.statistic, result.p_value) == close((other.statistic, other.pvalue))


@pytest.mark.parametrize("sizes", [(20, 15, 9), (150, 100, 50)])
def test_permutation_welch_matches_scipy_by_sampling(sizes):
    data = normal_groups(sizes, sds=[1, 2, 3], seed=3)
    other = stats.permutation_test(
        list(data.values()),
        lambda *samples, axis: stats.f_oneway(*samples, equal_var=False, axis=axis).statistic,
        alternative="greater",
        rng=1,
    )
    result = analyze(data, {"test": "permutation-welch", "draws": 9999, "seed": 1})
    assert result.p_value == pytest.approx(other.pvalue, abs=4 * math.sqrt(2) * result.p_value_se)


def test_tight_groups_far_apart_keep_their_variances():
    data = {"a": [1e-9, 2e-9, 4e-9], "b": [1 + 1e-7, 1 + 3e-7, 1 + 4e-7], "c": [2, 2.001, 2.003]}
    result = analyze(data, {"test": "permutation-welch"})
    assert result.statistic == close(analyze(data, {"test": "welch"}).statistic, 1e-7)
    assert result.p_value == 6 / 1680


def test_deals_that_make_a_group_constant_count_as_extreme():
    result = analyze({"a": [0, 0, 0, 1], "b": [0, 1, 1, 1]}, {"test": "permutation-welch"})
    assert result.p_value == (16 + 16 + 1 + 1) / 70


def test_every_order_is_equally_likely():
    rows = np.concatenate(list(shuffles(np.arange(4.0), 48_000, np.random.default_rng(1))))
    counts = Counter(map(tuple, rows.tolist()))
    assert (len(rows), len(counts)) == (48_000, 24)
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


@pytest.mark.parametrize("size", [255, 256, 257])
def test_long_rows_are_permutations_even_when_keys_collide(size):
    rows = np.concatenate(list(shuffles(np.arange(float(size)), 5_000, np.random.default_rng(1))))
    assert np.array_equal(np.sort(rows), np.tile(np.arange(size), (5_000, 1)))


@pytest.mark.parametrize("variant", [1, 2, 3])
def test_manlys_example(variant):
    name = "welch-three-samples.csv"
    expected = EXPECTED[name][f"manly_test_{variant}"]
    result = analyze(load(name), {"test": "manly", "variant": variant, "seed": 1})
    assert result.statistic == close(expected["F"])
    assert result.details["center"] == close(expected["mu"])
    assert [result.details[f"scale of {g.name}"] for g in result.groups] == close(expected["B"])
    error = math.hypot(result.p_value_se, expected["p_standard_error"])
    assert result.p_value == pytest.approx(expected["p"], abs=3 * error)


def test_manly_with_equal_known_scales_is_the_ordinary_permutation_test():
    data = normal_groups([3, 4, 2], means=[0, 1, 2])
    other = stats.permutation_test(
        list(data.values()),
        lambda *samples, axis: stats.f_oneway(*samples, axis=axis).statistic,
        alternative="greater",
    )
    result = analyze(data, {"test": "manly", "scales": [7, 7, 7]})
    assert (result.statistic, result.p_value) == close((other.statistic, other.pvalue))


def test_manly_with_known_scales_undoes_them():
    plain = normal_groups([3, 4, 2], means=[0, 1, 2])
    center = np.concatenate(list(plain.values())).mean()
    scaled = {
        name: center + b * (plain[name] - center)
        for name, b in zip(plain, (1, 5, 0.2), strict=True)
    }
    before = analyze(plain, {"test": "manly", "scales": [1, 1, 1]})
    after = analyze(scaled, {"test": "manly", "scales": [1, 5, 0.2]})
    assert (after.statistic, after.p_value) == close((before.statistic, before.p_value))


@pytest.mark.parametrize("name", files_with("scramble_relabel"))
def test_the_dash_examples(name):
    expected = EXPECTED[name]["scramble_relabel"]
    result = analyze(load(name), {"test": "scramble-relabel"})
    assert result.exact
    assert result.statistic == close(expected["difference"])
    assert result.p_value == close(expected["p_two_sided"])
    assert result.details == close({tail: expected[tail] for tail in TAILS})
    expected = EXPECTED[name]["all_pairings_t"]
    result = analyze(load(name), {"test": "all-pairings-t"})
    assert (result.statistic, *result.df, result.p_value) == close(
        (expected["d"], expected["df"], expected["p_two_sided"])
    )


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(
    ("controls", "key", "balance"), [(4, "discarding_exact", "drop"), (3, "grouped_exact", "group")]
)
def test_scramble_relabel_with_unequal_sizes(controls, key, balance, exact, monkeypatch):
    if not exact:
        monkeypatch.setattr(pairings, "_MOST_FOR_EXACT", 0)
    expected = EXPECTED["dash-six.csv"][f"first_{controls}_controls_against_all_6"][key]
    control, treated = load("dash-six.csv").values()
    keywords = {"test": "scramble-relabel", "seed": 1}
    result = analyze({"x": control[:controls], "y": treated}, keywords)
    swapped = analyze({"y": treated, "x": control[:controls]}, keywords)
    allowed = 1e-12 if exact else 4 * result.p_value_se
    assert (result.exact, result.details["balance"]) == (exact, balance)
    assert result.p_value == pytest.approx(expected["p_two_sided"], abs=allowed)
    for tail, mirrored in zip(TAILS, TAILS[::-1], strict=True):
        assert result.details[tail] == pytest.approx(expected[tail], abs=allowed)
        assert result.details[tail] == swapped.details[mirrored]


def test_scramble_relabel_is_the_mean_sign_flip_p_value_with_ties():
    x, y = np.array([1, 2, 3, 3]), np.array([3, 1, 4, 6])
    signs = np.array(list(itertools.product([1, -1], repeat=4)))
    flipped = np.array([signs @ (np.array(order) - x) for order in itertools.permutations(y)])
    result = analyze({"x": x / 10, "y": y / 10}, {"test": "scramble-relabel"})
    observed = (y - x).sum()
    assert result.details == close(
        {"p_lower": (flipped <= observed).mean(), "p_upper": (flipped >= observed).mean()}
    )


def test_grouping_needs_a_multiple():
    with pytest.raises(InputError, match="`balance` drop"):
        analyze(normal_groups([4, 6]), {"test": "scramble-relabel", "balance": "group"})


@pytest.mark.parametrize("test", ["permutation-welch", "manly", "scramble-relabel"])
def test_a_random_test_reports_a_seed_that_repeats_it(test):
    data, seen = normal_groups([25, 25]), []
    first = analyze(data, {"test": test, "draws": 4999}, lambda *work: seen.append(work))
    assert first == analyze(data, {"test": test, "draws": 4999, "seed": first.seed})
    assert (first.draws, first.exact) == (4999, False)
    assert 0 < first.p_value_se < 0.015
    assert len(seen) > 1
    assert seen == sorted(seen)
    assert seen[-1] == (4999, 4999)


def test_the_monte_carlo_error_is_the_scatter_between_seeds():
    data = normal_groups([12, 12, 12])
    results = [
        analyze(data, {"test": "permutation-welch", "draws": 499, "seed": seed})
        for seed in range(100)
    ]
    scatter = np.std([result.p_value for result in results], ddof=1)
    assert scatter == pytest.approx(np.mean([result.p_value_se for result in results]), rel=0.25)


def test_the_observed_deal_counts_so_p_is_never_zero():
    data = normal_groups([30, 30], means=[0, 100])
    assert analyze(data, {"test": "permutation-welch", "draws": 999}).p_value == 1 / 1000


def test_memory_does_not_grow_with_draws_times_values():
    data = normal_groups([500] * 4)
    tracemalloc.start()
    analyze(data, {"test": "permutation-welch", "draws": 4999})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8_000_000  # all deals at once would take 80 MB


def test_too_much_work_is_refused_with_the_limit():
    with pytest.raises(LimitError, match=r"limit on `draws` is 499,.*`test='james'`"):
        analyze(normal_groups([1000, 993]), {"test": "permutation-welch", "draws": 10**6})


@pytest.mark.parametrize(("unit", "scale"), [(1e-90, 1e71), (1e-90, 1e90), (1e90, 1e-90)])
def test_only_the_ratios_of_known_scales_matter(unit, scale):
    data = {"a": [1, 2, 4, 3.3], "b": [3, 5, 9, 7]}
    plain = analyze(data, {"test": "manly", "scales": [1, 2]})
    moved = {name: [unit * value for value in values] for name, values in data.items()}
    result = analyze(moved, {"test": "manly", "scales": [scale, 2 * scale]})
    assert (result.statistic, result.p_value) == pytest.approx((plain.statistic, plain.p_value))
    assert result.details["scale of b"] == 2 * scale
