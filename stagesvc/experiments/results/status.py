"""Where an experiment stands, after a change or before the next."""

from dataclasses import dataclass
from typing import Literal

from stagesvc.common.result import Result
from stagesvc.experiments.results.record import HistoryEntry
from stagesvc.files.dataset import Reading
from stagesvc.stats.forecasts import Allocation
from stagesvc.stats.layout import Factor
from stagesvc.stats.question import AnyPlan, Procedure, Verdict

State = Literal["stage_one", "stage_two", "ready", "finalized"]


@dataclass(frozen=True, kw_only=True)
class GroupStatus:
    """How far one group has come."""

    name: str
    """The group's name."""
    count: int
    """Its valid observations."""
    required: int | None
    """None until the group's first stage is in, and while all of that stage is one value."""
    remaining: int | None
    """How many it lacks of `required`; None while that is."""
    variance: float | None
    """Of its first stage, on the scale analysed; None until that is in."""
    to_measure: int
    """What can be measured now: the rest of stage one, or `remaining`."""
    surplus: int
    """Observations past `required`, which are kept but not used."""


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
class Status(Result):
    """Where an experiment stands, and what to measure next. It shows no mean."""

    name: str
    """The experiment's name."""
    state: State
    """stage_one, stage_two, ready or finalized."""
    next_step: str
    """What to do now, in words."""
    count: int
    """The valid observations of all groups."""
    latest_id: int
    """Of the last observation recorded, void or not; 0 if there is none."""
    groups: tuple[GroupStatus, ...]
    """In the plan's order."""
    plan: AnyPlan
    """As it was frozen at creation."""
    control: str | None
    """The group that every other is compared with, if there is one."""
    unit: str | None
    """Of the values."""
    created_at: str
    """When it was created, in UTC."""
    created_by: str
    """Who created it."""
    warnings: tuple[str, ...]
    """What needs attention."""
    allocation: Allocation | None = None
    """The best use of a budget, if one was given."""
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
    """How many observations were stored."""
    first_id: int | None
    """The id of the first; None if there were none."""
    last_id: int | None
    """The id of the last."""


@dataclass(frozen=True, kw_only=True)
class ImportedGroup:
    """What an import held for one group."""

    name: str
    """The group's name."""
    added: int
    """Its new values."""
    already_stored: int
    """Its values that the experiment had already."""
    first_values: tuple[float, ...]
    """The first few values read, to check the reading by eye."""


@dataclass(frozen=True, kw_only=True)
class ImportReceipt(Receipt):
    """In a dry run, `added` is what would be added and the status is the present one."""

    dry_run: bool
    """Whether this is a preview, with nothing stored."""
    missing: int
    """The missing values that were skipped."""
    already_stored: int
    """The values that the experiment had already."""
    imported: tuple[ImportedGroup, ...]
    """The counts by group."""
    reading: Reading
    """How the file was read."""
    refusal: str | None = None
    """In a dry run, why the real import would be refused."""


@dataclass(frozen=True, kw_only=True)
class AmendmentReceipt(Status):
    """The status after a value was corrected, voided or confirmed."""

    entry: HistoryEntry
    """What went into the history."""


@dataclass(frozen=True, kw_only=True)
class EffectOutlook:
    """The power of one test, now and as planned."""

    name: str
    """The effect's name."""
    power: float
    """Of a decision now."""
    planned_power: float
    """Of the complete study."""


@dataclass(frozen=True, kw_only=True)
class Outlook(Result):
    """What a decision now would be worth. It uses variances only, and so shows no mean."""

    name: str
    """The experiment's name."""
    question: str = "spread"
    """What the study asks: spread or within."""
    procedure: Procedure
    """`two_stage` if the study is complete; otherwise it would be cut short."""
    n0: int
    """The first stage that the decision would use."""
    z: float
    """The z that it would use."""
    effects: tuple[EffectOutlook, ...]
    """The power of each test."""


@dataclass(frozen=True, kw_only=True)
class Run:
    """One measurement to take."""

    group: str
    """The group to measure."""
    stage: int
    """1 or 2."""
    sample: str | None = None
    """An id that no other run has; in a paired study, one that the sample's runs share."""


@dataclass(frozen=True, kw_only=True)
class RunSheet(Result):
    """The measurements still needed, in random order."""

    name: str
    """The experiment's name."""
    seed: int
    """It gives the same order again."""
    factors: tuple[Factor, ...]
    """The experiment's layout."""
    runs: tuple[Run, ...]
    """The measurements still needed, in the order in which to take them."""
    unit: str | None = None
    """Of the values."""
