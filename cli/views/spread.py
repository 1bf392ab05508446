"""The spread's plans and decisions as text: the verdict in words first, then the figures."""

import math
from collections.abc import Sequence

from stagesvc.cli.terminal import say, show_table, show_warnings
from stagesvc.cli.views.plans import rate
from stagesvc.experiments.results import Outlook
from stagesvc.names import counted, listing, quoted
from stagesvc.number_formatting import at_most, figure, p_value, percent, size, to_scale, with_unit
from stagesvc.stats.design import TableRow
from stagesvc.stats.forecasts import Simulation
from stagesvc.stats.spread.results import Conclusion, EffectPlan, EffectResult, Pair, Plan

MOST_PAIRS_SHOWN = 15


def show_design(plan: Plan, unit: str | None = None) -> None:
    layout = plan.layout
    groups = (
        f"{' × '.join(map(str, layout.shape))} = {layout.size} cells"
        if layout.is_factorial
        else f"{layout.size} groups"
    )
    say(
        f"Measure each of the {groups} {plan.n0:,} times. A group whose values have the variance "
        f"S² then needs about S²/{figure(plan.z)} in all, and at least {plan.n0 + 1:,}."
    )
    if layout.is_factorial:
        binding = f" The effect {plan.z_set_by} sets z." if plan.z_set_by else ""
        say(f"Each effect has its own test: α = {plan.alpha:g} is per effect.{binding}")
    else:
        (effect,) = plan.effects
        say(
            f"Whatever the variances, a spread of the means of {with_unit(effect.delta, unit)} or "
            f"less is called different at most {at_most(effect.level)} of the time, and one of "
            f"{with_unit(effect.delta_star, unit)} or more at least {percent(effect.power)} of "
            "the time."
        )
    show_table(
        ["Effect", "δ", "δ*", "Critical value", "Level", "Power", "Source"],
        map(_planned_effect_row, plan.effects),
    )
    say()
    say(_settings(plan))


def _planned_effect_row(effect: EffectPlan) -> list[str]:
    error = f" ± {figure(effect.critical_value_se, 2)}" if effect.critical_value_se else ""
    return [
        effect.name,
        figure(effect.delta),
        figure(effect.delta_star),
        figure(effect.critical_value, 6) + error,
        f"{effect.level:.4f}",
        f"{effect.power:.4f}",
        effect.source,
    ]


def _settings(plan: Plan) -> str:
    settings = {
        "n0": f"n0 = {plan.n0}",
        "alpha": f"α = {plan.alpha:g}",
        "power": f"power asked for {plan.power:g}",
        "method": f"method {plan.method}",
        "configuration": f"configuration {plan.configuration}",
    }
    parts = [text + " (default)" * (key in plan.defaults) for key, text in settings.items()]
    simulated = f" Simulated with {plan.runs:,} runs, seed {plan.seed}." if plan.runs else ""
    return f"z = {plan.z:.8g}; {', '.join(parts)}.{simulated}"


def show_conclusion(conclusion: Conclusion) -> None:
    for effect, statement in zip(conclusion.effects, conclusion.conclusions, strict=True):
        label = "Verdict" if len(conclusion.effects) == 1 else f"Verdict for {effect.name}"
        say(f"{label}: {effect.verdict}. {statement}", indent="  ")
    show_warnings(conclusion.warnings)

    coverage = percent(1 - 2 * conclusion.alpha)
    show_table(
        [
            "Effect",
            "Spread",
            f"{coverage} interval",
            "F̃",
            "Critical",
            "p",
            "p equivalence",
            "Power",
        ],
        map(_effect_row, conclusion.effects),
    )
    if any(effect.spread > effect.spread_interval[1] for effect in conclusion.effects):
        say()
        say(
            "An observed spread includes noise, so it can lie above its interval. An interval of "
            "0 to 0 means only that the means agree more closely than noise usually allows."
        )
    scale = math.sqrt(conclusion.z)
    show_table(
        ["Group", "Used", "Surplus", f"Variance of the first {conclusion.n0:,}", "Weighted mean"],
        (
            [
                group.name,
                size(group.count),
                size(group.surplus),
                figure(group.variance),
                to_scale(group.weighted_mean, 10 * scale),
            ]
            for group in conclusion.groups
        ),
    )
    confidence = percent(1 - conclusion.alpha)
    if conclusion.control is not None:
        family = f"Against the control {quoted(conclusion.control)}"
        _show_pairs(conclusion.control_pairs, family, confidence, scale)
    _show_pairs(conclusion.pairs, "All pairs", confidence, scale)
    say()
    if chart := conclusion.anom:
        apart = listing([quoted(name) for name in chart.outside]) or "none"
        lines = " to ".join(to_scale(line, 10 * scale) for line in (chart.lower, chart.upper))
        say(f"Groups outside the analysis-of-means lines ({lines}): {apart}.")
    say(_provenance(conclusion))


