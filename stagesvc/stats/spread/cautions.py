"""What a reader of a decision should know about how it was reached."""

import math
from collections.abc import Mapping, Sequence

from stagesvc.common.names import listing, quoted
from stagesvc.common.number_formatting import figure
from stagesvc.stats.layout import Layout
from stagesvc.stats.spread.deciding.stages import Stages
from stagesvc.stats.spread.deciding.verdicts import MAX_STATISTIC
from stagesvc.stats.spread.design import CriticalSource, Design
from stagesvc.stats.spread.law.interface import ACCURACY
from stagesvc.stats.spread.results import Decision, Difference, EffectPlan, EffectResult, Plan

_CUT_SHORT = (
    "The study was cut short, so the single-stage procedure was used. Its error rates hold only "
    "if the reason for stopping had nothing to do with how the means looked."
)


def on_procedure(
    request: Plan | Design, stages: Stages, effects: Sequence[EffectPlan]
) -> list[str]:
    notes = _on_single_stage(request, stages, effects) if stages.procedure != "two_stage" else []
    remedy = "A real difference is more easily missed, and a verdict can be 'inconclusive'."
    return notes + on_error_rates(request, effects, remedy)


def on_results(layout: Layout, decision: Decision) -> list[str]:
    results, alpha = decision.effects, decision.alpha
    notes = [
        f"The verdict on {quoted(result.name)} follows its approximate critical value, but the "
        f"exact p-value, {result.p_value:.4g}, is on the other side of `alpha` ({alpha:g}). "
        "Treat the result as borderline."
        for result in results
        if not result.guard and (result.verdict == "different") != (result.p_value <= alpha)
    ]
    for result in results:
        if result.verdict == "equivalent":
            notes += _on_wide_pairs(result, decision.comparisons_within(result.name))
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


def _on_wide_pairs(result: EffectResult, pairs: Sequence[Difference]) -> list[str]:
    """For a reader who took δ* as a limit on the difference of two groups."""
    wide = [pair for pair in pairs if pair.different and abs(pair.estimate) > result.delta_star]
    if not wide:
        return []
    pair = max(wide, key=lambda pair: abs(pair.estimate))
    low, high = sorted(map(abs, pair.interval))
    return [
        f"{quoted(pair.a)} and {quoted(pair.b)} differ by {figure(abs(pair.estimate))} (between "
        f"{figure(low)} and {figure(high)}), which is more than δ* = {figure(result.delta_star)}. "
        "'Equivalent' does not rule that out, because δ* limits the spread of the means and not "
        "the difference of a pair. A limit on pairs is another question: `within`."
    ]


def _on_single_stage(
    request: Plan | Design, stages: Stages, effects: Sequence[EffectPlan]
) -> list[str]:
    notes = [_CUT_SHORT] if isinstance(request, Plan) else []
    if stages.n0 < request.n0:
        notes.append(
            f"The smallest group has only {stages.n0 + 1:,} values, so the first stage of every "
            f"group is its first {stages.n0:,} values instead of {request.n0:,}."
        )
    if any(effect.delta > 0 for effect in effects):
        notes.append(
            "With one stage and `delta` above 0, the chance of a wrong 'different' is approximate: "
            "it can be a little above `alpha`, most of all with a small first stage."
        )
    if request.method == "table":
        notes.append(
            "A table has no critical value for a single-stage decision, so the exact one was used."
        )
    return notes


_ROUGH = 0.1  # a standard error, as a share of the error rate that it belongs to
_SOURCES: dict[CriticalSource, str] = {
    "exact": "exact",
    "simulate": "simulated",
    "table": "tabulated",
    "chi2": "chi-square",
}


def on_error_rates(request: Plan | Design, effects: Sequence[EffectPlan], remedy: str) -> list[str]:
    """Where the tests miss the level or the power asked for. `remedy` is for the power."""
    alpha, power, is_factorial = request.alpha, request.power, request.layout.is_factorial
    warnings = []
    if liberal := [effect for effect in effects if effect.level > alpha + ACCURACY]:
        worst = max(liberal, key=lambda effect: effect.level)
        warnings.append(
            f"With the {_SOURCES[worst.source]} critical value{about(liberal, is_factorial)}, the "
            f"chance of a wrong 'different' is up to {_percent(worst.level, alpha)}, above the "
            f"{100 * alpha:g}% asked for. `method='exact'` holds the level."
        )
    if rough := [effect for effect in effects if (effect.level_se or 0) > _ROUGH * alpha]:
        se = max(effect.level_se or 0 for effect in rough)
        warnings.append(
            f"The simulated critical value{about(rough, is_factorial)} is rough: its level of "
            f"{100 * alpha:g}% has a standard error of {100 * se:.2g}%. More `runs` reduce that."
        )
    if weak := [effect for effect in effects if effect.power < power - ACCURACY]:
        least = min(effect.power for effect in weak)
        warnings.append(
            f"The power{about(weak, is_factorial)} is {'as low as ' if len(weak) > 1 else ''}"
            f"{_percent(least, power)}, below the {100 * power:g}% asked for. {remedy}"
        )
    return warnings


def accuracy_warnings(errors: Mapping[str, float]) -> list[str]:
    error = max(errors.values(), default=0.0)
    if error <= ACCURACY:
        return []
    return [
        f"The probabilities here could be computed only to about {min(error, 1):.1g}, not to the "
        f"usual {ACCURACY:g}. This happens when the margins are huge beside the noise and "
        "`n0` is very small."
    ]


def about(effects: Sequence[EffectPlan], is_factorial: bool) -> str:
    """ " for 'a' and 'b'", or nothing when the study has only one effect."""
    return f" for {listing([quoted(effect.name) for effect in effects])}" if is_factorial else ""


def _percent(value: float, requested: float) -> str:
    """With enough decimals to tell it from the request."""
    decimals = max(1, math.ceil(-math.log10(100 * abs(value - requested))))
    return f"{100 * value:.{decimals}f}%"
