"""Commands that start from a design."""

from functools import partial
from typing import Annotated, Any

from stagesvc.cli.design_flags import LayoutFlags, MarginFlags, SourceFlags
from stagesvc.cli.flags import Computer, Json, Lab, Name, numbers, option
from stagesvc.cli.plan_views import show_critical_values, show_plan, show_simulation
from stagesvc.cli.status_views import show_created
from stagesvc.cli.terminal import complain, emit, progress_bar
from stagesvc.experiments import outputs
from stagesvc.experiments.keywords import for_a_chart
from stagesvc.files.source import save
from stagesvc.names import counted
from stagesvc.plots import check_plot, save_plot
from stagesvc.stats.design import Configuration
from stagesvc.stats.forecasts import Errors

_cost = partial(option, panel="Cost")


def plan_command(
    layout: LayoutFlags,
    margins: MarginFlags,
    source: SourceFlags,
    computer: Computer,
    sd: Annotated[
        str | None,
        _cost("Guessed standard deviations: one for all groups, or one a group.", metavar="S,S"),
    ] = None,
    pilot: Annotated[
        str | None, _cost("Take the standard deviations from these data.", metavar="FILE")
    ] = None,
    cost: Annotated[
        str | None,
        _cost("The cost of an observation: one for all groups, or one a group.", metavar="C,C"),
    ] = None,
    budget: Annotated[
        float | None,
        _cost("What you can spend; without --cost, a number of observations.", metavar="B"),
    ] = None,
    best_n0: Annotated[
        bool, _cost("Find the first-stage size with the least expected cost.", "--best-n0")
    ] = False,
    plot: Annotated[
        str | None,
        _cost("Draw power and, with --sd, cost against n0 (.png, .svg or .pdf).", metavar="FILE"),
    ] = None,
    json: Json = False,
) -> None:
    """Plan a study and forecast its size, without storing anything.

    Example: `stagesvc plan --groups 4 --delta 0.5 --delta-star 1 --sd 1.5,1.8,2.4,0.9`
    """
    check_plot(plot)
    keywords: dict[str, Any] = {
        **layout | margins | source,
        "sd": numbers(sd, "sd"),
        "pilot": pilot,
        "cost": numbers(cost, "cost"),
        "budget": budget,
        "best_n0": best_n0 or None,
    }
    with progress_bar("Planning") as progress:
        plan = computer.plan(**for_a_chart(keywords) if plot else keywords, progress=progress)
    save_plot(plan, plot)
    emit(plan, json, show_plan)


def create_command(
    name: Name,
    layout: LayoutFlags,
    margins: MarginFlags,
    source: SourceFlags,
    lab: Lab,
    control: Annotated[
        str | None, option("Also compare every group with this one.", metavar="GROUP")
    ] = None,
    unit: Annotated[
        str | None, option("The data's unit, such as mg/L, for the verdict.", metavar="TEXT")
    ] = None,
    json: Json = False,
) -> None:
    """Plan an experiment and store it. Its plan never changes afterwards.

    Example: `stagesvc create trial --groups A,B,C --delta 0.5 --delta-star 1`
    """
    with progress_bar("Planning") as progress:
        status = lab.create(
            name, **layout, **margins, **source, control=control, unit=unit, progress=progress
        )
    emit(status, json, show_created)


def simulate_command(
    layout: LayoutFlags,
    margins: MarginFlags,
    source: SourceFlags,
    computer: Computer,
    means: Annotated[str, option("The true means, one a group.", metavar="M,M")],
    sd: Annotated[
        str, option("The true standard deviations: one for all, or one a group.", metavar="S,S")
    ],
    errors: Annotated[Errors | None, option("The errors' shape. Default: normal.")] = None,
    cap: Annotated[
        int | None, option("Cut a study short at this many observations in all.", metavar="N")
    ] = None,
    json: Json = False,
) -> None:
    """Run the whole procedure on simulated data, and count the verdicts.

    Here --runs is the number of simulated studies.

    Example: `stagesvc simulate --groups 2 --delta 0.5 --delta-star 1 --means 0,2 --sd 1,3`
    """
    with progress_bar("Simulating") as progress:
        simulation = computer.simulate(
            **layout,
            **margins,
            **source,
            means=numbers(means, "means"),
            sd=numbers(sd, "sd"),
            errors=errors,
            cap=cap,
            progress=progress,
        )
    emit(simulation, json, show_simulation)


def table_command(
    computer: Computer,
    groups: Annotated[str | None, option("Numbers of groups.", metavar="K,K")] = None,
    n0: Annotated[str | None, option("First-stage sizes.", metavar="N,N")] = None,
    margin_ratio: Annotated[str | None, option("Values of δ/δ*.", metavar="R,R")] = None,
    effect_size: Annotated[str | None, option("Values of δ*/√z.", metavar="E,E")] = None,
    alpha: Annotated[str | None, option("Levels.", metavar="A,A")] = None,
    configuration: Annotated[
        Configuration | None, option("The pattern of means. Default: worst.")
    ] = None,
    output: Annotated[
        str | None, option("Write a .csv or .xlsx file.", "--output", "-o", metavar="FILE")
    ] = None,
    json: Json = False,
) -> None:
    """Tabulate critical values and powers. What you leave out follows the paper's grid.

    Example: `stagesvc table --groups 3,4 --n0 10 --alpha 0.05 -o table.csv`
    """
    format = outputs.format_of(output or "-", outputs.TABLE_FORMATS)
    with progress_bar("Tabulating") as progress:
        rows = computer.table(
            groups=_whole(numbers(groups, "groups")),
            n0=_whole(numbers(n0, "n0")),
            margin_ratio=numbers(margin_ratio, "margin_ratio"),
            effect_size=numbers(effect_size, "effect_size"),
            alpha=numbers(alpha, "alpha"),
            configuration=configuration,
            progress=progress,
        )
    if output is not None:
        save(output, outputs.table_file(rows, format))
        complain(f"Wrote {counted(len(rows), 'row')} to {output}.")
    if json or output is None:
        emit({"rows": rows}, json, lambda _: show_critical_values(rows))


def _whole(values: list[float] | None) -> list[Any] | None:
    """A fraction stays as it is, for the service to refuse."""
    return values and [int(each) if each.is_integer() else each for each in values]
