"""The decision on a study's data, by two stages or by one (Chen, Chen & Ding, 2000)."""

from dataclasses import replace

from stagesvc.common.progress import Progress, silent
from stagesvc.errors import InputError
from stagesvc.stats.diagnostics.assumptions import check_assumptions
from stagesvc.stats.question import Prospect, Samples
from stagesvc.stats.spread import cautions
from stagesvc.stats.spread.criteria import Criteria, untabulated
from stagesvc.stats.spread.deciding.comparisons import compare_groups
from stagesvc.stats.spread.deciding.plain_means import with_plain_means
from stagesvc.stats.spread.deciding.stages import Stages, planned_stages, single_stage, weigh
from stagesvc.stats.spread.deciding.verdicts import judge_effect
from stagesvc.stats.spread.design import Design
from stagesvc.stats.spread.law.effect_laws import EffectLaws, choose_draws
from stagesvc.stats.spread.planning import effects_at, powers_of
from stagesvc.stats.spread.projections import effect_spread
from stagesvc.stats.spread.quiet_groups import heavy_weight_warnings
from stagesvc.stats.spread.results import RULES, Decision, EffectPlan, Plan, Rules
from stagesvc.version import __version__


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
    return _decide(plan, criteria, stages, samples, control, rules, progress)


def decide_single_stage(
    design: Design, samples: Samples, *, control: str | None = None, progress: Progress = silent
) -> Decision:
    """For finished data that had no plan. The data set z*, so the design's z plays no part.

    A given `n0` is used or refused; the default is lowered to fit the smallest group.
    """
    stages = single_stage(design.layout.cells, samples, design.n0)
    if stages.n0 < design.n0 and "n0" not in design.defaults:
        raise InputError(
            f"`n0` must be below the size of the smallest group, which has {stages.n0 + 1:,} "
            f"values. Give at most {stages.n0:,}, or leave it out.",
            field="n0",
        )
    draws = choose_draws(replace(design, n0=stages.n0))
    laws = EffectLaws(design.layout, stages.n0, design.configuration, draws)
    criteria = Criteria(laws, untabulated(design.method), design.alpha)
    return _decide(design, criteria, stages, samples, control, RULES, progress)


def prospect(plan: Plan, samples: Samples) -> Prospect:
    """What deciding now would use, and so its power. It reads the variances and no mean."""
    stages = planned_stages(plan, samples)
    is_complete = stages.procedure == "two_stage"
    effects = plan.effects if is_complete else effects_at(plan, stages.n0, stages.z)
    planned = tuple(each.power for each in plan.effects)
    return Prospect(stages.procedure, stages.n0, stages.z, powers_of(effects), planned)


def _decide(
    request: Plan | Design,
    criteria: Criteria,
    stages: Stages,
    samples: Samples,
    control: str | None,
    rules: Rules,
    progress: Progress,
) -> Decision:
    laws, n0, z, alpha = criteria.laws, stages.n0, stages.z, request.alpha
    layout, is_single = laws.layout, stages.procedure == "single_stage"
    groups, origin, offsets = weigh(layout.cells, samples, stages)
    comparisons = compare_groups(layout.cells, offsets, n0, z, alpha, control, origin)
    tests, results, errors = [], [], {}
    margins = request.effects if isinstance(request, Plan) else request.margins
    for done, margin in enumerate(margins):
        progress(done, len(margins))
        if isinstance(margin, EffectPlan) and not is_single:
            effect = margin  # a completed study keeps its planned test
        else:
            effect = criteria.effect(margin, z)
        spread = float(effect_spread(layout, effect.name, offsets))
        result, error = judge_effect(laws, effect, spread, z=z, alpha=alpha, power=request.power)
        tests.append(effect)
        results.append(result)
        errors[effect.name] = max(error, criteria.errors.get(effect.name, 0))
    progress(len(margins), len(margins))
    used = [sample[:size] for sample, size in zip(samples, stages.sizes, strict=True)]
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
        groups=groups,
        effects=tuple(results),
        pairs=comparisons.pairs,
        control=control,
        control_pairs=comparisons.control_pairs,
        anom=comparisons.anom,
        version=__version__,
    )
    if rules > 1:
        decision = with_plain_means(decision, laws, samples)
    warnings = (
        *cautions.on_procedure(request, stages, tests),
        *cautions.on_results(layout, decision),
        *cautions.accuracy_warnings(errors),
        *check_assumptions(layout.cells, used, n0),
        *heavy_weight_warnings(decision),
    )
    return replace(decision, warnings=warnings)
