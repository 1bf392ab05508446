"""Commands that start from a design."""

from typing import Annotated, Any

from stagesvc.cli.flags import Computer, Json, Lab, Name, option
from stagesvc.cli.setting_flags import flags_of
from stagesvc.cli.terminal import complain, emit, progress_bar
from stagesvc.cli.views.plans import show_plan, show_simulation
from stagesvc.cli.views.spread import show_critical_values
from stagesvc.cli.views.status import show_created
from stagesvc.common.names import counted
from stagesvc.experiments import outputs
from stagesvc.experiments.keywords import (
    CreateKeywords,
    PlanKeywords,
    SimulateKeywords,
    for_a_chart,
)
from stagesvc.files.disk import save
from stagesvc.plots import check_plot, save_plot
from stagesvc.stats.forecasts import PilotSettings
from stagesvc.stats.spread.design import TableKeywords, TableSettings


def plan_command(
    settings: Annotated[dict[str, Any], flags_of(PlanKeywords, TableSettings, PilotSettings)],
    computer: Computer,
    plot: Annotated[
        str | None,
        option(
            "Draw power and, with --sd or --cv, cost against n0 (.png, .svg or .pdf).",
            metavar="FILE",
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Plan a study and forecast its size, without storing anything.

    Example: `stagesvc plan --groups 3 --within 2 --sd 1.5,1.8,2.4`
    """
    check_plot(plot)
    with progress_bar("Planning") as progress:
        plan = computer.plan(**for_a_chart(settings) if plot else settings, progress=progress)
    save_plot(plan, plot)
    emit(plan, json, show_plan)


def create_command(
    name: Name,
    settings: Annotated[dict[str, Any], flags_of(CreateKeywords, TableSettings)],
    lab: Lab,
    json: Json = False,
) -> None:
    """Plan an experiment and store it. Its plan never changes afterwards.

    Example: `stagesvc create trial --groups A,B,C --within 2`
    """
    with progress_bar("Planning") as progress:
        status = lab.create(name, **settings, progress=progress)
    emit(status, json, show_created)


def simulate_command(
    settings: Annotated[dict[str, Any], flags_of(SimulateKeywords, TableSettings)],
    computer: Computer,
    json: Json = False,
) -> None:
    """Run the whole procedure on simulated data, and count the verdicts.

    Example: `stagesvc simulate --groups 2 --within 2 --means 0,0.5 --sd 1,3`
    """
    with progress_bar("Simulating") as progress:
        simulation = computer.simulate(**settings, progress=progress)
    emit(simulation, json, show_simulation)


def table_command(
    settings: Annotated[dict[str, Any], flags_of(TableKeywords)],
    computer: Computer,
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
        rows = computer.table(**settings, progress=progress)
    if output is not None:
        save(output, outputs.table_file(rows, format))
        complain(f"Wrote {counted(len(rows), 'row')} to {output}.")
    if json or output is None:
        emit({"rows": rows}, json, lambda _: show_critical_values(rows))
