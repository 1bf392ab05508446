"""Commands that list what is stored."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, TypeVar

from stagesvc.cli.flags import Json, Lab, Name, option
from stagesvc.cli.terminal import emit, say
from stagesvc.cli.views.records import show_experiments, show_history, show_observations
from stagesvc.common import limits
from stagesvc.experiments.results import (
    ExperimentPage,
    HistoryPage,
    ObservationPage,
)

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
        emit(found, json, show_experiments)
    elif search or archived:
        say(f"No experiment {'in the archive' if archived else 'in use'} fits.")
    elif lab.list(archived=True, limit=1).experiments:
        say("Every experiment here is archived. `stagesvc list --archived` shows them.")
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
    emit(ObservationPage(observations=found, next=None), json, show_observations)


def history_command(name: Name, lab: Lab, json: Json = False) -> None:
    """Show who did what, when and why.

    Example: `stagesvc history trial`
    """
    found = tuple(each for page in _pages(partial(lab.history, name)) for each in page.entries)
    emit(HistoryPage(entries=found, next=None), json, show_history)


def _pages(fetch: Callable[..., _Page]) -> Iterator[_Page]:
    after: int | None = 0
    while after is not None:
        page = fetch(after=after, limit=limits.MAX_PAGE)
        yield page
        after = page.next
