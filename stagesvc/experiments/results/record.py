"""What an experiment keeps: its protocol, its observations and its history."""

from dataclasses import dataclass, field
from typing import Literal

from stagesvc.common.result import Result
from stagesvc.stats.question import AnyPlan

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


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """All that is frozen when an experiment is created."""

    plan: AnyPlan
    """The plan."""
    control: str | None = None
    """The group that every other is compared with, if there is one."""
    unit: str | None = None
    """Of the values."""
    objective: str | None = None
    """What the study is for."""
    created_at: str
    """When it was created, in UTC."""
    created_by: str
    """Who created it."""
    version: str
    """Of the program that made the plan."""


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """An observation as it was first recorded."""

    id: int
    """Its number in the experiment, from 1."""
    group: str
    """Its group."""
    value: float
    """Before any correction."""
    sample: str | None = None
    """The id of what was measured, if one was given."""
    details: dict[str, str] = field(default_factory=dict, hash=False)
    """Other facts as text, such as a file's columns for the analyst and the date."""


@dataclass(frozen=True, kw_only=True)
class Observation:
    """An observation as it stands now."""

    id: int
    """What `correct` and `void` take."""
    group: str
    """Its group."""
    value: float | None
    """After any correction; None once void."""
    recorded_value: float
    """As first recorded."""
    stage: int | None
    """1 or 2; None once void."""
    surplus: bool
    """Whether it is past its group's required size, and so kept but not used."""
    sample: str | None = None
    """The id of what was measured, if one was given."""
    details: dict[str, str] = field(default_factory=dict, hash=False)
    """Other facts as text, such as a file's columns for the analyst and the date."""
    suspect: bool = False
    """Whether it looks mistyped, and has not been confirmed."""


@dataclass(frozen=True, kw_only=True)
class ObservationPage(Result):
    """Some or all of an experiment's observations."""

    observations: tuple[Observation, ...]
    """In recorded order."""
    next: int | None
    """What to pass as `after` for the following page; None on the last."""


@dataclass(frozen=True, kw_only=True)
class Amendment:
    """A correction, or a void when `new_value` is None."""

    id: int
    """The observation's id."""
    group: str
    """Its group."""
    old_value: float
    """Its value before."""
    new_value: float | None
    """Its value after."""
    in_stage_one: bool
    """Whether it was in the first stage, which sets the required size."""
    required_before: int | None
    """Its group's required size before, if that was known."""
    required_after: int | None
    """The required size after."""
    after_a_look: bool = False
    """Whether an early look had been judged by then."""


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One change to an experiment. Entries are only ever added."""

    number: int
    """Its place in the history, from 1."""
    kind: EntryKind
    """What was done."""
    at: str
    """When, in UTC."""
    by: str
    """Who did it."""
    reason: str | None = None
    """Why, if a reason was given."""
    first_id: int | None = None
    """The id of the first observation that it added."""
    last_id: int | None = None
    """The id of the last."""
    filename: str | None = None
    """Of an imported file."""
    amendment: Amendment | None = None
    """What a correction or a void changed."""
    cut_short: bool = False
    """Whether a decision came before the study was complete."""
    text: str | None = None
    """A note; or for a renaming or a restoration, the name that the experiment had before."""
    confirmed_id: int | None = None
    """The suspect observation that was found to be right."""


@dataclass(frozen=True, kw_only=True)
class HistoryEntry(Entry):
    """One change to an experiment, as the history shows it."""

    summary: str
    """The change in a sentence."""
    observations: tuple[Measurement, ...] = ()
    """What the entry added, if that was at most 100; `observations` lists them all."""


@dataclass(frozen=True, kw_only=True)
class HistoryPage(Result):
    """Some or all of an experiment's history."""

    entries: tuple[HistoryEntry, ...]
    """Oldest first."""
    next: int | None
    """What to pass as `after` for the following page; None on the last."""


@dataclass(frozen=True, kw_only=True)
class Verification(Result):
    """Whether a stored decision follows from the stored observations and history."""

    name: str
    """The experiment's name."""
    verified: bool
    """True if it does."""
    differences: tuple[str, ...]
    """Each thing that does not agree, in words."""
    decided_with: str
    """The version of stagesvc that decided."""
    verified_with: str
    """The version that recomputed the decision."""
