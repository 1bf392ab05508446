"""Plans, forecasts and simulations as text."""

from collections.abc import Sequence

from stagesvc.cli.terminal import in_flags, say, show_table, show_warnings
from stagesvc.cli.views import views_of
from stagesvc.common.names import listing
from stagesvc.common.number_formatting import figure, size
from stagesvc.stats.cost import wording
from stagesvc.stats.forecasts import ExpectedGroup, Rate, Simulation
from stagesvc.stats.question import AnyPlan


def show_plan(plan: AnyPlan) -> None:
    views_of(plan.question).show_design(plan)
    if plan.expected is None:
        scatter = "`cv`" if plan.on_log_scale else "`sd`"
        say(in_flags(f"To forecast the number of measurements, add {scatter} or `pilot`."))
    else:
        say()
        for sentence in wording.sentences(plan):
            say(in_flags(sentence))
        _show_sizes(plan.expected.groups, "Expected size")
    show_warnings(plan.warnings)


def _show_sizes(groups: Sequence[ExpectedGroup], heading: str) -> None:
    show_table(
        ["Group", wording.scatter(groups[0])[0], heading],
        ([group.name, wording.scatter(group)[1], figure(group.size)] for group in groups),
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
    _show_sizes(simulation.groups, "Mean size")
    show_warnings(simulation.warnings)


def rate(share: Rate) -> str:
    return f"{100 * share.rate:.2f}% ± {100 * share.se:.2f}"
