"""What the forecast of a study's cost needs to know of the spread."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Self

from stagesvc.common.number_formatting import figure, percent
from stagesvc.common.progress import Progress
from stagesvc.errors import AccuracyError
from stagesvc.stats.cost.costing import Affordable, Costing
from stagesvc.stats.cost.guesses import Guess
from stagesvc.stats.cost.sizes import Sizes
from stagesvc.stats.spread.cautions import about
from stagesvc.stats.spread.criteria import Criteria
from stagesvc.stats.spread.design import Design
from stagesvc.stats.spread.planning import make_plan
from stagesvc.stats.spread.results import EffectPlan, Plan


class SpreadCosting(Costing):
    plan: Plan
    margin = "delta_star"

    def __init__(self, plan: Plan, design: Design, guess: Guess) -> None:
        self.plan, self._design, self._guess = plan, design, guess

    @cached_property
    def sizes(self) -> Sizes:
        return Sizes(self._guess, self.plan.n0, self.plan.n0 + 1)

    def with_first_stage(self, n0: int, progress: Progress) -> Self | None:
        design = replace(self._design, n0=n0, z=None, method="exact", table=None)
        try:
            return type(self)(make_plan(design, progress), design, self._guess)
        except AccuracyError:
            return None  # tails too heavy to plan for are far too heavy to be cheap

    def on_first_stages(self) -> list[str]:
        design = self._design
        if design.z is None and design.method == "exact":
            return []
        setting = f"`method='{design.method}'`" if design.z is None else f"`z={design.z:g}`"
        return [
            "The first-stage sizes were compared at the exact z that each needs for a power of "
            f"{design.power:g}, so their costs differ from those under {setting}."
        ]

    def affordable(self, z: float | None, likely: float) -> Affordable:
        fits = f"fits it with a chance of {percent(likely)}"
        if z is None:
            return Affordable({"advice": f"No δ* {fits}."}, [])
        plan, criteria = self.plan, Criteria.for_plan(self.plan, self.plan.n0)
        # The effect that sets z; under a z that the user gave, the one with the least power.
        leading = min(plan.effects, key=lambda effect: (effect.name != plan.z_set_by, effect.power))
        delta_star = _detectable_spread(plan, criteria, leading, z)
        effect = f" for {leading.name}" * plan.layout.is_factorial
        advice = f"The smallest δ*{effect} that {fits} is {figure(delta_star)}."
        fields = {"affordable_delta_star": delta_star, "advice": advice}
        return Affordable(fields, _other_effects_warnings(plan, criteria, leading, z))


def _detectable_spread(plan: Plan, criteria: Criteria, effect: EffectPlan, z: float) -> float:
    radius = criteria.claim(effect, z).radius
    shift = criteria.hypotheses(effect).alternative.shift(radius, plan.power)
    return max(shift / criteria.laws.shift(1, z), math.nextafter(effect.delta, math.inf))


def _other_effects_warnings(
    plan: Plan, criteria: Criteria, leading: EffectPlan, z: float
) -> list[str]:
    weak = [
        effect
        for effect in plan.effects
        if effect is not leading and criteria.claim(effect, z).power.above < plan.power
    ]
    if not weak:
        return []
    return [
        f"The smallest affordable δ* is the one{about([leading], True)}. To fit this budget, δ* "
        f"must also grow{about(weak, True)}."
    ]
