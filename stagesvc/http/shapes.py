"""The fields of each request's body or query. The names are those of the flags."""

from collections.abc import Mapping, Sequence
from typing import NotRequired, Required

from typing_extensions import TypedDict

from stagesvc.companions.options import AnomKeywords, CompareKeywords
from stagesvc.experiments.keywords import (
    CreateKeywords,
    PlanKeywords,
    SimulateKeywords,
    TestKeywords,
)
from stagesvc.experiments.outputs import ExportFormat
from stagesvc.experiments.results import Role
from stagesvc.files.options import ReadKeywords
from stagesvc.stats.design import TableRow


class Nothing(TypedDict):
    pass


class OwnTable(TypedDict, total=False):
    table: Sequence[TableRow] | None
    """The rows of your own table of critical values."""


class PlanRequest(PlanKeywords, OwnTable, total=False):
    pilot: Mapping[str, Sequence[float]] | None
    """Pilot values by group, to take the standard deviations from."""


class SimulateRequest(SimulateKeywords, OwnTable, total=False):
    pass


class CreateRequest(CreateKeywords, OwnTable, total=False):
    name: Required[str]


class NewObservation(TypedDict):
    group: str
    """In a factorial layout, a cell such as low/1."""
    value: float
    sample: NotRequired[str | None]
    """The id of what was measured."""
    details: NotRequired[Mapping[str, str] | None]
    """Other facts, as text."""


class LogRequest(TypedDict):
    observations: Sequence[NewObservation]
    """In the order measured. All are stored, or none."""


class VoidRequest(TypedDict):
    id: int
    """The observation's id."""
    reason: str
    """Why; it goes into the history."""


class CorrectRequest(VoidRequest):
    value: float


class FinalizeRequest(TypedDict, total=False):
    cut_short: bool | None
    """Decide an unfinished experiment now, by the single stage, with less power."""
    reason: str | None


class DescribeRequest(TypedDict, total=False):
    data: Mapping[str, Sequence[float | None]] | None
    """The values by group; null is a missing value."""
    experiment: str | None
    """A finalized experiment, in place of data."""


class AnalyzeRequest(DescribeRequest, TestKeywords, total=False):
    pass


class CompareRequest(DescribeRequest, CompareKeywords, total=False):
    pass


class AnomRequest(DescribeRequest, AnomKeywords, total=False):
    pass


class RevokeRequest(TypedDict):
    name: str


class TokenRequest(RevokeRequest):
    role: Role


class PageQuery(TypedDict, total=False):
    after: int
    """The `next` of the page before."""
    limit: int
    """The most to return: 1,000 by default, and up to 10,000."""


class StatusQuery(TypedDict, total=False):
    budget: int
    """Also say how best to divide this many further observations."""


class ImportQuery(ReadKeywords, total=False):
    filename: str
    """The file's name, for the history and for `sync` to know it by."""
    sync: bool
    """The file is the whole sheet: add only its new values."""
    append: bool
    """Add every value, even if the file repeats stored ones."""
    dry_run: bool
    """Show how the file is read, and store nothing."""


class FormatQuery(TypedDict, total=False):
    format: ExportFormat
    """Default: json."""


class SheetQuery(FormatQuery, total=False):
    seed: int
    """Sets the random order."""


class RestoreQuery(TypedDict, total=False):
    name: str
    """Store it under this name rather than its own."""
