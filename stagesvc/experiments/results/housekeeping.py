"""A database as a whole: its list of experiments, deletions, tokens and backups."""

from dataclasses import dataclass
from typing import Literal

from stagesvc.common.result import Result
from stagesvc.experiments.results.status import State
from stagesvc.stats.question import Verdict

Role = Literal["read", "record", "manage"]


@dataclass(frozen=True, kw_only=True)
class Summary:
    """An experiment in a list."""

    name: str
    """The experiment's name."""
    state: State
    """stage_one, stage_two, ready or finalized."""
    groups: int
    """How many groups it has."""
    count: int
    """Its valid observations."""
    to_measure: int
    """How many can be measured now."""
    created_at: str
    """When it was created, in UTC."""
    created_by: str
    """Who created it."""
    question: str = "spread"
    """What the study asks: spread or within."""
    verdict: Verdict | None = None
    """Once it is finalized; with several effects, `different` if any is."""
    objective: str | None = None
    """What the study is for."""
    archived: bool = False
    """Whether it is left out of the usual list."""


@dataclass(frozen=True, kw_only=True)
class ExperimentPage(Result):
    """Some or all of the experiments."""

    experiments: tuple[Summary, ...]
    """Oldest first."""
    next: int | None
    """What to pass as `after` for the following page; None on the last."""


@dataclass(frozen=True, kw_only=True)
class Deletion(Result):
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


@dataclass(frozen=True, kw_only=True)
class Token(Result):
    """Someone's access to a server, without its secret."""

    name: str
    """Whose it is; the history shows this name."""
    role: Role
    """read looks; record also logs and corrects; manage also creates and decides."""
    created_at: str
    """When it was issued, in UTC."""
    revoked_at: str | None
    """When it was revoked, if it was."""
    expires_at: str | None = None
    """When it stops working, if it was issued for a time."""


@dataclass(frozen=True, kw_only=True)
class NewToken(Token):
    """A token that has just been issued."""

    token: str
    """The secret. It is shown this once, and only its hash is stored."""


@dataclass(frozen=True, kw_only=True)
class Backup(Result):
    """A copy of a whole SQLite database."""

    file: str
    """Where it is."""
    database: str
    """The file that was copied."""
    bytes: int
    """Its size."""
    experiments: int
    """How many it holds, archived ones included."""
