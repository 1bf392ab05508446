"""Commands that keep the list of experiments tidy."""

from typing import Annotated

from stagesvc.cli.flags import Json, Lab, Name, argument, option
from stagesvc.cli.terminal import emit, say
from stagesvc.cli.views.records import show_deleted, show_deletions
from stagesvc.common.names import quoted


def note_command(
    name: Name, text: Annotated[str, argument("TEXT", "The note.")], lab: Lab, json: Json = False
) -> None:
    """Add a note to the history and the report, before or after the decision.

    Example: `stagesvc note trial "Balance recalibrated at noon"`
    """
    emit(lab.note(name, text), json, lambda status: say(f"Noted in {quoted(status.name)}."))


def rename_command(
    name: Name,
    new_name: Annotated[str, argument("NEW", "Its new name.")],
    lab: Lab,
    json: Json = False,
) -> None:
    """Give an experiment another name. The history keeps the old one.

    Example: `stagesvc rename trial trial-2026`
    """
    emit(lab.rename(name, new_name), json, lambda status: say(f"Renamed to {quoted(status.name)}."))


def archive_command(
    name: Name,
    lab: Lab,
    undo: Annotated[bool, option("Take it out of the archive.", "--undo")] = False,
    json: Json = False,
) -> None:
    """Take an experiment out of the usual list, and close it to observations. Nothing is lost.

    Example: `stagesvc archive trial`
    """
    outcome = "is in use again." if undo else "is archived. `stagesvc list --archived` shows it."
    emit(lab.archive(name, undo=undo), json, lambda status: say(f"{quoted(status.name)} {outcome}"))


def delete_command(
    name: Name,
    lab: Lab,
    yes: Annotated[bool, option("Confirm it: this cannot be undone.", "--yes")] = False,
    json: Json = False,
) -> None:
    """Delete an empty or archived experiment for good. A record of who deleted it remains.

    Example: `stagesvc delete trial --yes`
    """
    emit(lab.delete(name, yes=yes), json, show_deleted)


def deletions_command(lab: Lab, json: Json = False) -> None:
    """Show who deleted which experiments, and when.

    Example: `stagesvc deletions`
    """
    found = lab.deletions()
    emit({"deletions": found}, json, lambda _: show_deletions(found))
