"""The analyses of means, against the examples and tables of Nelson, Copeland and Wludyka."""

import math

import numpy as np
import pytest
from scipy import stats

from stagesvc.companions.anom.analysis import METHODS, anom
from tests.companions.examples import EXPECTED, close, load, normal_groups

DATA = load("three-exponentials.csv")
EXAMPLE = EXPECTED["three-exponentials.csv"]


def lines(result):
    ((lower, upper),) = {(group.lower, group.upper) for group in result.groups}
    return lower, upper


def rank_limit(groups, size, alpha, draws):
    data = dict(enumerate(np.arange(groups * size).reshape(groups, size)))
    result = anom(data, {"method": "anomr", "alpha": alpha, "draws": draws, "seed": 1})
    return lines(result)[1] - result.center


@pytest.mark.parametrize("method", ["anom", "anomtr"])
@pytest.mark.parametrize("alpha", ["0.1", "0.05", "0.01", "0.001"])
def test_normal_theory_lines(method, alpha):
    expected = EXAMPLE[method]
    result = anom(DATA, {"method": method, "alpha": float(alpha)})
    assert result.center == close(expected["centre"])
    assert [group.value for group in result.groups] == close(expected["means"])
    assert result.critical_value == close(expected["h"][alpha])
    assert lines(result) == close(expected["lines"][alpha])
    assert result.seed is None


def test_mean_ranks():
    expected = EXAMPLE["anomr"]
    result = anom(DATA, {"method": "anomr"})
    assert result.exact
    assert result.center == expected["centre"]
    assert [group.value for group in result.groups] == expected["rank_means"]
    assert result.p_value == close(expected["exact_p"])
    for limit, size in expected["exact_size"].items():
        at_its_size = anom(DATA, {"method": "anomr", "alpha": size})
        assert lines(at_its_size) == close((6.5 - float(limit), 6.5 + float(limit)))


def test_the_rank_lines_never_exceed_alpha_as_the_printed_table_does():
    result = anom(DATA, {"method": "anomr", "alpha": 0.01})
    assert lines(result) == close((2.5, 10.5))
    assert not any(group.outside for group in result.groups)
    assert "smallest p-value possible is 0.012" in result.warnings[-1]


@pytest.mark.parametrize("alpha", ["0.1", "0.05", "0.01"])
@pytest.mark.parametrize(("size", "groups"), [(5, 4), (3, 10), (9, 7), (10, 9)])
def test_rank_limits_match_the_tables(alpha, size, groups):
    table = EXPECTED["anomr_tables"][alpha]
    expected = table.get("corrected", table["printed"])[size - 3][groups - 3]
    # The tables take the nearest size and we the safe one: a step of 1/size, and one for sampling.
    limit = rank_limit(groups, size, float(alpha), 49_999)
    assert limit == pytest.approx(expected, abs=2.05 / size)


@pytest.mark.parametrize("entry", EXPECTED["anomr_equation_8_corrected"])
def test_rank_limits_match_the_approximation_for_larger_groups(entry):
    limit = rank_limit(entry["I"], entry["n"], entry["alpha"], 49_999)
    assert limit == close(entry["c"], 0.02)  # the formula is itself good to about 1%


@pytest.mark.parametrize("alpha", ["0.05", "0.01", "0.001"])
def test_symmetric_permutation_lines(alpha):
    expected = EXAMPLE["panom_exact"]
    center, width = expected["centre"], expected["symmetric_half_width"][alpha]
    result = anom(DATA, {"method": "panom", "alpha": float(alpha)})
    assert lines(result) == close((center - width, center + width))
    assert [group.value - center for group in result.groups] == close(expected["deviations"])
    assert result.p_value == close(min(expected["p_by_group"]))
    # At 0.001 the first group lies on the line, which is not outside it.
    assert [group.outside for group in result.groups] == [alpha != "0.001", False, False]


@pytest.mark.parametrize("alpha", ["0.05", "0.02"])
def test_asymmetric_lines_catch_the_low_group_too(alpha):
    result = anom(DATA, {"method": "panom-asymmetric", "alpha": float(alpha)})
    assert lines(result) == close(EXAMPLE["panom_exact"]["asymmetric_lines"][alpha])
    assert "'1' lies above the upper line, and '3' lies below the lower line" in result.conclusion


def test_two_uneven_groups_give_the_t_test():
    data = normal_groups([4, 11], means=[0, 1])
    result = anom(data, {})
    assert result.p_value == close(stats.ttest_ind(*data.values()).pvalue)
    assert result.critical_value == close(stats.t.isf(0.025, 13))


def test_ranks_of_two_uneven_groups_give_the_exact_mann_whitney_test():
    data = normal_groups([4, 9], means=[0, 1])
    other = stats.mannwhitneyu(*data.values(), method="exact")
    assert anom(data, {"method": "anomr"}).p_value == close(other.pvalue)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_lines_flags_and_p_value_agree_for_uneven_groups(method, seed):
    data = normal_groups([3, 8, 20, 8], means=[0, 0.8, 0, 0], seed=seed)
    result = anom(data, {"method": method, "draws": 999, "seed": seed})
    widths = [(g.upper - g.lower) / math.sqrt(1 / g.count - 1 / 39) for g in result.groups]
    assert widths == close([widths[0]] * 4)
    assert all(g.outside != (g.lower <= g.value <= g.upper) for g in result.groups)
    assert any(g.outside for g in result.groups) == (result.p_value <= 0.05)


def test_random_lines_report_a_seed_that_repeats_them():
    data = normal_groups([9, 9, 9])
    first = anom(data, {"method": "panom", "draws": 999})
    assert first == anom(data, {"method": "panom", "draws": 999, "seed": first.seed})
    assert (first.draws, first.exact, first.critical_value) == (999, False, None)
    assert first.p_value_se > 0
