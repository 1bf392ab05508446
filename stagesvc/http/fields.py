"""The fields of requests that are not settings. A name has one meaning in every operation."""

from collections.abc import Mapping, Sequence
from typing import Any, NotRequired

from typing_extensions import TypedDict

from stagesvc.experiments.outputs import ExportFormat
from stagesvc.stats.design import TableRow


class NewObservation(TypedDict):
    group: str
    """In a factorial layout, a cell such as low/1."""
    value: float
    sample: NotRequired[str | None]
    """The id of what was measured. A paired study needs it."""
    details: NotRequired[Mapping[str, str] | None]
    """Other facts, such as the operator or the batch, kept as text."""


AS_JSON: dict[str, Any] = {
    "table": Sequence[TableRow] | None,
    "pilot": Mapping[str, Sequence[float]] | None,
    "data": Mapping[str, Sequence[float | None]] | None,
    "observations": Sequence[NewObservation],
    "format": ExportFormat,
}
"""For the parameters that take more in Python, such as a file's path."""

HELP = {
    "after": "The `next` of the page before.",
    "append": "Add every value, even if the file repeats stored ones.",
    "archived": "List the archived experiments instead.",
    "budget": "Also say how best to divide this many further observations.",
    "cut_short": "Decide an unfinished experiment now, with less power.",
    "data": "The values by group; null is a missing value.",
    "dry_run": "Show how the file is read, and store nothing.",
    "experiment": "A finalized experiment, in place of data.",
    "expires": "The days for which it works.",
    "filename": "The file's name, for the history and for `sync` to know it by.",
    "format": "Default: json.",
    "id": "The observation's id.",
    "limit": "The most to return: 1,000 by default, and up to 10,000.",
    "observations": "In the order measured. All are stored, or none.",
    "pilot": "Pilot values by group, to take the standard deviations from.",
    "reason": "Why; it goes into the history.",
    "search": "Words that must all be in the name, the objective, a group's name or a note.",
    "seed": "Sets the random order.",
    "sync": "The file is the whole sheet: add only its new values.",
    "table": "The rows of your own table of critical values.",
    "undo": "Take it out of the archive.",
    "yes": "Must be true: deleting cannot be undone.",
}
