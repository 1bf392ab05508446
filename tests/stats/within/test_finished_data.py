import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.weightstats import ttost_ind, ttost_paired

import stagesvc
from stagesvc.errors import InputError


def groups(sizes, seed=0):
    rng = np.random.default_rng(seed)
    return {
        name: rng.normal(20 + place / 2, 0.5 + place, size).tolist()
        for place, (name, size) in enumerate(zip("ABC", sizes, strict=True))
    }


def tost(data, **settings):
    return stagesvc.analyze(data, test="tost", **settings)


def test_welchs_tests_against_scipy_and_statsmodels():
    data = groups([5, 12, 40])
    decision = tost(data, within=1.5, alpha=0.025)
    for each, (a, b) in zip(decision.comparisons, itertools.combinations(data, 2), strict=True):
        welch = stats.ttest_ind(data[a], data[b], equal_var=False)
        assert (each.a, each.b, each.df) == (a, b, approx(welch.df))
        assert each.interval == approx(tuple(welch.confidence_interval(0.95)))
        assert each.p_equivalence == approx(ttost_ind(data[a], data[b], -1.5, 1.5, "unequal")[0])
        assert each.different_constant == approx(stats.t.isf(0.025 / 6, welch.df))


def test_paired_ratios_against_scipy_and_statsmodels():
    data = groups([15] * 3)
    decision = tost(data, within_ratio=(0.9, 1.2), control="B", paired=True)
    for each, name in zip(decision.comparisons, "AC", strict=True):
        logs, control = np.log(data[name]), np.log(data["B"])
        interval = stats.ttest_rel(logs, control).confidence_interval(0.9)
        assert each.interval == approx(tuple(np.exp(interval)))
        assert each.p_equivalence == approx(ttost_paired(logs, control, *np.log([0.9, 1.2]))[0])


def test_one_limit_is_a_one_sided_test():
    data = groups([9, 9, 9])
    each = tost(data, within=(None, 2), control="A").comparisons[0]
    shifted = np.subtract(data["B"], 2)
    expected = stats.ttest_ind(shifted, data["A"], equal_var=False, alternative="less")
    assert each.p_equivalence == approx(expected.pvalue)


@pytest.mark.parametrize("paired", [False, True])
def test_the_order_of_rows_changes_nothing(paired):
    data = groups([30] * 3)
    order = np.argsort(data["A"])
    reordered = {
        name: [values[row] for row in order] if paired else sorted(values)
        for name, values in data.items()
    }
    assert tost(reordered, within=1, paired=paired) == tost(data, within=1, paired=paired)


def test_the_three_verdicts():
    data = groups([200] * 3)
    verdicts = [tost(data, within=limit).verdict for limit in (0.2, 1, 2)]
    assert verdicts == ["different", "inconclusive", "equivalent"]


def test_constant_groups_have_no_verdict():
    decision = tost({"A": [5, 5, 5], "B": [5, 5]}, within=1)
    assert (decision.verdict, decision.comparisons[0].p_equivalence) == ("inconclusive", None)


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        ({"A": [1, 2], "B": [3]}, {"within": 1}, "'B' has only one"),
        ({"A": [1, 2], "B": [3, 0]}, {"within_ratio": 2}, "number 2 of 'B' is 0"),
        ({"A": [1, 2], "B": [3, 4]}, {}, "either as a difference"),
        ({"A": [1, 2], "B": [3, 4]}, {"within": 1, "n0": 2}, "`n0`"),
    ],
)
def test_refusals(data, settings, message):
    with pytest.raises(InputError, match=message):
        tost(data, **settings)