def _effect_row(effect: EffectResult) -> list[str]:
    error = f" ± {figure(effect.p_value_se, 1)}" if effect.p_value_se else ""
    return [
        effect.name,
        figure(effect.spread),
        " to ".join(map(figure, effect.spread_interval)),
        figure(effect.statistic),
        figure(effect.critical_value),
        p_value(effect.p_value, effect.p_value_is_bound) + error,
        p_value(effect.p_equivalence, effect.p_equivalence_is_bound),
        percent(effect.power),
    ]


def _show_pairs(pairs: Sequence[Pair], family: str, confidence: str, scale: float) -> None:
    differing = [pair for pair in pairs if pair.different]
    say()
    say(
        f"{family}: a difference is shown in {len(differing):,} of {counted(len(pairs), 'pair')}, "
        f"with {confidence} confidence for all together."
    )
    if len(pairs) > MOST_PAIRS_SHOWN:
        pairs = sorted(pairs, key=lambda pair: -abs(pair.difference))[:MOST_PAIRS_SHOWN]
        say(f"These are the {MOST_PAIRS_SHOWN} largest; --json has them all.")
    show_table(
        ["Pair", "Difference", "Interval", "Differs"],
        (
            [
                f"{pair.a} − {pair.b}",
                to_scale(pair.difference, 10 * scale),
                " to ".join(to_scale(end, 10 * scale) for end in pair.interval),
                "yes" if pair.different else "-",
            ]
            for pair in pairs
        ),
    )


def _provenance(conclusion: Conclusion) -> str:
    z = "z" if conclusion.procedure == "two_stage" else "z*"
    sources = listing(list(dict.fromkeys(effect.source for effect in conclusion.effects)))
    parts = [
        f"{conclusion.procedure.replace('_', '-').capitalize()} procedure with "
        f"n0 = {conclusion.n0} and {z} = {conclusion.z:.8g}; critical values: {sources}"
        + (f" ({conclusion.runs:,} runs, seed {conclusion.seed})." if conclusion.runs else ".")
    ]
    if conclusion.cut_short:
        parts.append(f"Cut short: {(conclusion.reason or 'no reason given').rstrip('.')}.")
    if conclusion.decided_at:
        parts.append(
            f"Decided {conclusion.decided_at} by {conclusion.decided_by}, with stagesvc "
            f"{conclusion.version}."
        )
    return " ".join(parts)


def show_outlook(outlook: Outlook) -> None:
    say(
        "Dry run: nothing is decided. "
        + (
            "The experiment is complete, so a decision now has the planned power."
            if outlook.procedure == "two_stage"
            else f"A decision now needs --cut-short, and would use n0 = {outlook.n0} and "
            f"z* = {figure(outlook.z)}."
        )
    )
    show_table(
        ["Effect", "Power now", "Planned power"],
        ([each.name, percent(each.power), percent(each.planned_power)] for each in outlook.effects),
    )


def show_simulated_verdicts(simulation: Simulation) -> None:
    show_table(
        ["Effect", "True spread", "δ", "δ*", "different", "equivalent", "inconclusive"],
        (
            [
                effect.name,
                *map(figure, (effect.spread, effect.delta, effect.delta_star)),
                *map(rate, (effect.different, effect.equivalent, effect.inconclusive)),
            ]
            for effect in simulation.effects
        ),
    )


def show_critical_values(rows: Sequence[TableRow]) -> None:
    show_table(
        ["Groups", "n0", "δ/δ*", "δ*/√z", "α", "Critical value", "Power"],
        (
            [
                *(f"{each:g}" for each in (row.groups, row.n0, row.margin_ratio, row.effect_size)),
                f"{row.alpha:g}",
                figure(row.critical_value, 6),
                f"{row.power:.4f}",
            ]
            for row in rows
        ),
        text_columns=0,
    )
