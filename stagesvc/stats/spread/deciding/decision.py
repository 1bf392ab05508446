"""The decision on a study's data, by two stages or by one (Chen, Chen & Ding, 2000)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from stagesvc.common import checks, limits
from stagesvc.common.progress import Progress, silent
from stagesvc.errors import InputError
from stagesvc.stats.diagnostics.assumptions import check_assumptions
from stagesvc.stats.forecasts import EffectPower
from stagesvc.stats.question import Prospect, Samples
from stagesvc.stats.spread import cautions
from stagesvc.stats.spread.cautions import accuracy_warnings
from stagesvc.stats.spread.criteria import Criteria, margin_of, untabulated
from stagesvc.stats.spread.deciding.comparisons import compare_groups
from stagesvc.stats.spread.deciding.plain_means import with_plain_means
from stagesvc.stats.spread.deciding.stages import Stages, planned_stages, single_stage, weigh
from stagesvc.stats.spread.deciding.verdicts import judge_effect
from stagesvc.stats.spread.design import Design
from stagesvc.stats.spread.law.effect_laws import EffectLaws, choose_draws
from stagesvc.stats.spread.planning import effects_at
from stagesvc.stats.spread.projections import effect_spread
from stagesvc.stats.spread.quiet_groups import heavy_weight_warnings
from stagesvc.stats.spread.results import RULES, Decision, EffectPlan, MeansChart, Plan, Rules
from stagesvc.version import __version__

_Step = TypeVar("_Step")


def decide(
    plan: Plan,
    samples: Samples,
    *,
    control: str | None = None,
    rules: Rules = RULES,
    progress: Progress = silent,
) -> Decision:
    """Two-stage if every cell has its required size, and otherwise single-stage.

    `samples` has the values of each cell of the plan's layout, in the order recorded.
    """
    stages = planned_stages(plan, samples)
    criteria = Criteria.for_plan(plan, stages.n0)
    effects: Iterable[EffectPlan] = plan.effects
    if stages.procedure == "single_stage":
        effects = (criteria.effect(margin_of(effect), stages.z) for effect in plan.effects)
    effects = _reported(effects, len(plan.effects), progress)
    return _decide(plan, criteria, stages, effects, samples, control, rules)


def decide_single_stage(
    design: Design,
    samples: Samples,
    *,
    control: str | None = None,
    n0: int | None = None,
    progress: Progress = silent,
) -> Decision:
    """For finished data that had no plan. The data set z*, so the design's z plays no part.

    A given `n0` is used or refused; without one, the design's is lowered to fit the smallest group.
    """
    if n0 is not None:
        design = replace(design, n0=checks.whole(n0, "n0", limits.MIN_N0, limits.MAX_N0))
    stages = single_stage(design.layout.cells, samples, design.n0)
    if n0 is not None and stages.n0 < n0:
        raise InputError(
            f"`n0` must be below the size of the smallest group, which has {stages.n0 + 1:,} "
            f"values. Give at most {stages.n0:,}, or leave it out.",
            field="n0",
        )
    draws = choose_draws(replace(design, n0=stages.n0))
    laws = EffectLaws(design.layout, stages.n0, design.configuration, draws)
    criteria = Criteria(laws, untabulated(design.method), design.alpha)
    margins = _reported(design.margins, len(design.margins), progress)
    effects = (criteria.effect(margin, stages.z) for margin in margins)
    return _decide(design, criteria, stages, effects, samples, control, RULES)


def prospect(plan: Plan, samples: Samples) -> Prospect:
    """What deciding now would use, and so its power. It reads the variances and no mean."""
    stages = planned_stages(plan, samples)
    is_complete = stages.procedure == "two_stage"
    effects = plan.effects if is_complete else effects_at(plan, stages.n0, stages.z)
    powers = tuple(EffectPower(name=each.name, power=each.power) for each in effects)
    planned = tuple(each.power for each in plan.effects)
    return Prospect(stages.procedure, stages.n0, stages.z, powers, planned)


def _reported(steps: Iterable[_Step], total: int, progress: Progress) -> Iterator[_Step]:
    for done, step in enumerate(steps):
        progress(done, total)
        yield step
    progress(total, total)


def _decide(
    request: Plan | Design,
    criteria: Criteria,
    stages: Stages,
    effects: Iterable[EffectPlan],
    samples: Samples,
    control: str | None,
    rules: Rules,
) -> Decision:
    laws, n0, z, alpha = criteria.laws, stages.n0, stages.z, request.alpha
    layout = laws.layout
    weighted = weigh(layout.cells, samples, stages)
    comparisons = compare_groups(layout.cells, weighted.offsets, n0, z, alpha, control)
    tests, results, errors = [], [], {}
    for effect in effects:
        spread = float(effect_spread(layout, effect.name, weighted.offsets))
        result, error = judge_effect(laws, effect, spread, z=z, alpha=alpha, power=request.power)
        tests.append(effect)
        results.append(result)
        errors[effect.name] = max(error, criteria.errors.get(effect.name, 0))
    used = [sample[:size] for sample, size in zip(samples, stages.sizes, strict=True)]
    is_single = stages.procedure == "single_stage"
    decision = Decision(
        rules=rules,
        procedure=stages.procedure,
        n0=n0,
        z=z,
        alpha=alpha,
        requested_power=request.power,
        method=untabulated(request.method) if is_single else request.method,
        configuration=request.configuration,
        runs=laws.draws.runs if laws.draws else None,
        seed=laws.draws.seed if laws.draws else None,
        groups=weighted.groups,
        effects=tuple(results),
        pairs=comparisons.pairs,
        control=control,
        control_pairs=comparisons.control_pairs,
        anom=_moved(comparisons.anom, weighted.origin),
        version=__version__,
    )
    if rules > 1:
        decision = with_plain_means(decision, laws, samples)
    warnings = (
        *cautions.on_procedure(request, stages, tests),
        *cautions.on_results(layout, decision),
        *accuracy_warnings(errors),
        *check_assumptions(layout.cells, used, n0),
        *heavy_weight_warnings(decision),
    )
    return replace(decision, warnings=warnings)


def _moved(chart: MeansChart, by: float) -> MeansChart:
    return replace(chart, center=chart.center + by, lower=chart.lower + by, upper=chart.upper + by)
