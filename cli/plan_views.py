"""Plans, forecasts and simulations as text."""

from collections.abc import Sequence

from stagesvc.cli.terminal import say, show_table, show_warnings
from stagesvc.figures import at_most, figure, percent, size, with_unit
from stagesvc.names import listing
from stagesvc.stats.design import TableRow
from stagesvc.stats.forecasts import Expected, Rate, Simulation
from stagesvc.stats.results import EffectPlan, Plan


def show_plan(plan: Plan) -> None:
    show_design(plan)
    if plan.expected is None:
        say("To forecast the number of measurements, add --sd or --pilot.")
    else:
        _show_expected(plan.expected, plan)
    show_warnings(plan.warnings)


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
        map(_effect_row, plan.effects),
    )
    say()
    say(_settings(plan))


def _effect_row(effect: EffectPlan) -> list[str]:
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


def _show_expected(expected: Expected, plan: Plan) -> None:
    say()
    say(
        f"Expect about {figure(expected.total)} measurements in all: half of such studies need at "
        f"most {size(expected.total_median)}, and nine in ten at most {size(expected.total_p90)}."
    )
    if cost := expected.cost:
        say(
            f"The expected cost is {figure(cost.mean)} (median {figure(cost.median)}, nine in ten "
            f"at most {figure(cost.p90)})."
        )
    if budget := expected.budget:
        likely = f"with a chance of {percent(budget.likely)}"
        effect = f" for {plan.z_set_by}" if plan.layout.is_factorial and plan.z_set_by else ""
        affords = (
            f"No δ* fits it {likely}."
            if budget.affordable_delta_star is None
            else f"The smallest δ*{effect} that fits it {likely} is "
            f"{figure(budget.affordable_delta_star)}."
        )
        say(
            f"The chance of finishing within the budget of {figure(budget.amount)} is "
            f"{percent(budget.chance)}. {affords}"
        )
    if best := expected.best_n0:
        price = f", costing {figure(best.cost)}" if expected.cost else ""
        advice = "as planned" if best.n0 == plan.n0 else f"so consider --n0 {best.n0}"
        say(
            f"The cheapest first stage is {best.n0:,} a group (about {figure(best.total)} "
            f"measurements{price}), {advice}."
        )
    show_table(
        ["Group", "SD", "Expected size"],
        ([group.name, figure(group.sd), figure(group.size)] for group in expected.groups),
    )


def show_simulation(simulation: Simulation) -> None:
    say(
        f"The verdicts of {simulation.runs:,} simulated studies with {simulation.errors} errors "
        f"(seed {simulation.seed}), each ± its standard error:"
    )
    show_table(
        ["Effect", "True spread", "δ", "δ*", "different", "equivalent", "inconclusive"],
        (
            [
                effect.name,
                *map(figure, (effect.spread, effect.delta, effect.delta_star)),
                *map(_rate, (effect.different, effect.equivalent, effect.inconclusive)),
            ]
            for effect in simulation.effects
        ),
    )
    say()
    totals = [
        f"{figure(simulation.total)} measurements on average",
        f"at most {size(simulation.total_median)} in half of the studies",
        f"at most {size(simulation.total_p90)} in nine of ten",
    ]
    say(f"They took {listing(totals)}.")
    if simulation.cap is not None:
        say(f"The cap of {simulation.cap:,} cut {_rate(simulation.cut_short)} of them short.")
    show_table(
        ["Group", "SD", "Mean size"],
        ([group.name, figure(group.sd), figure(group.size)] for group in simulation.groups),
    )
    show_warnings(simulation.warnings)


def _rate(rate: Rate) -> str:
    return f"{100 * rate.rate:.2f}% ± {100 * rate.se:.2f}"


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
