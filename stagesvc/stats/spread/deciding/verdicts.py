"""One effect's verdict, with its two p-values and the interval for its spread."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from stagesvc.stats.question import verdict_of
from stagesvc.stats.spread.criteria import Criteria
from stagesvc.stats.spread.law.effect_laws import EffectLaws
from stagesvc.stats.spread.law.interface import ACCURACY
from stagesvc.stats.spread.results import EffectPlan, EffectResult, Plan

MAX_STATISTIC = 1e300
_OWN_LAW = ("exact", "simulate")  # sources whose critical values and p-values share a law


class Thresholds(NamedTuple):
    """F̃ above the first is `different`; otherwise, at or below the second, `equivalent`."""

    different_above: float
    equivalent_up_to: float


def thresholds(plan: Plan, n0: int, zs: Sequence[float]) -> list[tuple[Thresholds, ...]]:
    """For each z, each effect's thresholds on F̃; the second is never above the first.

    The plan's own n₀ and z give its frozen critical values, and any other those of a cut-short
    decision. Ask for many z at once: they share any simulation.
    """
    criteria = Criteria.for_plan(plan, n0)

    def bounds(planned: EffectPlan, z: float) -> Thresholds:
        is_frozen = (n0, z) == (plan.n0, plan.z)
        effect = planned if is_frozen else criteria.effect(planned, z)
        if _is_decisive(effect, plan.power):
            return Thresholds(effect.critical_value, effect.critical_value)
        alternative = criteria.laws.deciding(effect.name, effect.source).alternative
        radius = alternative.radius(criteria.laws.shift(effect.delta_star, z), plan.power)
        return Thresholds(effect.critical_value, min(radius**2, effect.critical_value))

    return [tuple(bounds(effect, z) for effect in plan.effects) for z in zs]


def judge_effect(
    laws: EffectLaws, effect: EffectPlan, spread: float, *, z: float, alpha: float, power: float
) -> tuple[EffectResult, float]:
    """The result for an observed spread, and the estimated numerical error of its p-values."""
    hypotheses = laws.deciding(effect.name, effect.source)
    radius = min(laws.shift(spread, z), math.sqrt(MAX_STATISTIC))
    _, null, alternative = hypotheses.judge(
        radius, laws.shift(effect.delta, z), laws.shift(effect.delta_star, z)
    )
    is_different = radius**2 > effect.critical_value
    p_value, p_equivalence = null.above, 1 - alternative.above
    # Next to the critical value, numerical error must not put a p-value on the wrong side.
    if effect.source in _OWN_LAW:
        below, above = math.nextafter(alpha, 0), math.nextafter(alpha, 1)
        p_value = min(p_value, below) if is_different else max(p_value, above)
    if not is_different and _is_decisive(effect, power):
        p_equivalence = min(p_equivalence, 1 - power)

    per_shift = spread / radius if radius else 1 / laws.shift(1, z)
    lower, upper = hypotheses.shift_interval(radius, alpha)
    result = EffectResult(
        name=effect.name,
        delta=effect.delta,
        delta_star=effect.delta_star,
        statistic=radius**2,
        critical_value=effect.critical_value,
        source=effect.source,
        p_value=max(p_value, ACCURACY),
        p_value_is_bound=p_value < ACCURACY,
        p_equivalence=max(p_equivalence, ACCURACY),
        p_equivalence_is_bound=p_equivalence < ACCURACY,
        p_value_se=null.se,
        level=effect.level,
        power=effect.power,
        spread=spread,
        spread_interval=(lower * per_shift, upper * per_shift),
        verdict=verdict_of(p_equivalence <= 1 - power, is_different),
    )
    return result, max(null.error, alternative.error)


def _is_decisive(effect: EffectPlan, power: float) -> bool:
    """Whether the test has its power, so that whatever is not `different` is `equivalent`."""
    reached = effect.source_power if effect.source == "simulate" else effect.power
    return reached is not None and reached >= power
