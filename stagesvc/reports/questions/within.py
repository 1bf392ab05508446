"""A study of a limit on pairs in the report: its findings, and a methods paragraph for a paper."""

from dataclasses import replace

import numpy as np

from stagesvc.common.number_formatting import figure, percent
from stagesvc.reports.charts.canvas import Chart, picture
from stagesvc.reports.charts.data import data_chart
from stagesvc.reports.charts.within import intervals_chart
from stagesvc.reports.charts.within import power_chart as power_chart
from stagesvc.reports.questions import sizes_used
from stagesvc.stats.question import Samples
from stagesvc.stats.within import wording
from stagesvc.stats.within.results import WithinDecision, WithinPlan

_MOST_COMPARISONS = 28


def findings(
    decision: WithinDecision, samples: Samples, plan: WithinPlan | None = None
) -> dict[str, object]:
    (intervals,) = decision_charts(decision)
    return {
        "shown": wording.worst(decision, _MOST_COMPARISONS),
        "intervals": picture(intervals),
        "data_picture": picture(_data_chart(decision, samples)),
    }


def _data_chart(decision: WithinDecision, samples: Samples) -> Chart:
    """Paired values are drawn against their sample's own level, which would swamp the rest."""
    groups, unit, names = decision.groups, decision.unit, [each.name for each in decision.groups]
    words = ("Value", "Geometric mean" if decision.on_log_scale else "Mean")
    if decision.paired:
        table = np.log(samples) if decision.on_log_scale else np.array(samples)
        table -= table.mean(axis=0)
        means = table[:, : groups[0].count].mean(axis=1)
        words = ("Value less its sample's mean", words[1])
        if decision.on_log_scale:
            table, means = (100 * np.exp(each) for each in (table, means))
            words, unit = ("Value against its sample's geometric mean", words[1]), "%"
        samples = table.tolist()
        groups = tuple(
            replace(g, mean=mean) for g, mean in zip(groups, means.tolist(), strict=True)
        )
    return data_chart(groups, dict(zip(names, samples, strict=True)), decision.n0, unit, words)


def decision_charts(decision: WithinDecision) -> list[Chart]:
    return [intervals_chart(decision, wording.worst(decision, _MOST_COMPARISONS))]


def methods(plan: WithinPlan, unit: str | None, decision: WithinDecision | None) -> list[str]:
    was, were = ("was", "were") if decision else ("will be", "will be")
    means = "geometric means" if plan.on_log_scale else "means"
    against = "in all pairs" if plan.control is None else f"with the control, {plan.control},"
    values = "logarithms" if plan.on_log_scale else "observations"
    final = "max(n₀, ⌈S²/z⌉)" if plan.looks == 1 else f"max(n₀, l·⌈S²/({plan.looks}·z)⌉) at look l"
    sizes = (
        f"samples, each measured once in every group, and a total of {final}, where S² is the "
        "largest first-stage variance of a comparison's differences and"
        if plan.paired
        else f"observations a group, and a total of {final} for a group with first-stage variance "
        "S², where"
    )
    sentences = [
        f"The {means} of {plan.layout.size:,} groups {were} compared {against} by "
        f"{'one-sided tests' if None in plan.limits else 'two one-sided tests'} at level "
        f"α = {plan.alpha:g}, with two-stage sampling (Stein, 1945), to test whether "
        f"{wording.claim(plan, unit)}.",
        f"The procedure assumes independent {'samples' if plan.paired else 'observations'} and "
        f"normally distributed {values}, and allows unknown, unequal variances.",
        f"The plan {'called' if decision else 'calls'} for a first stage of n₀ = {plan.n0:,} "
        f"{sizes} z = {figure(plan.z, 6)}. That gives a power of at least {percent(plan.power)} "
        f"if {wording.assumption(plan, unit)}.",
    ]
    if plan.looks > 1:
        sentences.append(
            f"The data {were} judged at up to {plan.looks} looks against a constant boundary "
            "(Pocock, 1977), stopping at the first decisive one."
        )
    sentences.append(
        f"Equivalence {was} concluded only if every comparison's interval is inside the limits."
    )
    return sentences + (_conduct(decision) if decision else [])


def _conduct(decision: WithinDecision) -> list[str]:
    sentences = [sizes_used([group.count for group in decision.groups])]
    if decision.looks > 1:
        sentences.append(wording.ending(decision))
    if decision.cut_short:
        sentences.append(
            "Sampling ended before the planned sizes were reached; the intervals rest on the "
            f"sizes attained, with n₀ = {decision.n0:,}."
        )
    return sentences
