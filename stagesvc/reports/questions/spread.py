"""A study of the spread in the report: its findings, and a methods paragraph for a paper."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

from stagesvc.companions.results import AnomGroup
from stagesvc.experiments.archive import Replay
from stagesvc.experiments.results import Protocol
from stagesvc.names import listing
from stagesvc.number_formatting import figure, percent, size, with_unit
from stagesvc.reports.charts import data, decisions
from stagesvc.reports.charts.canvas import Picture, picture
from stagesvc.reports.charts.plans import MOST_CURVES
from stagesvc.reports.charts.plans import power_chart as power_chart
from stagesvc.stats.spread.results import Conclusion, MeansChart, Pair, Plan

_SOURCES = {
    "exact": "computed from the exact distribution of the statistic",
    "simulate": "found by simulation",
    "table": "taken from a table",
    "chi2": "taken from the noncentral χ² approximation",
}
_PATTERNS = {
    "worst": "the least favourable of three patterns of means",
    "paper": "the patterns of means used by Chen, Chen and Ding",
}


def report_context(replay: Replay) -> dict[str, object]:
    protocol, decision = replay.archive.protocol, replay.archive.decision
    assert isinstance(protocol.plan, Plan) and isinstance(decision, Conclusion | None)
    return {
        "most_curves": MOST_CURVES,
        "methods": _methods(protocol.plan, protocol, decision),
        **({} if decision is None else _findings(decision, replay)),
    }


def _methods(plan: Plan, protocol: Protocol, decision: Conclusion | None) -> str:
    """In the past tense once there is a decision, and before that in the future."""
    was, were = ("was", "were") if decision else ("will be", "will be")
    sentences = [
        f"{_subject(plan)} {were} compared by the two-stage procedure of Chen, Chen and Ding "
        "(2000), which assumes independent, normally distributed observations and allows unknown, "
        "unequal variances.",
        _hypotheses(plan, protocol.unit, was),
        f"The plan {'called' if decision else 'calls'} for a first stage of n₀ = {plan.n0:,} "
        "observations a group, and a total of max(n₀ + 1, ⌊S²/z⌋ + 1) for a group with "
        f"first-stage variance S², where z = {figure(plan.z, 6)}.",
    ]
    if decision:
        sentences += _conduct(decision)
    basis = decision or plan
    sources = [_SOURCES[each] for each in dict.fromkeys(each.source for each in basis.effects)]
    runs = f" ({basis.runs:,} simulated runs, seed {basis.seed})" if basis.runs else ""
    return " ".join(
        [
            *sentences,
            f"Critical values were {' or '.join(sources)}{runs}, at "
            f"{_PATTERNS[plan.configuration]}.",
            f"Calculations used stagesvc {(decision or protocol).version}.",
        ]
    )


def _subject(plan: Plan) -> str:
    layout = plan.layout
    if not layout.is_factorial:
        return f"The means of {layout.size:,} groups"
    factors = listing([factor.name for factor in layout.factors])
    return f"The cell means of a {' × '.join(map(str, layout.shape))} layout of {factors}"


def _hypotheses(plan: Plan, unit: str | None, was: str) -> str:
    rates = f"at level α = {plan.alpha:g}, with a requested power of {percent(plan.power)}"
    if not plan.layout.is_factorial:
        (effect,) = plan.effects
        return (
            "The hypothesis that the spread of the means (their root mean square deviation from "
            f"their average) is at most δ = {with_unit(effect.delta, unit)} {was} tested {rates} "
            f"at a spread of δ* = {with_unit(effect.delta_star, unit)}."
        )
    margins = listing(
        [
            f"{each.name} (δ = {figure(each.delta)}, δ* = {with_unit(each.delta_star, unit)})"
            for each in plan.effects
        ]
    )
    return (
        f"For each of the effects {margins}, the hypothesis that its spread (its root mean square "
        f"over the cells) is at most δ {was} tested {rates} at a spread of δ*. The level was not "
        "adjusted for the number of effects."
    )


def _conduct(decision: Conclusion) -> list[str]:
    counts = [group.count for group in decision.groups]
    each = size(min(counts)) + (f" to {size(max(counts))}" if len(set(counts)) > 1 else "")
    sentences = [f"The analysis used {size(sum(counts))} observations, {each} a group."]
    if decision.cut_short:
        sentences.append(
            "Sampling stopped before the planned sizes were reached, so the single-stage form of "
            f"the procedure was used, with n₀ = {decision.n0:,} and z* = {figure(decision.z, 6)}."
        )
    return [
        *sentences,
        "Where the hypothesis was not rejected, equivalence was concluded only if a spread of δ* "
        f"or more was rejected at level {figure(1 - decision.requested_power)}.",
        "Differences between the groups' weighted means were estimated with simultaneous "
        f"{percent(1 - decision.alpha)} confidence intervals.",
    ]


_MOST_PAIRS = 21


@dataclass(frozen=True)
class _Family:
    """Simultaneous intervals: all of them, or those of the largest differences."""

    total: int
    differing: int
    shown: Sequence[Pair]
    picture: Picture


def _findings(decision: Conclusion, replay: Replay) -> dict[str, object]:
    layout, unit = replay.archive.protocol.plan.layout, decision.unit
    interactions = data.interaction_charts(decision, layout, unit)
    return {
        "scale": 10 * math.sqrt(decision.z),
        "spread": picture(decisions.spread_chart(decision, unit, named=layout.is_factorial)),
        "most_spreads": decisions.MOST_SPREADS,
        "data": picture(data.data_chart(decision, replay.samples, unit)),
        "shows_each_value": data.shows_each_value(replay.samples),
        "interactions": [picture(chart) for chart in interactions],
        "pairs": _family(decision.pairs, layout.cells, unit),
        "control_pairs": _family(decision.control_pairs, layout.cells, unit),
        "means": decision.anom and _means_picture(decision, decision.anom),
    }


def _family(pairs: Sequence[Pair], groups: Sequence[str], unit: str | None) -> _Family | None:
    if not pairs:
        return None
    shown = pairs
    if len(pairs) > _MOST_PAIRS:
        shown = heapq.nlargest(_MOST_PAIRS, pairs, key=lambda pair: abs(pair.difference))
    chart = decisions.pairs_chart(shown, groups, unit)
    return _Family(len(pairs), sum(pair.different for pair in pairs), shown, picture(chart))


def _means_picture(decision: Conclusion, lines: MeansChart) -> Picture:
    groups = [
        AnomGroup(
            name=group.name,
            count=group.count,
            value=group.weighted_mean,
            lower=lines.lower,
            upper=lines.upper,
            outside=group.name in lines.outside,
        )
        for group in decision.groups
    ]
    title, unit = "Analysis of means", decision.unit
    return picture(decisions.means_chart(title, groups, lines.center, "weighted mean", unit))
