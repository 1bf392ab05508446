"""Commands that list what is stored."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, TypeVar

from stagesvc import limits
from stagesvc.cli.flags import Json, Lab, Name, option
from stagesvc.cli.terminal import emit, say, show_table
from stagesvc.experiments.results import (
    ExperimentPage,
    HistoryPage,
    Observation,
    ObservationPage,
)
from stagesvc.number_formatting import exact, size

_Page = TypeVar("_Page", ExperimentPage, HistoryPage, ObservationPage)


def list_command(
    lab: Lab,
    search: Annotated[
        str | None,
        option("Words to find in names, objectives, groups and notes.", metavar="TEXT"),
    ] = None,
    archived: Annotated[bool, option("List the archived ones instead.", "--archived")] = False,
    json: Json = False,
) -> None:
    """List the experiments, with their verdicts.

    Example: `stagesvc list`
    """
    pages = _pages(partial(lab.list, search=search, archived=archived))
    found = ExperimentPage(
        experiments=tuple(e for page in pages for e in page.experiments), next=None
    )
    if found.experiments or json:
        emit(found, json, _show_experiments)
    elif search or archived:
        say(f"No experiment {'in the archive' if archived else 'in use'} fits.")
    else:
        say("There are no experiments here yet. Start one with `stagesvc create`.")


def observations_command(
    name: Name,
    lab: Lab,
    group: Annotated[str | None, option("Only this group's.", metavar="GROUP")] = None,
    json: Json = False,
) -> None:
    """List the observations, with the ids that `correct` and `void` take.

    Example: `stagesvc observations trial --group A`
    """
    if group is not None:
        layout = lab.status(name).plan.layout
        group = layout.cells[layout.cell_index(group)]
    pages = _pages(partial(lab.observations, name))
    found = tuple(
        each for page in pages for each in page.observations if group in (None, each.group)
    )
    emit(ObservationPage(observations=found, next=None), json, _show_observations)


def history_command(name: Name, lab: Lab, json: Json = False) -> None:
    """Show who did what, when and why.

    Example: `stagesvc history trial`
    """
    found = tuple(each for page in _pages(partial(lab.history, name)) for each in page.entries)
    emit(HistoryPage(entries=found, next=None), json, _show_history)


def _pages(fetch: Callable[..., _Page]) -> Iterator[_Page]:
    after: int | None = 0
    while after is not None:
        page = fetch(after=after, limit=limits.MAX_PAGE)
        yield page
        after = page.next


def _show_experiments(page: ExperimentPage) -> None:
    show_table(
        ["Experiment", "State", "Verdict", "Created", "Groups", "Observations", "To measure"],
        (
            [
                each.name,
                each.state.replace("_", " "),
                each.verdict or "",
                each.created_at[:10],
                *map(size, (each.groups, each.count, each.to_measure)),
            ]
            for each in page.experiments
        ),
        text_columns=4,
    )


def _show_observations(page: ObservationPage) -> None:
    if not page.observations:
        say("There are no observations yet. Add some with `stagesvc log` or `stagesvc import`.")
        return
    show_table(
        ["Id", "Group", "Sample", "Stage", "Value", "Note"],
        map(_observation_row, page.observations),
        text_columns=6,
    )


def _observation_row(each: Observation) -> list[str]:
    notes = ["surplus"] * each.surplus + ["looks mistyped"] * each.suspect
    if each.value != each.recorded_value:
        change = "void" if each.value is None else "corrected"
        notes.append(f"{change}, first recorded as {exact(each.recorded_value)}")
    value = "-" if each.value is None else exact(each.value)
    notes += [f"{name}: {text}" for name, text in each.details.items()]
    stage = str(each.stage or "-")
    return [str(each.id), each.group, each.sample or "", stage, value, "; ".join(notes)]


def _show_history(page: HistoryPage) -> None:
    for entry in page.entries:
        reason = f" Reason: {entry.reason}" if entry.reason else ""
        say(f"{entry.at}  {entry.by}  {entry.summary}{reason}", indent="    ")
        for each in entry.observations:
            say(
                f"    id {each.id}  {each.group}  {exact(each.value)}  {each.sample or ''}".rstrip()
            )
