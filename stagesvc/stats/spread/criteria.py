"""Each effect's critical value, level and power at a given z, from any source."""

import math
from dataclasses import replace

from stagesvc.common.names import quoted
from stagesvc.errors import AccuracyError, LimitError
from stagesvc.stats.design import TableRow
from stagesvc.stats.spread.design import CriticalSource, Margin
from stagesvc.stats.spread.law.draws import Draws
from stagesvc.stats.spread.law.effect_laws import EffectLaws, Form, form_of, source_of
from stagesvc.stats.spread.law.hypotheses import Hypotheses, Outcome
from stagesvc.stats.spread.law.interface import ACCURACY
from stagesvc.stats.spread.results import EffectPlan, Plan

MAX_EFFECT_SIZE = 1e100


class Criteria:
    """Effects that share a law and their margins are worked out once."""

    def __init__(self, laws: EffectLaws, method: CriticalSource, alpha: float) -> None:
        self.laws, self._method, self._alpha = laws, method, alpha
        self._outcomes: dict[tuple[Form, float, float, float], Outcome] = {}
        self.errors: dict[str, float] = {}
        """For each effect, the estimated numerical error of its level and power."""

    @classmethod
    def for_plan(cls, plan: Plan, n0: int) -> "Criteria":
        """For a z and n₀ other than the plan's, which no table has."""
        return cls(laws_for(plan, n0), untabulated(plan.method), plan.alpha)

    def hypotheses(self, margin: Margin) -> Hypotheses:
        """Under the law that the effect's source goes by."""
        return self.laws.claimed(margin.name, self._source(margin))

    def urgency(self, margin: Margin, power: float) -> tuple[bool, float]:
        """An order to solve in: by a rough z, but slow laws last, in case they need no solving."""
        ratio = margin.delta / margin.delta_star
        far = self.hypotheses(margin).rough_shift(ratio, self._alpha, power)
        is_slow = self.laws.is_slow(margin.name, self._source(margin))
        return is_slow, self.laws.shift(margin.delta_star, 1) / far

    def solve_z(self, margin: Margin, power: float) -> float:
        """The largest z at which the effect's source claims this power."""
        ratio = margin.delta / margin.delta_star
        far, outcome = self.hypotheses(margin).reach_power(ratio, self._alpha, power)
        miss = max(abs(outcome.power.above - power), abs(outcome.level.above - self._alpha))
        if miss > ACCURACY + outcome.power.error + (outcome.power.se or 0) or miss > 0.01:
            remedy = (
                "Set `power` further above `alpha`, or ask for more `runs`."
                if self._source(margin) == "simulate" and outcome.power.above > power
                else "Set `delta` and `delta_star` further apart, or use a larger `n0`."
            )
            raise AccuracyError(
                f"No z could be found that gives {quoted(margin.name)} this power accurately. "
                + remedy
            )
        z = (self.laws.shift(margin.delta_star, 1) / far) ** 2
        # Exactly as requested, so that rounding cannot leave a completed study inconclusive.
        met = outcome._replace(power=outcome.power._replace(above=power))
        self._outcomes[self._key(margin, z)] = met
        return z

    def claim(self, margin: Margin, z: float) -> Outcome:
        """The critical radius, with the level and power that its source claims."""
        key = self._key(margin, z)
        if key not in self._outcomes:
            near, far = self._shifts(margin, z)
            self._outcomes[key] = self.hypotheses(margin).at_level(near, far, self._alpha)
        return self._outcomes[key]

    def effect(self, margin: Margin, z: float) -> EffectPlan:
        source, claim = self._source(margin), self.claim(margin, z)
        if source == source_of(self.laws.layout, margin.name, "exact"):
            effect = replace(self._describe(margin, claim), level=self._alpha)
        else:
            effect = self._audit(margin, z, claim.radius)
        if source != "exact":
            effect = replace(effect, source_power=claim.power.above)
        return _with_standard_errors(effect, claim) if source == "simulate" else effect

    def tabulated_effect(self, margin: Margin, z: float, row: TableRow) -> EffectPlan:
        effect = self._audit(margin, z, math.sqrt(row.critical_value))
        return replace(effect, critical_value=row.critical_value, source_power=row.power)

    def _audit(self, margin: Margin, z: float, radius: float) -> EffectPlan:
        truth = self.laws.true(margin.name).judge(radius, *self._shifts(margin, z))
        return self._describe(margin, truth)

    def _describe(self, margin: Margin, outcome: Outcome) -> EffectPlan:
        self.errors[margin.name] = max(outcome.level.error, outcome.power.error)
        return EffectPlan(
            name=margin.name,
            delta=margin.delta,
            delta_star=margin.delta_star,
            critical_value=outcome.radius**2,
            power=outcome.power.above,
            level=outcome.level.above,
            source=self._source(margin),
        )

    def _source(self, margin: Margin) -> CriticalSource:
        return source_of(self.laws.layout, margin.name, self._method)

    def _key(self, margin: Margin, z: float) -> tuple[Form, float, float, float]:
        return form_of(self.laws.layout, margin.name), margin.delta, margin.delta_star, z

    def _shifts(self, margin: Margin, z: float) -> tuple[float, float]:
        if margin.delta_star > MAX_EFFECT_SIZE * math.sqrt(z):
            raise LimitError(
                f"`delta_star` ({margin.delta_star:g}) is over {MAX_EFFECT_SIZE:g} times the "
                f"square root of z ({z:g}). Check that it is in the units of the data.",
                field="delta_star",
            )
        return self.laws.shift(margin.delta, z), self.laws.shift(margin.delta_star, z)


def laws_for(plan: Plan, n0: int) -> EffectLaws:
    draws = (
        None
        if plan.runs is None or plan.seed is None
        else Draws(plan.runs, plan.seed, plan.rules > 1)
    )
    return EffectLaws(plan.layout, n0, plan.configuration, draws, plan.rules)


def untabulated(method: CriticalSource) -> CriticalSource:
    return "exact" if method == "table" else method


def _with_standard_errors(effect: EffectPlan, claim: Outcome) -> EffectPlan:
    """By the delta method. The power's adds its own error and the critical value's as if apart."""
    level_se = claim.level.se or 0.0
    radius_se = level_se / claim.level.density if claim.level.density > 0 else 0.0
    return replace(
        effect,
        critical_value_se=2 * claim.radius * radius_se,
        level_se=level_se,
        power_se=math.hypot(claim.power.se or 0.0, claim.power.density * radius_se),
    )
