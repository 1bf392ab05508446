"""The spread's plans and decisions as text: the verdict in words first, then the figures."""

from collections.abc import Sequence

from stagesvc.cli.terminal import in_flags, say, show_omission, show_table, show_warnings
from stagesvc.cli.views import on_the_record
from stagesvc.cli.views.plans import rate
from stagesvc.common.names import listing
from stagesvc.common.number_formatting import figure, percent
from stagesvc.experiments.results import Outlook
from stagesvc.reports import spread_tables as tables
from stagesvc.stats.design import TableRow
from stagesvc.stats.forecasts import Simulation
from stagesvc.stats.spread import wording
from stagesvc.stats.spread.results import Conclusion, Plan

MOST_PAIRS_SHOWN = 15


def show_design(plan: Plan, unit: str | None = None) -> None:
    layout = plan.layout
    groups = (
        f"{' × '.join(map(str, layout.shape))} = {layout.size} cells"
        if layout.is_factorial
        else f"{layout.size} groups"
    )
    say(f"Measure each of the {groups} {plan.n0:,} times. {wording.size_rule(plan)}")
    for paragraph in (wording.SPREAD, *wording.promises(plan, unit)):
        say()
        say(paragraph)
    say(in_flags(wording.OTHER_QUESTION))
    if layout.is_factorial:
        show_table(*tables.margins(plan))
    show_table(*tables.planned_tests(plan))
    say(_settings(plan))


def _settings(plan: Plan) -> str:
    settings = {
        "n0": f"n0 = {plan.n0}",
        "alpha": f"α = {plan.alpha:g}",
        "power": f"power asked for {plan.power:g}",
        "method": f"method {plan.method}",
        "configuration": f"safe for {wording.PATTERNS[plan.configuration]}",
    }
    parts = [text + " (default)" * (key in plan.defaults) for key, text in settings.items()]
    simulated = f" Simulated with {plan.runs:,} runs, seed {plan.seed}." if plan.runs else ""
    return (
        f"Each mean is measured to a variance of z = {plan.z:.8g}; {', '.join(parts)}.{simulated}"
    )


def show_conclusion(conclusion: Conclusion) -> None:
    for effect, statement in zip(conclusion.effects, conclusion.conclusions, strict=True):
        label = "Verdict" if len(conclusion.effects) == 1 else f"Verdict for {effect.name}"
        say(f"{label}: {effect.verdict}. {statement}", indent="  ")
    say()
    say(in_flags(f"{wording.SPREAD} {wording.OTHER_QUESTION}"))
    show_warnings(conclusion.warnings)
    if conclusion.rules == 1:
        say()
        say("This decision's rules kept only weighted means. Its report has the plain ones too.")
    show_table(*tables.means(conclusion))
    for factor in conclusion.factors:
        show_table(*tables.level_means(conclusion, factor))
        _show_family(tables.level_family(conclusion, factor))
    for family in tables.group_families(conclusion):
        _show_family(family)
    show_table(*tables.spreads(conclusion))
    show_table(*tables.tests(conclusion))
    show_table(*tables.weights(conclusion))
    say(f"{tables.decision_lines(conclusion)} {_provenance(conclusion)}".lstrip())


def _show_family(family: tables.Family) -> None:
    say()
    say(f"{family.title}: a {family.summary}")
    if len(family.comparisons) > MOST_PAIRS_SHOWN:
        show_omission(f"These are the {MOST_PAIRS_SHOWN} clearest")
    show_table(*family.table(MOST_PAIRS_SHOWN))


def _provenance(conclusion: Conclusion) -> str:
    z = "z" if conclusion.procedure == "two_stage" else "z*"
    sources = listing(list(dict.fromkeys(effect.source for effect in conclusion.effects)))
    parts = [
        f"{conclusion.procedure.replace('_', '-').capitalize()} procedure with "
        f"n0 = {conclusion.n0} and {z} = {conclusion.z:.8g}; critical values: {sources}"
        + (f" ({conclusion.runs:,} runs, seed {conclusion.seed})." if conclusion.runs else ".")
    ]
    return " ".join([*parts, *on_the_record(conclusion)])


def show_outlook(outlook: Outlook) -> None:
    say(
        "Dry run: nothing is decided. "
        + (
            "The experiment is complete, so a decision now has the planned power."
            if outlook.procedure == "two_stage"
            else in_flags(
                f"A decision now needs `cut_short`, and would take each variance from the first "
                f"{outlook.n0} values."
            )
        )
    )
    show_table(
        ["Effect", "Power now", "Planned power"],
        (
            [
                tables.effect_name(each.name, outlook.effects),
                percent(each.power),
                percent(each.planned_power),
            ]
            for each in outlook.effects
        ),
    )


def show_simulated_verdicts(simulation: Simulation) -> None:
    show_table(
        ["Effect", "True spread", "δ", "δ*", "different", "equivalent", "inconclusive"],
        (
            [
                tables.effect_name(effect.name, simulation.effects),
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
