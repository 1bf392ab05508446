import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from stagesvc.stats.cost.size_law import demands, expected_sizes, total_law

SOLVENT_DEMAND = demands(np.array([1.5, 1.8, 2.4, 0.9]), 1 / 9)


def size_masses(demand, n0, most):
    """P(N = n) for n from 0 to `most`."""
    sizes = np.arange(most + 1)
    within = np.where(sizes > n0, stats.chi2.cdf((n0 - 1) * sizes / demand, n0 - 1), 0)
    return np.diff(within, prepend=0)


def test_the_solvents_expected_sizes():
    sizes = expected_sizes(SOLVENT_DEMAND, 15, 16)
    assert sizes == pytest.approx([21.7608, 29.8996, 52.3537, 16.0128], abs=5e-5)


@pytest.mark.parametrize("n0", [2, 3, 15, 50, 10_000])
@pytest.mark.parametrize("ratio", [0.01, 0.5, 1, 2, 9])
def test_expected_sizes_equal_the_plain_sum(n0, ratio):
    masses = size_masses(n0 * ratio, n0, int(n0 * ratio * (70 if n0 < 100 else 1.2)) + 2 * n0)
    expected = masses @ np.arange(len(masses))
    assert expected_sizes(np.array([n0 * ratio]), n0, n0 + 1)[0] == pytest.approx(
        expected, rel=1e-7
    )


@pytest.mark.parametrize(("tenths", "copies"), [([10] * 4, 1), ([5, 12, 1, 30], 1), ([10] * 4, 12)])
def test_the_total_equals_a_plain_convolution(tenths, copies):
    demand, tenths = np.tile(SOLVENT_DEMAND, copies), np.tile(tenths, copies)
    unit = np.gcd.reduce(tenths)
    masses = np.ones(1)
    for own, cost in zip(demand, tenths // unit, strict=True):
        stretched = np.zeros(350 * cost + 1)
        stretched[::cost] = size_masses(own, 15, 350)
        masses = np.convolve(masses, stretched)
    cumulative = np.cumsum(masses)
    law = total_law(demand, tenths / 10, 15, 16)
    for chance in (0.001, 0.5, 0.9):
        point = np.searchsorted(cumulative, chance)
        assert law.quantile(chance) == point * unit / 10
        assert law.chance_within(point * unit / 10) == pytest.approx(cumulative[point], abs=1e-7)


@pytest.mark.parametrize("n0", [2, 10, 10_000])
@pytest.mark.parametrize(("groups", "demand"), [(2, 1e7), (500, 1e6), (3, 1e40)])
def test_huge_sizes_follow_the_chi_square_law(groups, demand, n0):
    law = total_law(np.full(groups, demand), np.ones(groups), n0, n0 + 1)
    limit = stats.chi2(groups * (n0 - 1), loc=groups / 2, scale=demand / (n0 - 1))
    for chance in (0.5, 0.9):
        assert limit.cdf(law.quantile(chance)) == pytest.approx(chance, abs=1e-3)
        assert law.chance_within(limit.ppf(chance)) == pytest.approx(chance, abs=1e-3)


@pytest.mark.parametrize(("groups", "runs"), [(3, 200_000), (500, 10_000)])
def test_awkward_costs_against_simulation(groups, runs):
    rng = np.random.default_rng(groups)
    demand, costs = rng.uniform(1, 60, groups), rng.uniform(0.1, 9, groups)
    totals = np.maximum(np.floor(demand * rng.chisquare(9, (runs, groups)) / 9) + 1, 11) @ costs
    law = total_law(demand, costs, 10, 11)
    for chance in (0.5, 0.9):
        amount = np.quantile(totals, chance) + 0.05
        assert law.chance_within(amount) == pytest.approx(
            np.mean(totals <= amount), abs=3.5 * np.sqrt(0.25 / runs)
        )


def test_quiet_groups_cost_the_least_possible():
    law = total_law(np.array([1e-9, 1e-9]), np.array([0.1, 0.2]), 10, 11)
    assert law.quantile(0.9) == 3.3
    assert (law.chance_within(3.29), law.chance_within(3.3)) == (0, 1)


magnitudes = st.floats(-100, 100).map(lambda exponent: 10.0**exponent)


@given(st.lists(st.tuples(magnitudes, magnitudes), min_size=2, max_size=4), magnitudes)
def test_any_units_give_an_ordered_law(groups, z):
    sds, costs = np.array(groups).T
    law = total_law(demands(sds, z), costs, 5, 6)
    mean = costs @ expected_sizes(demands(sds, z), 5, 6)
    assert 0.5 * mean < law.quantile(0.5) <= law.quantile(0.9) < 2.5 * mean
    assert law.chance_within(10 * mean) > 0.99
