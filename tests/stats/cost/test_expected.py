import dataclasses
import json

import numpy as np
import pytest

import stagesvc
from stagesvc.errors import InputError, LimitError
from stagesvc.stats.spread.design import check_design
from stagesvc.stats.spread.planning import make_plan

SOLVENTS = {"groups": 4, "n0": 15, "delta": 0.5, "delta_star": 1, "power": 0.85}
TWO_WAY = {"groups": None, "factors": {"a": ["x", "y"], "b": ["1", "2", "3"]}}
SDS = [1.5, 1.8, 2.4, 0.9]
COSTS = [2.5, 1, 0.35, 10]


def costed(changes=None, **keywords):
    plan = stagesvc.plan(**{**SOLVENTS, **(changes or {}), **keywords})
    json.dumps(dataclasses.asdict(plan), allow_nan=False)
    return plan


def test_without_keywords_the_plan_is_unchanged():
    assert costed(sd=None, best_n0=False) == make_plan(check_design(SOLVENTS))


def test_the_solvents_expected_sizes():
    expected = costed({"z": 1 / 9}, sd=SDS).expected
    sizes = [group.size for group in expected.groups]
    assert sizes == pytest.approx([21.7608, 29.8996, 52.3537, 16.0128], abs=5e-5)
    assert expected.total == pytest.approx(sum(sizes))
    assert (expected.cost, expected.budget, expected.best_n0) == (None, None, None)


def test_totals_and_costs_against_simulated_first_stages():
    plan = costed(sd=SDS, cost=COSTS, budget=280)
    variances = np.random.default_rng(5).normal(0, SDS, (15, 100_000, 4)).var(axis=0, ddof=1)
    sizes = np.maximum(np.floor(variances / plan.z) + 1, 16)
    expected, spent = plan.expected, sizes @ COSTS
    quantiles = np.quantile(sizes.sum(axis=1), [0.5, 0.9])
    assert [expected.total_median, expected.total_p90] == pytest.approx(quantiles, abs=1)
    assert dataclasses.astuple(expected.cost) == pytest.approx(
        [spent.mean(), *np.quantile(spent, [0.5, 0.9])], rel=0.002
    )
    assert expected.budget.chance == pytest.approx(np.mean(spent <= 280 + 1e-9), abs=0.005)


@pytest.mark.parametrize(
    ("changes", "keywords"),
    [
        ({}, {"sd": SDS, "budget": 100}),
        ({}, {"sd": SDS, "budget": 64}),
        ({}, {"sd": SDS, "cost": COSTS, "budget": 5000}),
        ({"delta": 0}, {"sd": 3, "budget": 500}),
        ({"method": "chi2"}, {"sd": 3, "budget": 500}),
        ({"groups": 100}, {"sd": 3, "budget": 2500}),
        (TWO_WAY, {"sd": 3, "budget": 300}),
    ],
)
def test_planning_for_the_affordable_margin_just_fits(changes, keywords):
    budget = costed(changes, **keywords).expected.budget
    replanned = costed({**changes, "delta_star": budget.affordable_delta_star}, **keywords)
    assert replanned.z == pytest.approx(budget.affordable_z, rel=1e-5)
    assert 0.9 <= replanned.expected.budget.chance < 0.901


def test_other_effects_that_a_budget_cannot_serve_are_named():
    (warning,) = costed(TWO_WAY, sd=3, budget=110).warnings
    assert "δ* must also grow for 'a'" in warning


def test_a_budget_below_the_first_stage_affords_nothing():
    plan = costed(sd=SDS, budget=63)
    assert (plan.expected.budget.chance, plan.expected.budget.affordable_delta_star) == (0, None)
    assert "come to 64" in plan.warnings[0]


def test_a_vast_budget_is_held_to_the_limit_on_observations():
    plan = costed(sd=SDS, budget=1e100)
    assert plan.expected.budget.chance == 1
    assert "that limit sets" in plan.warnings[0]
    smallest = costed({"z": plan.expected.budget.affordable_z}, sd=SDS)
    assert smallest.expected.total_p90 == pytest.approx(1e6, rel=1e-3)


@pytest.mark.parametrize(
    ("sd", "rivals"),
    [
        (0.5, range(3, 12)),
        (SDS, range(3, 30)),
        pytest.param(9, [*range(10, 1000, 30), *range(500, 560)], marks=pytest.mark.slow),
    ],
)
def test_no_first_stage_is_cheaper_than_the_best(sd, rivals):
    expected = costed(sd=sd, cost=COSTS, best_n0=True).expected
    means = {n0: costed({"n0": n0}, sd=sd, cost=COSTS).expected.cost.mean for n0 in rivals}
    assert expected.best_n0.n0 == min(means, key=means.get)
    assert expected.best_n0.cost == pytest.approx(min(means.values()))
    tried = [option.n0 for option in expected.n0_options]
    assert tried == sorted(tried) and 15 in tried


@pytest.mark.parametrize("changes", [{"z": 0.1}, {"method": "table"}])
def test_first_stages_are_compared_by_the_exact_law(changes):
    plan = costed(changes, sd=SDS, best_n0=True)
    assert plan.expected.best_n0 == costed(sd=SDS, best_n0=True).expected.best_n0
    assert "compared at the exact z" in plan.warnings[-1]


@pytest.mark.parametrize("scale", [1e-90, 1e90])
def test_units_do_not_matter(scale):
    plain = costed(sd=SDS, budget=100).expected
    margins = {"delta": 0.5 * scale, "delta_star": scale}
    scaled = costed(margins, sd=np.multiply(SDS, scale), cost=scale, budget=100 * scale).expected
    assert (scaled.total, scaled.budget.chance) == pytest.approx((plain.total, plain.budget.chance))
    assert scaled.budget.affordable_delta_star / scale == pytest.approx(
        plain.budget.affordable_delta_star, rel=1e-4
    )


@pytest.mark.parametrize("sd", [1e3, 1e40])
def test_sizes_past_the_limit_point_at_the_units(sd):
    plan = costed(sd=sd, budget=1000)
    assert plan.expected.total == pytest.approx(4 * sd**2 / plan.z, rel=1e-6)
    assert "`delta_star` and `sd` are in the same units" in plan.warnings[0]


def test_sizes_past_all_meaning_are_refused():
    with pytest.raises(LimitError, match="same units"):
        costed(sd=1e100)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"cost": 1}, "Give `sd`"),
        ({"budget": 100}, "Give `sd`"),
        ({"best_n0": True}, "Give `sd`"),
        ({"sd": [1, 2]}, "`sd` has 2 numbers"),
        ({"sd": [1, 2, 0, 1]}, "`sd` must be above 0"),
        ({"sd": "1"}, "`sd` must be a list"),
        ({"sd": 1e-200}, "`sd` is below the limit"),
        ({"sd": 1, "cost": float("nan")}, "`cost` must be a finite"),
        ({"sd": 1, "budget": -5}, "`budget` must be above 0"),
        ({"sd": 1, "best_n0": "no"}, "true or false"),
        ({"sds": 1}, "Did you mean 'sd'"),
    ],
)
def test_wrong_keywords_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        costed(**keywords)
