"""The studentized range and the law of the analysis of means."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from stagesvc.companions.anom.law import largest_deviation
from stagesvc.companions.laws.studentized import largest_pair
from stagesvc.numerics.array_roots import find_zeros
from tests.companions.examples import EXPECTED, close


@pytest.mark.parametrize("means", [3, 10, 500])
@pytest.mark.parametrize("df", [1, 2.5, 30, 2000])
def test_range_tail_matches_scipy(means, df):
    t = np.array([0.5, 2.5, 4.5, 7])
    other = stats.studentized_range.sf(t * math.sqrt(2), means, df)
    # scipy takes 1 − cdf, with the cdf good to about 1e-11 absolutely.
    assert largest_pair(means).tail(t, df) == pytest.approx(other, rel=1e-8, abs=1e-10)


@pytest.mark.parametrize("df", [1, 3.7, 50, 10**6])
def test_two_means_give_students_t_far_into_the_tail(df):
    t = np.array([0, 1e-9, 1, 5, 30, *([1e5] if df < 100 else [])])
    assert largest_pair(2).tail(t, df) == close(2 * stats.t.sf(t, df))


@pytest.mark.parametrize(("t", "df"), [(2, 5), (9, 40), (1e4, 12), (25, 300)])
def test_three_means_match_the_hexagon_formula_far_into_the_tail(t, df):
    """Three means span a plane, in which the range is small inside a regular hexagon."""
    tail, _ = integrate.quad(
        lambda angle: (1 + t * t / df / math.cos(angle) ** 2) ** (-df / 2), 0, math.pi / 6, epsabs=0
    )
    assert largest_pair(3).tail(t, df) == close(6 / math.pi * tail)


def test_a_far_tail_of_many_means_reaches_the_bonferroni_sum():
    assert largest_pair(10).tail(30, 10**5) == close(45 * 2 * stats.t.sf(30, 10**5))


@pytest.mark.parametrize("means", [2, 3, 500])
@pytest.mark.parametrize("alpha", [0.0001, 0.49])
@pytest.mark.parametrize(("count", "most_df"), [(5, 10**6), (100, 10**6), (30, 2), (30, 20)])
def test_points_invert_the_tail_whether_solved_or_interpolated(means, alpha, count, most_df):
    df = np.geomspace(1, most_df, count)
    law = largest_pair(means)
    assert law.tail(law.point(alpha, df), df) == close([alpha] * count, 1e-8)


def test_games_howell_points_in_dijkstras_example():
    for df, expected in EXPECTED["four-samples.csv"]["critical_at_rounded_df"].items():
        assert largest_pair(4).point(0.05, int(df)) == close(expected["games_howell"])
        assert largest_pair(3).point(0.05, int(df)) == close(expected["hayter_second_stage"])


@pytest.mark.parametrize("entry", EXPECTED["anom_h"])
def test_tabulated_anom_points(entry):
    df = 10**9 if entry["df"] == "infinite" else entry["df"]
    point = largest_deviation((4,) * entry["I"]).point(entry["alpha"], df)
    assert point == pytest.approx(entry["h"], abs=5e-6)


@pytest.mark.parametrize("sizes", [(4, 4, 4), (2, 5, 30), (1, 1, 999_998), (1, 499_999, 500_000)])
@pytest.mark.parametrize(("t", "df"), [(1, 3), (2.4, 30), (4.5, 200)])
def test_anom_tail_of_three_uneven_groups_matches_an_integral_over_directions(sizes, t, df):
    shares = np.array(sizes) / sum(sizes)
    plane = np.linalg.svd(np.sqrt(shares)[None, :])[2][1:]
    angles = np.linspace(0, math.pi, 100_000, endpoint=False)
    deviations = np.column_stack([np.cos(angles), np.sin(angles)]) @ plane / np.sqrt(1 - shares)
    tail = ((1 + (t / np.abs(deviations).max(axis=1)) ** 2 / df) ** (-df / 2)).mean()
    assert largest_deviation(sizes).tail(t, df) == close(tail, 1e-6)


@pytest.mark.parametrize("sizes", [(1, 2, 3, 50), (2, 4, 6, 8, 10, 12), tuple(range(1, 41))])
def test_anom_point_of_uneven_groups_holds_its_level(sizes):
    rng, n, runs = np.random.default_rng(1), np.array(sizes), 100_000
    means = rng.normal(size=(runs, len(n))) / np.sqrt(n)
    deviations = (means - (means @ n / n.sum())[:, None]) / np.sqrt(1 / n - 1 / n.sum())
    h = largest_deviation(sizes).point(0.05, 12)
    # The chance that S is small enough, given the deviations.
    chances = special.chdtr(12, 12 * (np.abs(deviations).max(axis=1) / h) ** 2)
    assert chances.mean() == pytest.approx(0.05, abs=4 * stats.sem(chances))


def test_zeros_are_found_together_and_an_empty_bracket_gives_its_nearer_end():
    targets = np.array([0, 1e-30, 2, 999, 2000])
    zeros = find_zeros(lambda x: x**3 - targets, np.zeros(5), np.full(5, 10.0), rtol=1e-14, atol=0)
    assert zeros == close(np.minimum(np.cbrt(targets), 10), 1e-13)
