"""One experiment inside one transaction: what is stored, and the only ways to add to it."""

import time
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Self, TypeVar

from sqlalchemy import Connection

from stagesvc import documents
from stagesvc.common import limits
from stagesvc.common.names import (
    clean_name,
    did_you_mean,
    findable_name,
    fits_a_url,
    quoted,
    refuse_invisible,
)
from stagesvc.errors import ConflictError, InputError, LimitError, NotFoundError, StorageError
from stagesvc.experiments.archive import Replay, Source, confirmed_ids
from stagesvc.experiments.record.course import (
    Course,
    Outcome,
    Tally,
    count_in_order,
    settle,
    values_of,
)
from stagesvc.experiments.record.lifecycle import archived_error, group_statuses, status_of
from stagesvc.experiments.record.screening import OUT_OF_STEP, first_stage_suspects
from stagesvc.experiments.results import Entry, EntryKind, Protocol, Status, SuspectValue
from stagesvc.stats.layout import Layout
from stagesvc.stats.question import AnyDecision
from stagesvc.stats.questions import question_of
from stagesvc.storage import experiments, observations
from stagesvc.storage.experiments import ExperimentRow
from stagesvc.storage.rows import ObservationRow
from stagesvc.version import __version__

_Document = TypeVar("_Document")
_MOST_FLAGGED = 50


def now() -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())


def new_name(name: object, what: str, field: str = "name") -> str:
    """The name of an experiment or token, which must fit in one part of a URL."""
    return refuse_invisible(stored_name(name, what, field), what, field)


def stored_name(name: object, what: str, field: str = "name") -> str:
    """As `new_name`, but a name that an earlier version allowed may come back in an export."""
    cleaned = clean_name(name, what, field)
    if not fits_a_url(cleaned):
        raise InputError(
            f"{what} cannot contain '/' or be '.' or '..', because it is part of a web address. "
            "Use '-' instead.",
            field=field,
        )
    return cleaned


def read_stored(text: str, kind: type[_Document]) -> _Document:
    """A document of the database: all of it, or none."""
    try:
        return documents.decode_whole(text, kind)
    except documents.DocumentError as error:
        raise StorageError(
            f"The database holds a record that stagesvc {__version__} cannot read in full "
            f"({error}). If a newer version wrote it, upgrade stagesvc; nothing was changed."
        ) from error


@lru_cache(maxsize=64)
def _read_protocol(text: str) -> tuple[Protocol, Layout]:
    protocol = read_stored(text, Protocol)
    return protocol, protocol.plan.layout


def refuse_if_taken(connection: Connection, name: str, field: str) -> None:
    if (row := experiments.find(connection, name)) is not None:
        where = " among the archived ones" * row.archived
        raise ConflictError(
            f"An experiment named {quoted(name)} already exists{where}. Choose another name.",
            field=field,
        )


