"""What a budget can do: its chance of seeing a plan through, and the smallest δ* it affords."""

import math

import numpy as np

from stagesvc import limits
from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.probit_search import probit
from stagesvc.numerics.roots import find_root
from stagesvc.stats.cost.size_law import ample_z, demands, total_law
from stagesvc.stats.forecasts import Budget
from stagesvc.stats.spread.cautions import about
from stagesvc.stats.spread.criteria import Criteria, margin_of, untabulated
from stagesvc.stats.spread.law.effect_laws import source_of
from stagesvc.stats.spread.results import EffectPlan, Plan

LIKELY = 0.9
_Z_TOLERANCE = 1e-5


def assess_budget(
    plan: Plan, sds: Floats, costs: Floats, amount: float
) -> tuple[Budget, list[str]]:
    """The budget's figures, and any warnings."""
    chance = total_law(demands(sds, plan.z), costs, plan.n0).chance_within(amount)
    z, warnings = _affordable_z(plan.n0, sds, costs, amount)
    delta_star = None
    if z is not None:
        criteria = Criteria.for_plan(plan, plan.n0)
        leading = _leading_effect(plan)
        delta_star = _detectable_spread(plan, criteria, leading, z)
        warnings += _other_effects_warnings(plan, criteria, leading, z)
    budget = Budget(
        amount=amount,
        chance=chance,
        likely=LIKELY,
        affordable_delta_star=delta_star,
        affordable_z=z,
    )
    return budget, warnings


def _affordable_z(
    n0: int, sds: Floats, costs: Floats, amount: float
) -> tuple[float | None, list[str]]:
    """The smallest z that is likely to fit both the budget and the limit on observations."""
    least = (n0 + 1) * math.fsum(costs)
    if not total_law(np.full_like(sds, 1e-9), costs, n0).chance_within(amount):
        return None, [
            f"No study with `n0={n0}` fits this budget: {n0 + 1:,} observations a group, the "
            f"fewest possible, come to {least:,.10g}. Choose a smaller `n0` or fewer groups."
        ]
    most = limits.MAX_OBSERVATIONS
    if (n0 + 1) * len(sds) > most:
        return None, []  # the plan has its own warning for that
    for_money = _likely_z(n0, sds, costs, amount) if amount <= most * costs.max() else 0.0
    for_room = _likely_z(n0, sds, np.ones_like(sds), most) if amount > most * costs.min() else 0.0
    if for_money > for_room:
        return for_money, []
    return for_room, [
        f"This budget buys more than the {most:,} observations that an experiment can hold, so "
        "that limit sets the smallest affordable δ*."
    ]


def _likely_z(n0: int, sds: Floats, costs: Floats, amount: float) -> float:
    # At `low`, one group alone overruns the amount more often than not.
    low = float(np.max(costs / amount * sds**2)) / 4
    high = ample_z(sds, n0, (1 - LIKELY) / 2)

    def excess(point: float) -> float:
        law = total_law(demands(sds, low * math.exp(point - 1)), costs, n0)
        return probit(law.chance_within(amount)) - probit(LIKELY)

    end = 1 + math.log(high / low)
    point = find_root(excess, 1, end, rtol=_Z_TOLERANCE / end)
    return low * math.exp(point - 1 + _Z_TOLERANCE)  # on the safe side of the root


def _leading_effect(plan: Plan) -> EffectPlan:
    """The effect that sets z; under a z that the user gave, the one with the least power."""
    return min(plan.effects, key=lambda effect: (effect.name != plan.z_set_by, effect.power))


def _detectable_spread(plan: Plan, criteria: Criteria, effect: EffectPlan, z: float) -> float:
    laws = criteria.laws
    source = source_of(plan.layout, effect.name, untabulated(plan.method))
    radius = criteria.claim(margin_of(effect), z).radius
    shift = laws.claimed(effect.name, source).alternative.shift(radius, plan.power)
    return max(shift / laws.shift(1, z), math.nextafter(effect.delta, math.inf))


def _other_effects_warnings(
    plan: Plan, criteria: Criteria, leading: EffectPlan, z: float
) -> list[str]:
    weak = [
        effect
        for effect in plan.effects
        if effect is not leading and criteria.claim(margin_of(effect), z).power.above < plan.power
    ]
    if not weak:
        return []
    return [
        f"The smallest affordable δ* is the one{about([leading], True)}. To fit this budget, δ* "
        f"must also grow{about(weak, True)}."
    ]
