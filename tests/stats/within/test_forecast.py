"""Costs, budgets, simulations and allocations of a limit on pairs."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import stagesvc
from stagesvc.errors import InputError, LimitError
from stagesvc.stats.cost.wording import sentences
from stagesvc.stats.within.forecast.allocation import allocate
from tests.stats.within.raw_studies import error, run_many

THREE = {"groups": 3, "within": 2, "n0": 20}
LOTS = {"groups": 2, "within_ratio": 1.25, "assume": 0.95, "power": 0.8, "n0": 12}
KINDS = [{}, {"looks": 3}, {"paired": True}, {"paired": True, "looks": 2, "control": "3"}]


@pytest.fixture(scope="module")
def size_if_the_variances_were_known():
    def shortfall(n):
        width, shift = 2 * math.sqrt(n) / 4 - math.sqrt(2) * stats.norm.isf(0.05), math.sqrt(n) / 8
        x = np.linspace(-9, 12, 4001)
        near, far = (stats.norm.cdf(x + width - m) - stats.norm.cdf(x - m) for m in (0, shift))
        lowest = stats.norm.pdf(x) * far**2 + 2 * stats.norm.pdf(x - shift) * near * far
        return np.trapezoid(lowest, x) - 0.9

    return 3 * optimize.brentq(shortfall, 50, 500)


@pytest.mark.parametrize(
    ("means", "with_three_looks"),
    [([0, 0, 0], 0.83), ([0, 0.5, 0.5], 0.94), ([0, 1, 2], 1.36), ([0, 2, 4], 0.74)],
)
def test_what_looks_save(means, with_three_looks, size_if_the_variances_were_known):
    totals = [
        stagesvc.simulate(**THREE, looks=looks, means=means, sd=4, runs=40_000).total
        for looks in (1, 3)
    ]
    multiples = np.divide(totals, size_if_the_variances_were_known)
    # The reference has two decimals, and the simulation an error of 0.002.
    assert multiples == approx([1.12, with_three_looks], abs=0.01)


@pytest.mark.parametrize(("looks", "total", "power"), [(1, 89.5, 0.805), (2, 84.6, 0.828)])
def test_the_bioequivalence_example(looks, total, power):
    study = stagesvc.simulate(**LOTS, looks=looks, means=[0.95, 1], cv="30%", runs=200_000)
    assert study.total == approx(total, abs=0.3)
    assert study.verdicts.equivalent.rate == approx(power, abs=0.004)
    assert (study.verdicts.worst, study.verdicts.is_within) == (approx(0.95), True)


@pytest.mark.parametrize("kind", KINDS)
def test_the_forecast_against_raw_data(kind):
    sds, costs = [0.1, 1.5, 2], [5, 1, 2.5]
    plan = stagesvc.plan(**THREE, **kind, sd=sds, cost=costs)
    expected, sizes = plan.expected, run_many(plan, [0, 0, 0], sds, 4000, 1).sizes
    assert [group.size for group in expected.groups] == approx(sizes.mean(axis=0), rel=0.02)
    assert expected.cost.mean == approx(np.mean(sizes @ costs), rel=0.02)
    assert expected.cost.p90 == approx(np.quantile(sizes @ costs, 0.9), rel=0.03)
    assert expected.total_median == approx(np.median(sizes.sum(axis=1)), abs=3)


def test_a_plan_with_looks_gives_the_sizes_for_equal_and_distant_groups_and_the_largest():
    plan = stagesvc.plan(**THREE, looks=3, sd=2)
    looks = plan.expected.looks
    assert looks.equal == plan.expected.total
    assert looks.one_look == stagesvc.plan(**THREE, sd=2).expected.total
    distant = run_many(plan, [0, 0, 4], 2, 4000, 2).sizes.sum(axis=1)
    assert looks.far_apart == approx(distant.mean(), rel=0.02)
    last = 3 * np.ceil(4 * stats.chi2.rvs(19, size=(50_000, 3), random_state=1) / 19 / (3 * plan.z))
    totals = np.maximum(last, 20).sum(axis=1)
    assert (looks.largest, looks.largest_p90) == approx(
        (totals.mean(), np.quantile(totals, 0.9)), rel=0.015
    )


def test_looks_are_suggested_only_if_they_save_fifteen_percent():
    noisy, modest = (stagesvc.plan(**THREE, sd=sd) for sd in (4, 1.4))
    assert "With `looks=3`" in sentences(noisy)[1] and "25% fewer" in sentences(noisy)[1]
    with_looks = stagesvc.plan(**THREE, sd=1.4, looks=3).expected.total
    assert 0.85 < with_looks / modest.expected.total < 1 and modest.expected.looks is None
    assert stagesvc.plan(**{**THREE, "n0": 4}, sd=4).expected.looks is None


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("limits", [{"within": 2}, {"within": 2, "assume": 0.3}])
@pytest.mark.parametrize("budget", [120, 5000])
def test_planning_for_the_affordable_limits_just_fits(kind, limits, budget):
    design = {"groups": 3, "sd": [1, 2, 4], "budget": budget, **kind, **limits}
    found = stagesvc.plan(**design).expected.budget
    again = stagesvc.plan(**{**design, "within": found.affordable_limits})
    assert again.z == approx(found.affordable_z, rel=1e-6)
    assert 0.9 <= again.expected.budget.chance < 0.902


@pytest.mark.parametrize(
    "design", [{"within_ratio": 1.25}, {"within_ratio": (0.9, None), "control": "1"}]
)
def test_the_advised_limits_can_be_typed_in_and_fit(design):
    advice = stagesvc.plan(groups=3, cv=0.2, budget=90, **design).expected.budget.advice
    typed = advice.split("`")[1].removeprefix("within_ratio=").strip("'")
    again = stagesvc.plan(groups=3, cv=0.2, budget=90, **{**design, "within_ratio": typed})
    assert 0.9 <= again.expected.budget.chance < 0.93


def test_a_budget_of_exactly_the_first_stage_can_suffice():
    assert stagesvc.plan(**THREE, sd=0.01, budget=60).expected.budget.chance == 1
    assert "No limits fit" in stagesvc.plan(**THREE, sd=0.01, budget=59).expected.budget.advice


def test_no_first_stage_is_cheaper_than_the_best():
    design = {"groups": 3, "within": 2, "sd": [1, 1.5, 2]}
    totals = {n0: stagesvc.plan(**design, n0=n0).expected.total for n0 in range(8, 24)}
    assert stagesvc.plan(**design, best_n0=True).expected.best_n0.n0 == min(totals, key=totals.get)


def test_the_best_first_stage_with_looks_is_one_that_looks_allow():
    expected = stagesvc.plan(**THREE, looks=2, sd=0.1, best_n0=True).expected
    assert (expected.best_n0.n0, expected.best_n0.total) == (5, 15)


def test_a_cv_is_the_sd_of_logarithms():
    by_cv = stagesvc.plan(**LOTS, cv="30%, 0.1")
    by_sd = stagesvc.plan(**LOTS, sd=np.sqrt(np.log([1.09, 1.01])))
    assert [group.cv for group in by_cv.expected.groups] == approx([0.3, 0.1])
    assert by_cv.expected.total == approx(by_sd.expected.total)
    assert not by_cv.warnings and "natural logarithms" in by_sd.warnings[0]
    assert "For 30%, give 0.3" in stagesvc.plan(**LOTS, cv=30).warnings[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stagesvc.plan(**THREE, cv=0.2), "`cv` goes with `within_ratio`"),
        (lambda: stagesvc.plan(**LOTS, cv=0.2, sd=1), "not both"),
        (lambda: stagesvc.plan(**LOTS, budget=9), "Give `cv`"),
        (lambda: stagesvc.plan(**LOTS, pilot={"1": [1, 2], "2": [0, 2]}), "'2' must be above 0"),
        (lambda: stagesvc.plan(within=1, paired=True, pilot={"a": [1, 2], "b": [2, 3]}), "scatter"),
        (lambda: stagesvc.plan(within=1, paired=True, pilot={"a": [1, 2], "b": [1, 2, 4]}), "step"),
        (lambda: stagesvc.simulate(**LOTS, cv=0.2, means=[0, 1]), "`means` must be above 0"),
        (lambda: stagesvc.simulate(**THREE, sd=1, means=0, cap=59), "already make 60"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("kind", KINDS)
def test_sizes_past_the_limit_point_at_the_units(kind):
    assert (
        "`within` and `sd` are in the same" in stagesvc.plan(**THREE, **kind, sd=1e30).warnings[0]
    )
    with pytest.raises(LimitError, match="same units"):
        stagesvc.plan(**THREE, **kind, sd=1e100)


@pytest.mark.parametrize("kind", KINDS)
def test_a_cap_is_never_passed_and_keeps_the_level(kind):
    study = stagesvc.simulate(**THREE, **kind, means=[0, 1, 2], sd=[4, 0.1, 5], cap=200)
    assert study.total_p90 <= 200 and study.cut_short.rate > 0.5
    assert not study.verdicts.is_within
    assert study.verdicts.equivalent.rate < 0.05 + error(0.05, study.runs)


@pytest.mark.parametrize("errors", ["heavy-tailed", "skewed"])
@pytest.mark.parametrize("kind", KINDS[::2])
def test_other_errors_have_the_same_variance(errors, kind):
    design = {"groups": 2, "within": 2, "means": 0, "sd": 5, **kind}
    assert stagesvc.simulate(**design, errors=errors).total == approx(
        stagesvc.simulate(**design).total, rel=0.03
    )


def test_no_other_division_of_a_budget_is_more_precise():
    plan, variances = stagesvc.plan(groups=3, within=2), np.array([4.0, 0.0, 9.0])
    allocation = allocate(plan, [10, 25, 12], variances.tolist(), 30, 1)
    divisions = (np.array([10 + n, 10, 42 - n]) for n in range(31))
    assert allocation.z == min(np.max(variances / sizes) for sizes in divisions)
    assert [share.additional for share in allocation.groups] == [6, 0, 24]
    assert not allocation.completes and 0 < allocation.effects[0].power < 0.9


def test_a_paired_budget_buys_whole_samples_up_to_the_look():
    plan = stagesvc.plan(groups=3, within=2, paired=True, looks=2)
    needed = plan.required_size(9, 1) - 10
    for budget, samples in ((11, 3), (1000, needed)):
        allocation = allocate(plan, [10] * 3, [9] * 3, budget, 1)
        assert [share.additional for share in allocation.groups] == [samples] * 3
    assert "for later looks" in allocation.warnings[0]