class Ledger:
    def __init__(self, connection: Connection, row: ExperimentRow) -> None:
        self.connection = connection
        self.row = row
        self.protocol, self.layout = _read_protocol(row.protocol)
        self.plan = self.protocol.plan
        self.tallies = documents.decode(row.tallies, list[Tally])
        self.course = documents.decode(row.course, Course)

    @classmethod
    def open(cls, connection: Connection, name: str) -> Self:
        row = experiments.find(connection, name := findable_name(name))
        if row is None:
            raise NotFoundError(
                f"There is no experiment {quoted(name)}."
                f"{did_you_mean(name, experiments.names(connection))} "
                "`stagesvc list` shows those in this database.",
                field="name",
            )
        return cls(connection, row)

    @classmethod
    def start(cls, connection: Connection, name: str, protocol: Protocol) -> Self:
        refuse_if_taken(connection, name, "name")
        tallies = documents.encode([Tally(0, None)] * protocol.plan.layout.size)
        return cls(
            connection, experiments.add(connection, name, documents.encode(protocol), tallies)
        )

    def status(self, about: Collection[int] | None = None) -> Status:
        return status_of(
            self.row.name,
            self.protocol,
            self.tallies,
            self.course,
            latest_id=self.row.last_observation,
            archived=self.row.archived,
            about=about,
        )

    def rows(self, after: int = 0, limit: int | None = None) -> Iterator[ObservationRow]:
        return observations.scan(self.connection, self.row.id, after=after, limit=limit)

    def counts_up_to(self, id: int) -> Counter[int]:
        """Each cell's valid observations with at most this id, counted from the nearer end."""
        last = self.row.last_observation
        if 2 * id <= last:
            return observations.valid_counts(self.connection, self.row.id, 0, id)
        later = observations.valid_counts(self.connection, self.row.id, id, last)
        return Counter({cell: tally.size for cell, tally in enumerate(self.tallies)}) - later

    def counted(self) -> list[list[ObservationRow]]:
        """Each cell's observations in the order in which they count."""
        return count_in_order(self.plan, self.rows())[1]

    def samples(self) -> list[list[float]]:
        return values_of(self.counted())

    def entries(
        self, after: int = 0, limit: int | None = None, kinds: Sequence[EntryKind] = ()
    ) -> list[Entry]:
        found = experiments.history(
            self.connection, self.row.id, after=after, limit=limit, kinds=kinds
        )
        return [read_stored(text, Entry) for text in found]

    def amendments(self) -> list[Entry]:
        return self.entries(kinds=("corrected", "voided"))

    def sources(self) -> list[Source]:
        found = experiments.imported_sources(self.connection, self.row.id)
        return [read_stored(text, Source) for text in found]

    def decision(self) -> AnyDecision | None:
        if not self.row.finalized:
            return None
        decision = read_stored(experiments.decision(self.connection, self.row.id), AnyDecision)
        return replace(decision, name=self.row.name)  # it may have been renamed

    def require_decision(self, remedy: str) -> AnyDecision:
        if (decision := self.decision()) is None:
            raise ConflictError(f"{quoted(self.row.name)} has no decision yet. {remedy}")
        return decision

    def refuse_if_closed(self) -> None:
        if self.row.finalized:
            raise ConflictError(
                f"{quoted(self.row.name)} is finalized, so its record can no longer change. "
                "Create a new experiment for further measurements."
            )
        if self.row.archived:
            raise archived_error(self.row.name)

    def refuse_if_full(self, adding: int) -> None:
        if (total := self.row.last_observation + adding) > limits.MAX_OBSERVATIONS:
            raise LimitError(
                f"That would make {total:,} observations; the limit for an experiment is "
                f"{limits.MAX_OBSERVATIONS:,}. Add fewer, and finalize with `cut_short`."
            )

    def append(
        self,
        rows: Iterable[ObservationRow],
        added: Mapping[int, int],
        suspects: Sequence[SuspectValue],
    ) -> list[SuspectValue]:
        """Store rows numbered on from the last one; `added` counts them by cell.

        Returns the suspects, with any more that a completed first stage shows.
        """
        plan = self.plan
        awaits_a_look = self.course.look < plan.looks and not self._has_enough()
        observations.add(
            self.connection, self.row.id, map(self._pair, rows) if plan.paired else rows
        )
        self.row = self.row._replace(
            last_observation=self.row.last_observation + sum(added.values())
        )
        unsized = [cell for cell, tally in enumerate(self.tallies) if tally.variance is None]
        for cell, count in added.items():
            self.tallies[cell] = self.tallies[cell]._replace(size=self.tallies[cell].size + count)
        found = list(suspects)
        if plan.paired:
            if unsized and self.course.complete >= plan.n0:
                found += self._settle()
        else:
            for cell in added.keys() & unsized:
                found += self._size(cell)
        if awaits_a_look and self._has_enough():
            self._settle()
        return self._flag(found)

    def set_value(self, row: ObservationRow, value: float | None) -> list[SuspectValue]:
        """Correct an observation, or with no value void it. Returns any new suspects."""
        observations.set_value(self.connection, self.row.id, row.number, value)
        self.unflag(row.number)
        if self.plan.paired or self.plan.looks > 1:
            found = self._settle()
            # Mending one value can bring its partner back into step.
            for each in self.course.suspects:
                if OUT_OF_STEP in each.message and each not in found:
                    self.unflag(each.id)
            return self._flag(found)
        self.tallies[row.cell] = Tally(self.tallies[row.cell].size - (value is None), None)
        return self._flag(self._size(row.cell))

    def unflag(self, id: int) -> None:
        self.course.suspects = [each for each in self.course.suspects if each.id != id]

    def take_over(self, replay: Replay) -> None:
        """Fill an empty experiment with an archive's observations, void ones included."""
        observations.add(self.connection, self.row.id, replay.rows())
        self.row = self.row._replace(last_observation=len(replay.archive.observations))
        self.tallies, self.course, _ = replay.settled
        self.relabel(archived=replay.status.archived)

    def relabel(self, **changes: Any) -> None:
        """Change the name, or whether it is archived."""
        self.row = self.row._replace(**changes)
        experiments.relabel(self.connection, self.row)

    def _pair(self, row: ObservationRow) -> ObservationRow:
        self.course.add(str(row.sample), row.cell, self.layout.size)
        return row

    def _has_enough(self) -> bool:
        """Whether the present look is complete."""
        return all(g.remaining == 0 for g in group_statuses(self.plan, self.tallies, self.course))

    def _size(self, cell: int) -> list[SuspectValue]:
        """Work out a cell's variance if its first stage is in, and screen that stage."""
        if self.tallies[cell].size < self.plan.n0:
            return []
        first = observations.first_values(self.connection, self.row.id, cell, self.plan.n0)
        (variance,) = question_of(self.plan).variances(self.plan, [list(first.values())])
        self.tallies[cell] = self.tallies[cell]._replace(variance=variance)
        rows = [ObservationRow(id, cell, value, value) for id, value in first.items()]
        return first_stage_suspects(self.plan, {cell: rows})

    def _settle(self) -> list[SuspectValue]:
        """Work everything out afresh from all the observations, and screen the first stages."""
        self.tallies, course, counted = settle(self.plan, self.rows())
        self.course = replace(course, suspects=self.course.suspects)
        return first_stage_suspects(self.plan, dict(enumerate(counted)))

    def _flag(self, found: Sequence[SuspectValue]) -> list[SuspectValue]:
        """Keep and return those that are neither flagged already nor confirmed."""
        if not found:
            return []
        known = confirmed_ids(self.entries(kinds=("confirmed",)))
        known |= {each.id for each in self.course.suspects}
        first = {each.id: each for each in reversed(found) if each.id not in known}
        new = [first[id] for id in sorted(first)]
        self.course.suspects = [*self.course.suspects, *new][:_MOST_FLAGGED]
        return new

    def keep_source(self, source: Source) -> None:
        experiments.put_source(
            self.connection, self.row.id, source.number, documents.encode(source)
        )

    def keep_decision(self, decision: AnyDecision) -> None:
        experiments.add_decision(self.connection, self.row.id, documents.encode(decision))
        self.row = self.row._replace(finalized=True)
        self.course.outcome = Outcome.of(decision)

    def note(self, kind: EntryKind, by: str, *, at: str | None = None, **details: Any) -> Entry:
        """The last step of every change: its entry in the history, and the new tallies."""
        entry = Entry(number=self.row.last_entry + 1, kind=kind, at=at or now(), by=by, **details)
        self.keep_entries([entry])
        return entry

    def keep_entries(self, entries: Sequence[Entry]) -> None:
        *earlier, (number, kind, document) = (
            (entry.number, entry.kind, documents.encode(entry)) for entry in entries
        )
        experiments.add_entries(self.connection, self.row.id, earlier)
        self.row = self.row._replace(
            last_entry=number,
            tallies=documents.encode(self.tallies),
            course=documents.encode(self.course),
        )
        experiments.advance(self.connection, self.row, kind, document)
