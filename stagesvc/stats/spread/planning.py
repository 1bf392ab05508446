"""From a design to its plan: z, and each effect's critical value, level and power."""

from stagesvc.common import checks
from stagesvc.common.names import quoted
from stagesvc.common.progress import Progress, silent
from stagesvc.errors import InputError
from stagesvc.numerics.t_mixture import coarsened, t_mixture
from stagesvc.stats.forecasts import PowerCurve
from stagesvc.stats.spread.cautions import accuracy_warnings, level_warnings, power_warnings
from stagesvc.stats.spread.criteria import Criteria, laws_for, margin_of
from stagesvc.stats.spread.design import Design, Margin
from stagesvc.stats.spread.law.effect_laws import EffectLaws, choose_draws
from stagesvc.stats.spread.law.euler_inversion import forget_rules
from stagesvc.stats.spread.results import RULES, EffectPlan, Plan
from stagesvc.stats.spread.tables import choose_row

MAX_CURVE_POINTS = 201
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
    build = _from_table if design.method == "table" else _from_laws
    z, neediest, effects = build(design, criteria, progress)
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
        z_set_by=neediest.effect if design.z is None else None,
        runs=draws.runs if draws else None,
        seed=draws.seed if draws else None,
        defaults=design.defaults,
        warnings=(*_warnings(design, effects), *accuracy_warnings(criteria.errors)),
    )


def effects_at(plan: Plan, n0: int, z: float) -> tuple[EffectPlan, ...]:
    """What a cut-short decision with this n₀ and z* would use. `exact` stands in for a table."""
    criteria = Criteria.for_plan(plan, n0)
    return tuple(criteria.effect(margin_of(effect), z) for effect in plan.effects)


def power_curve(plan: Plan, effect: str, points: int = 41) -> PowerCurve:
    """The least chance of `different` over the patterns, at spreads from 0 to 1.5·δ*."""
    name = plan.layout.effect_name(effect, "effect")
    planned = next((each for each in plan.effects if each.name == name), None)
    if planned is None:
        raise InputError(f"The plan does not test {quoted(name)}. Add it with `effects`.")
    count = checks.whole(points, "points", 2, MAX_CURVE_POINTS)
    spreads = tuple(_CURVE_END * planned.delta_star * index / (count - 1) for index in range(count))
    laws = laws_for(plan, plan.n0)
    alternative, radius = laws.true(name).alternative, planned.critical_value**0.5
    powers = (alternative.tail(radius, laws.shift(spread, plan.z)).above for spread in spreads)
    return PowerCurve(effect=name, spreads=spreads, powers=tuple(powers))


def clear_caches() -> None:
    """Forget the quadrature rules, the only thing that planning keeps between calls."""
    t_mixture.cache_clear()
    coarsened.cache_clear()
    forget_rules()


_Planned = tuple[float, Margin, tuple[EffectPlan, ...]]


def _from_table(design: Design, criteria: Criteria, progress: Progress) -> _Planned:
    margin = design.margins[0]  # a table serves one-way studies only
    row = choose_row(design, margin)
    z = (margin.delta_star / row.effect_size) ** 2
    effect = criteria.tabulated_effect(margin, z, row)
    progress(1, 1)
    return z, margin, (effect,)


def _from_laws(design: Design, criteria: Criteria, progress: Progress) -> _Planned:
    total = len(design.margins) + 1
    progress(0, total)
    if design.z is None:
        z, neediest = _largest_z(design, criteria, lambda done, _: progress(done, total))
    else:
        z, neediest = design.z, design.margins[0]
    effects = tuple(criteria.effect(margin, z) for margin in design.margins)
    progress(total, total)
    return z, neediest, effects


def _largest_z(design: Design, criteria: Criteria, progress: Progress) -> tuple[float, Margin]:
    """Solve for the effect that looks neediest, and again only for one that then falls short."""
    neediest, *others = sorted(
        design.margins, key=lambda margin: criteria.urgency(margin, design.power)
    )
    z = criteria.solve_z(neediest, design.power)
    for done, margin in enumerate(others, start=1):
        progress(done, len(design.margins))
        if criteria.claim(margin, z).power.above < design.power:
            z, neediest = criteria.solve_z(margin, design.power), margin
    return z, neediest


def _warnings(design: Design, effects: tuple[EffectPlan, ...]) -> list[str]:
    remedy = (
        "`method='exact'` reaches it."
        if design.z is None
        else "The verdict may be 'inconclusive'. Give a smaller `z`, or leave it out."
    )
    return [
        *level_warnings(effects, design.alpha, design.layout.is_factorial),
        *power_warnings(effects, design.power, design.layout.is_factorial, remedy),
    ]
