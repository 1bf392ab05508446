"""The export format: a whole experiment in one JSON document, and its replay."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from stagesvc.experiments.record.lifecycle import Tally, place, samples_of, status_of, tally_of
from stagesvc.experiments.results import Entry, Measurement, Observation, Protocol, Status
from stagesvc.stats.question import AnyDecision
from stagesvc.storage.rows import ObservationRow

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Source:
    """An imported file as it last stood, by which `--sync` recognises it."""

    number: int
    """Of the entry that first imported it."""
    filename: str | None = None
    sheet: str | None = None
    """Of a workbook."""
    stage: int | None = None
    """The stage that all of its rows claim, if they claim one."""
    places: tuple[tuple[int, ...], ...]
    """For each cell, the id of the observation in each of its rows; 0 for a row left empty."""


@dataclass(frozen=True, kw_only=True)
class Archive:
    format: Literal["stagesvc-experiment"] = "stagesvc-experiment"
    format_version: int = FORMAT_VERSION
    name: str
    protocol: Protocol
    history: tuple[Entry, ...]
    observations: tuple[Measurement, ...]
    """As first recorded; the history holds the corrections."""
    sources: tuple[Source, ...]
    decision: AnyDecision | None


def latest_values(history: Iterable[Entry]) -> dict[int, float | None]:
    """By id, the present value of each amended observation; None for a void one."""
    return {entry.amendment.id: entry.amendment.new_value for entry in history if entry.amendment}


class Replay:
    """The present state of an archive, worked out from first records and history alone."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self._plan = archive.protocol.plan
        self._cell = {name: cell for cell, name in enumerate(self._plan.layout.cells)}
        self._amended = latest_values(archive.history)

    def rows(self) -> Iterator[ObservationRow]:
        for each in self.archive.observations:
            yield ObservationRow(
                each.id,
                self._cell[each.group],
                each.value,
                self._amended.get(each.id, each.value),
            )

    @cached_property
    def samples(self) -> list[list[float]]:
        """Each cell's valid values in recorded order, surplus included."""
        return samples_of(self.rows(), len(self._cell))

    @cached_property
    def tallies(self) -> list[Tally]:
        return [tally_of(len(values), values, self._plan.n0) for values in self.samples]

    @cached_property
    def status(self) -> Status:
        archive = self.archive
        return status_of(
            archive.name,
            archive.protocol,
            self.tallies,
            latest_id=len(archive.observations),
            finalized=archive.decision is not None,
        )

    def observations(self) -> Iterator[Observation]:
        return place(self.rows(), self.status, self.archive.decision, {})
