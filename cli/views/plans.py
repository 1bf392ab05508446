"""Plans, forecasts and simulations as text."""

from stagesvc.cli.terminal import say, show_table, show_warnings
from stagesvc.cli.views import views_of
from stagesvc.names import listing
from stagesvc.number_formatting import figure, percent, size
from stagesvc.stats.forecasts import Expected, Rate, Simulation
from stagesvc.stats.question import AnyPlan


def show_plan(plan: AnyPlan) -> None:
    views_of(plan.question).show_design(plan)
    if plan.expected is None:
        say("To forecast the number of measurements, add --sd or --pilot.")
    else:
        _show_expected(plan.expected, plan)
    show_warnings(plan.warnings)


def _show_expected(expected: Expected, plan: AnyPlan) -> None:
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
        leading = getattr(plan, "z_set_by", None) if plan.layout.is_factorial else None
        effect = f" for {leading}" if leading else ""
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
    views_of(simulation.question).show_simulated_verdicts(simulation)
    say()
    totals = [
        f"{figure(simulation.total)} measurements on average",
        f"at most {size(simulation.total_median)} in half of the studies",
        f"at most {size(simulation.total_p90)} in nine of ten",
    ]
    say(f"They took {listing(totals)}.")
    if simulation.cap is not None:
        say(f"The cap of {simulation.cap:,} cut {rate(simulation.cut_short)} of them short.")
    show_table(
        ["Group", "SD", "Mean size"],
        ([group.name, figure(group.sd), figure(group.size)] for group in simulation.groups),
    )
    show_warnings(simulation.warnings)


def rate(share: Rate) -> str:
    return f"{100 * share.rate:.2f}% ± {100 * share.se:.2f}"
