import itertools

import pytest

from stagesvc.errors import ConflictError, InputError
from stagesvc.stats.spread.allocation import allocate
from stagesvc.stats.spread.design import check_design
from stagesvc.stats.spread.planning import make_plan

VARIANCES = [2.109946, 3.170854, 5.884281, 0.779692]


def plan_for(**keywords):
    return make_plan(check_design({"delta": 0.5, "delta_star": 1, "power": 0.85, **keywords}))


@pytest.fixture(scope="module")
def plan():
    return plan_for(groups=4, n0=15)


def shares(allocation):
    return [share.additional for share in allocation.groups]


def test_no_budget_gives_the_power_of_cutting_short_now(plan):
    allocation = allocate(plan, [19, 25, 30, 16], VARIANCES, 0)
    assert (shares(allocation), allocation.completes, allocation.n0) == ([0] * 4, False, 15)
    assert allocation.z == pytest.approx(0.19614270)
    assert allocation.effects[0].power == pytest.approx(0.623871, abs=2e-6)


@pytest.mark.parametrize("budget", [4, 5, 17, 30])
def test_no_other_division_does_better(plan, budget):
    allocation = allocate(plan, [15] * 4, VARIANCES, budget)
    best = min(
        max(s2 / (15 + extra) for s2, extra in zip(VARIANCES, [*three, last], strict=True))
        for three in itertools.product(range(1, budget), repeat=3)
        if (last := budget - sum(three)) >= 1
    )
    assert allocation.z == pytest.approx(best)
    assert sum(shares(allocation)) == budget
    assert min(shares(allocation)) >= 1
    assert allocation.warnings == ()


@pytest.mark.parametrize(("budget", "warnings"), [(57, 0), (1_000_000, 1)])
def test_nothing_is_spent_past_completion(plan, budget, warnings):
    allocation = allocate(plan, [15] * 4, VARIANCES, budget)
    assert (shares(allocation), allocation.completes) == ([4, 14, 38, 1], True)
    assert (allocation.z, allocation.effects[0].power) == (plan.z, plan.effects[0].power)
    assert len(allocation.warnings) == warnings


def test_a_surplus_in_one_group_does_not_count_for_another(plan):
    assert shares(allocate(plan, [90, 29, 50, 16], VARIANCES, 2)) == [0, 0, 2, 0]


def test_too_little_for_every_group_shortens_the_first_stage(plan):
    allocation = allocate(plan, [15] * 4, VARIANCES, 3)
    assert (shares(allocation), allocation.n0) == ([0, 0, 3, 0], 14)
    assert "approximate" in allocation.warnings[0]


def test_a_required_size_past_any_integer_type(plan):
    assert shares(allocate(plan, [15] * 4, [1e150, 1, 1e-150, 1], 1000)) == [997, 1, 1, 1]


def test_each_effect_of_a_factorial_layout_gets_its_power():
    plan = plan_for(factors={"a": ["x", "y"], "b": ["1", "2"]})
    allocation = allocate(plan, [10] * 4, VARIANCES, 20)
    assert [effect.name for effect in allocation.effects] == ["a", "b", "a:b"]
    assert all(0.05 < effect.power < 0.85 for effect in allocation.effects)


def test_refusals(plan):
    with pytest.raises(ConflictError, match="not yet in for '2'"):
        allocate(plan, [15, 14, 15, 15], VARIANCES, 10)
    with pytest.raises(ConflictError, match="does not vary in '4'"):
        allocate(plan, [15] * 4, [1, 1, 1, 0], 10)
    with pytest.raises(InputError, match="`budget` must be from 0"):
        allocate(plan, [15] * 4, VARIANCES, -1)
    with pytest.raises(InputError, match="`budget=4` or more"):
        allocate(plan_for(groups=4, n0=2, z=0.1), [2] * 4, VARIANCES, 3)
