"""What a reader of a decision should know about how it was reached."""

from collections.abc import Sequence

from stagesvc.names import listing, quoted
from stagesvc.stats.design import Design
from stagesvc.stats.layout import Layout
from stagesvc.stats.results import EffectPlan, EffectResult, Plan
from stagesvc.stats.shortfalls import level_warnings, power_warnings
from stagesvc.stats.stages import Stages
from stagesvc.stats.verdicts import MAX_STATISTIC

CUT_SHORT = (
    "The study was cut short, so the single-stage procedure was used. Its error rates hold only "
    "if the reason for stopping had nothing to do with how the means looked."
)


def on_procedure(
    request: Plan | Design, stages: Stages, effects: Sequence[EffectPlan]
) -> list[str]:
    is_factorial = request.layout.is_factorial
    notes = _on_single_stage(request, stages, effects) if stages.procedure != "two_stage" else []
    remedy = "A real difference is more easily missed, and a verdict can be 'inconclusive'."
    return [
        *notes,
        *level_warnings(effects, request.alpha, is_factorial),
        *power_warnings(effects, request.power, is_factorial, remedy),
    ]


def on_results(layout: Layout, results: Sequence[EffectResult], alpha: float) -> list[str]:
    notes = [
        f"The verdict on {quoted(result.name)} follows its approximate critical value, but the "
        f"exact p-value, {result.p_value:.4g}, is on the other side of --alpha ({alpha:g}). "
        "Treat the result as borderline."
        for result in results
        if (result.verdict == "different") != (result.p_value <= alpha)
    ]
    interactions = [
        result.name
        for result in results
        if result.verdict == "different" and len(layout.effects[result.name]) > 1
    ]
    if interactions:
        axes = sorted({axis for name in interactions for axis in layout.effects[name]})
        factors = listing([quoted(layout.factors[axis].name) for axis in axes])
        subject = "interactions {} are" if len(interactions) > 1 else "interaction {} is"
        notes.append(
            f"The {subject.format(listing([quoted(name) for name in interactions]))} 'different', "
            f"so read the main effects of {factors} with care: each is an average over levels "
            "at which it is not the same."
        )
    if any(result.statistic > MAX_STATISTIC / 2 for result in results):
        notes.append(
            f"A statistic is too large to hold, and is shown as {MAX_STATISTIC:g}. "
            "Check the values and their units."
        )
    return notes


def _on_single_stage(
    request: Plan | Design, stages: Stages, effects: Sequence[EffectPlan]
) -> list[str]:
    notes = []
    if stages.n0 < request.n0:
        notes.append(
            f"The smallest group has only {stages.n0 + 1:,} values, so the first stage of every "
            f"group is its first {stages.n0:,} values instead of {request.n0:,}."
        )
    if any(effect.delta > 0 for effect in effects):
        notes.append(
            "With one stage and --delta above 0, the chance of a wrong 'different' is approximate: "
            "it can be a little above --alpha, most of all with a small first stage."
        )
    if request.method == "table":
        notes.append(
            "A table has no critical value for a single-stage decision, so the exact one was used."
        )
    return notes
