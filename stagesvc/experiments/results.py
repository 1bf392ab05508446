"""What the service answers with. The fields are the JSON."""

from dataclasses import dataclass
from typing import Literal

from stagesvc.files.dataset import Reading
from stagesvc.stats.forecasts import Allocation
from stagesvc.stats.layout import Factor
from stagesvc.stats.question import AnyPlan, Procedure
from stagesvc.stats.results import Conclusion as Conclusion  # released from here

State = Literal["stage_one", "stage_two", "ready", "finalized"]
EntryKind = Literal["created", "logged", "imported", "corrected", "voided", "finalized"]
Role = Literal["read", "record", "manage"]


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """All that is frozen when an experiment is created."""

    plan: AnyPlan
    control: str | None = None
    unit: str | None = None
    created_at: str
    created_by: str
    version: str


@dataclass(frozen=True, kw_only=True)
class GroupStatus:
    name: str
    count: int
    required: int | None
    """None until the group's first stage is in, and while all of that stage is one value."""
    remaining: int | None
    variance: float | None
    to_measure: int
    """What can be measured now: the rest of stage one, or `remaining`."""
    surplus: int


@dataclass(frozen=True, kw_only=True)
class Status:
    name: str
    state: State
    next_step: str
    count: int
    latest_id: int
    """Of the last observation recorded, void or not; 0 if there is none."""
    groups: tuple[GroupStatus, ...]
    plan: AnyPlan
    control: str | None
    unit: str | None
    created_at: str
    created_by: str
    warnings: tuple[str, ...]
    allocation: Allocation | None = None


@dataclass(frozen=True, kw_only=True)
class Receipt(Status):
    """The status after new observations. Their ids run from `first_id` to `last_id`."""

    added: int
    first_id: int | None
    last_id: int | None


@dataclass(frozen=True, kw_only=True)
class ImportedGroup:
    name: str
    added: int
    already_stored: int
    first_values: tuple[float, ...]
    """The first few values read, to check the reading by eye."""


@dataclass(frozen=True, kw_only=True)
class ImportReceipt(Receipt):
    """In a dry run, `added` is what would be added and the status is the present one."""

    dry_run: bool
    missing: int
    already_stored: int
    imported: tuple[ImportedGroup, ...]
    reading: Reading
    refusal: str | None = None
    """In a dry run, why the real import would be refused."""


@dataclass(frozen=True, kw_only=True)
class Amendment:
    """A correction, or a void when `new_value` is None."""

    id: int
    group: str
    old_value: float
    new_value: float | None
    in_stage_one: bool
    required_before: int | None
    required_after: int | None


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """An observation as it was first recorded."""

    id: int
    group: str
    value: float


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One change to an experiment. Entries are only ever added."""

    number: int
    kind: EntryKind
    at: str
    by: str
    reason: str | None = None
    first_id: int | None = None
    last_id: int | None = None
    filename: str | None = None
    amendment: Amendment | None = None
    cut_short: bool = False


@dataclass(frozen=True, kw_only=True)
class HistoryEntry(Entry):
    summary: str
    observations: tuple[Measurement, ...] = ()
    """What the entry added, if that was at most 100; `observations` lists them all."""


@dataclass(frozen=True, kw_only=True)
class AmendmentReceipt(Status):
    entry: HistoryEntry


@dataclass(frozen=True, kw_only=True)
class Observation:
    id: int
    group: str
    value: float | None
    """After any correction; None once void."""
    recorded_value: float
    stage: int | None
    """1 or 2; None once void."""
    surplus: bool


@dataclass(frozen=True, kw_only=True)
class Summary:
    name: str
    state: State
    groups: int
    count: int
    to_measure: int
    created_at: str
    created_by: str


# In each page, `next` is what to pass as `after` for the following page; None on the last.
@dataclass(frozen=True, kw_only=True)
class ExperimentPage:
    experiments: tuple[Summary, ...]
    next: int | None


@dataclass(frozen=True, kw_only=True)
class ObservationPage:
    observations: tuple[Observation, ...]
    next: int | None


@dataclass(frozen=True, kw_only=True)
class HistoryPage:
    entries: tuple[HistoryEntry, ...]
    next: int | None


@dataclass(frozen=True, kw_only=True)
class EffectOutlook:
    name: str
    power: float
    planned_power: float


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """What a decision now would be worth. It uses variances only, and so shows no mean."""

    name: str
    question: str = "spread"
    procedure: Procedure
    n0: int
    z: float
    effects: tuple[EffectOutlook, ...]


@dataclass(frozen=True, kw_only=True)
class Verification:
    name: str
    verified: bool
    differences: tuple[str, ...]
    decided_with: str
    verified_with: str


@dataclass(frozen=True, kw_only=True)
class Run:
    group: str
    stage: int


@dataclass(frozen=True, kw_only=True)
class RunSheet:
    name: str
    seed: int
    factors: tuple[Factor, ...]
    runs: tuple[Run, ...]
    """The measurements still needed, in the order in which to take them."""


@dataclass(frozen=True, kw_only=True)
class Token:
    name: str
    role: Role
    created_at: str
    revoked_at: str | None


@dataclass(frozen=True, kw_only=True)
class NewToken(Token):
    token: str
    """The secret. It is shown this once, and only its hash is stored."""
