"""The export format: a whole experiment in one JSON document, and its replay."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from stagesvc import documents
from stagesvc.common.result import Result
from stagesvc.experiments.record.course import Outcome, Settled, settle, values_of
from stagesvc.experiments.record.lifecycle import place, positions_of, status_of
from stagesvc.experiments.record.sample_ids import export_id
from stagesvc.experiments.record.screening import first_stage_suspects
from stagesvc.experiments.results import Entry, Measurement, Observation, Protocol, Status
from stagesvc.stats.question import AnyDecision
from stagesvc.storage.rows import ObservationRow

FORMAT_VERSION = 2


@dataclass(frozen=True, kw_only=True)
class Source:
    """An imported file as it last stood, by which `--sync` recognises it."""

    number: int
    """Of the entry that first imported it."""
    filename: str | None = None
    """The file's name, if it had one."""
    sheet: str | None = None
    """Of a workbook."""
    stage: int | None = None
    """The stage that all of its rows claim, if they claim one."""
    places: tuple[tuple[int, ...], ...]
    """For each cell, the id of the observation in each of its rows; 0 for a row left empty."""

    @property
    def label(self) -> tuple[str | None, str | None]:
        return self.filename, self.sheet


@dataclass(frozen=True, kw_only=True)
class Archive(Result):
    """A whole experiment, which `restore` stores again."""

    format: Literal["stagesvc-experiment"] = "stagesvc-experiment"
    """It marks the document as an export."""
    format_version: int = FORMAT_VERSION
    """A program refuses a version that is newer than its own."""
    name: str
    """The experiment's name."""
    protocol: Protocol
    """The plan, and all else that was frozen at creation."""
    history: tuple[Entry, ...]
    """Every change, oldest first."""
    observations: tuple[Measurement, ...]
    """As first recorded; the history holds the corrections."""
    sources: tuple[Source, ...]
    """The imported files."""
    decision: AnyDecision | None
    """None until it is finalized."""


def latest_values(history: Iterable[Entry]) -> dict[int, float | None]:
    """By id, the present value of each amended observation; None for a void one."""
    return {entry.amendment.id: entry.amendment.new_value for entry in history if entry.amendment}


def confirmed_ids(history: Iterable[Entry]) -> set[int]:
    """The observations that someone has checked, which are suspect no longer."""
    return {entry.confirmed_id for entry in history if entry.confirmed_id}


class Replay:
    """The present state of an archive, worked out from first records and history alone."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self._plan = archive.protocol.plan
        self._cell = {name: cell for cell, name in enumerate(self._plan.layout.cells)}
        self._amended = latest_values(archive.history)

    def rows(self) -> Iterator[ObservationRow]:
        for each in self.archive.observations:
            value = self._amended.get(each.id, each.value)
            details = documents.encode(each.details) if each.details else None
            yield ObservationRow(
                each.id, self._cell[each.group], each.value, value, each.sample, details
            )

    @cached_property
    def settled(self) -> Settled:
        settled, decision = settle(self._plan, self.rows()), self.archive.decision
        if decision is None:
            checked = confirmed_ids(self.archive.history)
            found = first_stage_suspects(self._plan, dict(enumerate(settled.counted)))
            settled.course.suspects = [each for each in found if each.id not in checked]
        else:
            settled.course.outcome = Outcome.of(decision)
        return settled

    @cached_property
    def samples(self) -> list[list[float]]:
        """Each cell's values in the order in which they count, surplus included."""
        return values_of(self.settled.counted)

    @cached_property
    def status(self) -> Status:
        archive, (tallies, course, _) = self.archive, self.settled
        shelving = [e.kind for e in archive.history if e.kind in ("archived", "unarchived")]
        return status_of(
            archive.name,
            archive.protocol,
            tallies,
            course,
            latest_id=len(archive.observations),
            archived=shelving[-1:] == ["archived"],
        )

    def observations(self) -> Iterator[Observation]:
        _, course, counted = self.settled
        return place(self.rows(), self.status, course, positions_of(counted, {}))

    def exported_sample(self, observation: Observation) -> str:
        """The id by which an import knows this row of a table export."""
        return observation.sample or export_id(
            self.archive.protocol, observation.id, observation.recorded_value
        )
