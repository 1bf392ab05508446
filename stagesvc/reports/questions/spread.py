"""A study of the spread in the report: its findings, and a methods paragraph for a paper."""

from stagesvc.common.names import listing
from stagesvc.common.number_formatting import figure, percent, with_unit
from stagesvc.companions.results import AnomGroup
from stagesvc.reports import spread_tables as tables
from stagesvc.reports.charts import data, decisions
from stagesvc.reports.charts.canvas import Chart, picture
from stagesvc.reports.charts.plans import power_chart as power_chart
from stagesvc.reports.questions import sizes_used
from stagesvc.stats.question import Samples
from stagesvc.stats.spread import wording
from stagesvc.stats.spread.results import Conclusion, Decision, Plan

_MOST_PAIRS = 21
_SOURCES = {
    "exact": "computed from the exact distribution of the statistic",
    "simulate": "found by simulation",
    "table": "taken from a table",
    "chi2": "taken from the noncentral χ² approximation",
}


def _by_todays_rules(plan: Plan, stored: Conclusion, samples: Samples) -> Conclusion:
    """For its plain means. The report's verdict stays the stored one."""
    from stagesvc.stats.spread.criteria import laws_for
    from stagesvc.stats.spread.deciding.plain_means import with_plain_means

    decision = with_plain_means(stored, laws_for(plan, stored.n0), samples)
    return wording.conclude(decision, plan.layout, unit=stored.unit)


def findings(decision: Conclusion, samples: Samples, plan: Plan | None = None) -> dict[str, object]:
    if plan and decision.rules == 1:
        decision = _by_todays_rules(plan, decision, samples)
    unit = decision.unit
    values = {group.name: each for group, each in zip(decision.groups, samples, strict=True)}
    return {
        "shown": decision,
        "most_pairs": _MOST_PAIRS,
        "most_spreads": decisions.MOST_SPREADS,
        "data_picture": picture(
            data.data_chart(tables.ranked(decision), values, decision.n0, unit)
        ),
        "spread_picture": picture(decisions.spread_chart(decision, unit)),
        "interactions": [picture(each) for each in data.interaction_charts(decision, unit)],
        "families": [
            (family, picture(_pairs_chart(family, unit)))
            for family in tables.group_families(decision)
        ],
        "lines_pictures": [picture(each) for each in _lines_charts(decision, unit)],
    }


def decision_charts(decision: Conclusion) -> list[Chart]:
    unit = decision.unit
    return [
        *data.interaction_charts(decision, unit),
        *(_pairs_chart(family, unit) for family in tables.group_families(decision)),
        decisions.spread_chart(decision, unit),
        *_lines_charts(decision, unit),
    ]


def _pairs_chart(family: tables.Family, unit: str | None) -> Chart:
    return decisions.pairs_chart(family.title, family.largest(_MOST_PAIRS), unit)


def _lines_charts(decision: Decision, unit: str | None) -> list[Chart]:
    if (lines := decision.anom) is None or not tables.decision_lines(decision):
        return []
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
    return [decisions.means_chart("Analysis of means", groups, lines.center, "weighted mean", unit)]


def methods(plan: Plan, unit: str | None, decision: Conclusion | None) -> list[str]:
    was, were = ("was", "were") if decision else ("will be", "will be")
    sentences = [
        f"{_subject(plan)} {were} compared by the two-stage procedure of Chen, Chen and Ding "
        "(2000), which assumes independent, normally distributed observations and allows unknown, "
        "unequal variances.",
        _hypotheses(plan, unit, was),
        f"The plan {'called' if decision else 'calls'} for a first stage of n₀ = {plan.n0:,} "
        "observations a group, and a total of max(n₀ + 1, ⌊S²/z⌋ + 1) for a group with "
        f"first-stage variance S², where z = {figure(plan.z, 6)}.",
    ]
    if decision:
        sentences += _conduct(decision)
    basis = decision or plan
    sources = [_SOURCES[each] for each in dict.fromkeys(each.source for each in basis.effects)]
    runs = f" ({basis.runs:,} simulated runs, seed {basis.seed})" if basis.runs else ""
    pattern = wording.PATTERNS[plan.configuration]
    return [*sentences, f"Critical values were {' or '.join(sources)}{runs}, at {pattern}."]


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
    sentences = [sizes_used([group.count for group in decision.groups])]
    if decision.cut_short:
        sentences.append(
            "Sampling stopped before the planned sizes were reached, so the single-stage form of "
            f"the procedure was used, with n₀ = {decision.n0:,} and z* = {figure(decision.z, 6)}."
        )
    sentences.append(
        "Where the hypothesis was not rejected, equivalence was concluded only if a spread of δ* "
        f"or more was rejected at level {figure(1 - decision.requested_power)}."
    )
    if decision.rules > 1:
        sentences.append(
            "A verdict was withheld if the interval for the spread of the plain means contradicted "
            "it"
            + ", or if equal means would usually not have been found equivalent"
            * decision.cut_short
            + "."
        )
    return [
        *sentences,
        "Differences between the groups' plain means were estimated with simultaneous "
        f"{percent(1 - decision.alpha)} confidence intervals.",
    ]
