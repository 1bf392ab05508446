"""What the service answers with. The fields are the JSON."""

from dataclasses import dataclass, field
from typing import Literal

from stagesvc.files.dataset import Reading
from stagesvc.stats.forecasts import Allocation
from stagesvc.stats.layout import Factor
from stagesvc.stats.question import AnyPlan, Procedure, Verdict
from stagesvc.stats.results import Conclusion as Conclusion  # released from here

State = Literal["stage_one", "stage_two", "ready", "finalized"]
EntryKind = Literal[
    "created",
    "logged",
    "imported",
    "corrected",
    "voided",
    "confirmed",
    "finalized",
    "noted",
    "renamed",
    "archived",
    "unarchived",
    "restored",
]
Role = Literal["read", "record", "manage"]


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """All that is frozen when an experiment is created."""

    plan: AnyPlan
    control: str | None = None
    unit: str | None = None
    objective: str | None = None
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
class IncompleteSample:
    """A sample of a paired study that does not count yet."""

    sample: str
    """Its id."""
    missing: tuple[str, ...]
    """The groups that have not measured it."""


@dataclass(frozen=True, kw_only=True)
class SuspectValue:
    """A value that looks mistyped. It stays flagged until it is corrected, voided or confirmed."""

    id: int
    """The observation's id."""
    group: str
    """Its group."""
    value: float
    """Its present value."""
    message: str
    """Why it is suspect, in a sentence."""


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
    look: int = 1
    """The look that `required` and `to_measure` are for."""
    complete_samples: int | None = None
    """In a paired study, how many samples every group has measured."""
    incomplete_samples: tuple[IncompleteSample, ...] = ()
    """The first 100 of the others, those nearest to complete first."""
    suspects: tuple[SuspectValue, ...] = ()
    """The values that look mistyped."""
    objective: str | None = None
    """What the study is for."""
    archived: bool = False
    """Whether it is left out of the usual list, and takes no observations."""
    verdict: Verdict | None = None
    """Once it is finalized; with several effects, `different` if any is."""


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
    after_a_look: bool = False
    """Whether an early look had been judged by then."""


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """An observation as it was first recorded."""

    id: int
    group: str
    value: float
    sample: str | None = None
    """The id of what was measured, if one was given."""
    details: dict[str, str] = field(default_factory=dict, hash=False)
    """Other facts as text, such as a file's columns for the analyst and the date."""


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
    text: str | None = None
    """A note; or for a renaming or a restoration, the name that the experiment had before."""
    confirmed_id: int | None = None
    """The suspect observation that was found to be right."""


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
    sample: str | None = None
    """The id of what was measured, if one was given."""
    details: dict[str, str] = field(default_factory=dict, hash=False)
    """Other facts as text, such as a file's columns for the analyst and the date."""
    suspect: bool = False
    """Whether it looks mistyped, and has not been confirmed."""


@dataclass(frozen=True, kw_only=True)
class Summary:
    name: str
    state: State
    groups: int
    count: int
    to_measure: int
    created_at: str
    created_by: str
    question: str = "spread"
    """What the study asks: spread or within."""
    verdict: Verdict | None = None
    """Once it is finalized; with several effects, `different` if any is."""
    objective: str | None = None
    """What the study is for."""
    archived: bool = False
    """Whether it is left out of the usual list."""


@dataclass(frozen=True, kw_only=True)
class Deletion:
    """What remains of a deleted experiment."""

    name: str
    """Its last name."""
    observations: int
    """How many it had."""
    verdict: Verdict | None
    """Its verdict, if it had one."""
    created_at: str
    """When it was created."""
    at: str
    """When it was deleted."""
    by: str
    """Who deleted it."""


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
    sample: str | None = None
    """An id that no other run has; in a paired study, one that the sample's runs share."""


@dataclass(frozen=True, kw_only=True)
class RunSheet:
    name: str
    seed: int
    factors: tuple[Factor, ...]
    runs: tuple[Run, ...]
    """The measurements still needed, in the order in which to take them."""
    unit: str | None = None
    """Of the values."""


@dataclass(frozen=True, kw_only=True)
class Token:
    name: str
    role: Role
    created_at: str
    revoked_at: str | None
    expires_at: str | None = None
    """When it stops working, if it was issued for a time."""


@dataclass(frozen=True, kw_only=True)
class NewToken(Token):
    token: str
    """The secret. It is shown this once, and only its hash is stored."""


@dataclass(frozen=True, kw_only=True)
class Backup:
    """A copy of a whole SQLite database."""

    file: str
    """Where it is."""
    bytes: int
    """Its size."""
    experiments: int
    """How many it holds, archived ones included."""
