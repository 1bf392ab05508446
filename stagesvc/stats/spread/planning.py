"""From a design to its plan: z, and each effect's critical value, level and power."""

from collections.abc import Iterable

from stagesvc.common.progress import Progress, silent
from stagesvc.numerics.t_mixture import coarsened, t_mixture
from stagesvc.stats.forecasts import EffectPower, PowerCurve
from stagesvc.stats.spread.cautions import accuracy_warnings, on_error_rates
from stagesvc.stats.spread.criteria import Criteria, laws_for
from stagesvc.stats.spread.design import Design, Margin
from stagesvc.stats.spread.law.effect_laws import EffectLaws, choose_draws
from stagesvc.stats.spread.law.euler_inversion import summation_rules
from stagesvc.stats.spread.results import RULES, EffectPlan, Plan
from stagesvc.stats.spread.tables import choose_row

_CURVE_END = 1.5  # times δ*


def make_plan(design: Design, progress: Progress = silent) -> Plan:
    """The largest z that gives every effect its power (Chen, Chen & Ding, 2000), or the given z.

    >>> from stagesvc.stats.spread.design import check_design
    >>> solvents = {"groups": 4, "n0": 15, "delta": 0.5, "delta_star": 1, "power": 0.85}
    >>> plan = make_plan(check_design(solvents))
    >>> round(plan.z, 6), round(plan.effects[0].critical_value, 3)
    (0.111796, 25.902)
    """
    draws = choose_draws(design)
    laws = EffectLaws(design.layout, design.n0, design.configuration, draws)
    criteria = Criteria(laws, design.method, design.alpha)
    neediest, steps = design.margins[0], len(design.margins) + 1
    if design.method == "table":  # which serves one-way studies only
        row = choose_row(design, neediest)
        z = (neediest.delta_star / row.effect_size) ** 2
        effects: tuple[EffectPlan, ...] = (criteria.tabulated_effect(neediest, z, row),)
    else:
        progress(0, steps)
        z, neediest = (design.z, neediest) if design.z else _largest_z(design, criteria, progress)
        effects = tuple(criteria.effect(margin, z) for margin in design.margins)
    progress(steps, steps)
    remedy = (
        "`method='exact'` reaches it."
        if design.z is None
        else "The verdict may be 'inconclusive'. Give a smaller `z`, or leave it out."
    )
    return Plan(
        rules=RULES,
        n0=design.n0,
        alpha=design.alpha,
        power=design.power,
        z=z,
        method=design.method,
        configuration=design.configuration,
        factors=design.layout.factors,
        effects=effects,
        z_set_by=neediest.name if design.z is None else None,
        runs=draws.runs if draws else None,
        seed=draws.seed if draws else None,
        defaults=design.defaults,
        warnings=(*on_error_rates(design, effects, remedy), *accuracy_warnings(criteria.errors)),
    )


def effects_at(plan: Plan, n0: int, z: float) -> tuple[EffectPlan, ...]:
    """What a cut-short decision with this n₀ and z* would use. `exact` stands in for a table."""
    criteria = Criteria.for_plan(plan, n0)
    return tuple(criteria.effect(effect, z) for effect in plan.effects)


def powers_of(effects: Iterable[EffectPlan]) -> tuple[EffectPower, ...]:
    return tuple(EffectPower(name=each.name, power=each.power) for each in effects)


def power_curve(plan: Plan, effect: str, points: int = 41) -> PowerCurve:
    """The least chance of `different` over the patterns, at spreads from 0 to 1.5·δ*."""
    (planned,) = (each for each in plan.effects if each.name == effect)
    spreads = tuple(_CURVE_END * planned.delta_star * step / (points - 1) for step in range(points))
    laws = laws_for(plan, plan.n0)
    alternative, radius = laws.true(effect).alternative, planned.critical_value**0.5
    powers = (alternative.tail(radius, laws.shift(spread, plan.z)).above for spread in spreads)
    return PowerCurve(effect=effect, spreads=spreads, powers=tuple(powers))


def clear_caches() -> None:
    """Forget the quadrature rules, the only thing that planning keeps between calls."""
    for cached in (t_mixture, coarsened, summation_rules):
        cached.cache_clear()


def _largest_z(design: Design, criteria: Criteria, progress: Progress) -> tuple[float, Margin]:
    """Solve for the effect that looks neediest, and again only for one that then falls short."""
    neediest, *others = sorted(
        design.margins, key=lambda margin: criteria.urgency(margin, design.power)
    )
    z = criteria.solve_z(neediest, design.power)
    for done, margin in enumerate(others, start=1):
        progress(done, len(design.margins) + 1)
        if criteria.claim(margin, z).power.above < design.power:
            z, neediest = criteria.solve_z(margin, design.power), margin
    return z, neediest
