"""One experiment inside one transaction: what is stored, and the only ways to add to it."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, Self, TypeVar

from sqlalchemy import Connection

from stagesvc import documents, limits
from stagesvc.errors import ConflictError, InputError, LimitError, NotFoundError, StorageError
from stagesvc.experiments.archive import Replay, Source
from stagesvc.experiments.record.lifecycle import Tally, samples_of, status_of, tally_of
from stagesvc.experiments.results import Entry, EntryKind, Protocol, Status
from stagesvc.names import clean_name, did_you_mean, fits_a_url, is_printable, quoted, tidy
from stagesvc.stats.layout import Layout
from stagesvc.stats.question import AnyDecision
from stagesvc.storage import experiments, observations
from stagesvc.storage.experiments import ExperimentRow
from stagesvc.storage.rows import ObservationRow
from stagesvc.version import __version__

_Document = TypeVar("_Document")


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def new_name(name: object, what: str) -> str:
    """The name of an experiment or token, which must fit in one part of a URL."""
    cleaned = clean_name(name, what, "name")
    if not fits_a_url(cleaned):
        raise InputError(
            f"{what} cannot contain '/' or be '.' or '..', because it is part of a web address. "
            "Use '-' instead.",
            field="name",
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


class Ledger:
    def __init__(self, connection: Connection, row: ExperimentRow) -> None:
        self.connection = connection
        self.row = row
        self.protocol, self.layout = _read_protocol(row.protocol)
        self.plan = self.protocol.plan
        self.tallies = documents.decode(row.tallies, list[Tally])

    @classmethod
    def open(cls, connection: Connection, name: str, *, lock: bool = False) -> Self:
        """With `lock`, other writers to this experiment wait until the transaction ends."""
        name = tidy(str(name))
        row = experiments.find(connection, name, lock=lock) if is_printable(name) else None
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
        if experiments.find(connection, name) is not None:
            raise ConflictError(
                f"An experiment named {quoted(name)} already exists. Choose another name.",
                field="name",
            )
        tallies = documents.encode([Tally(0, None)] * protocol.plan.layout.size)
        return cls(
            connection, experiments.add(connection, name, documents.encode(protocol), tallies)
        )

    def status(self, about: Collection[int] | None = None) -> Status:
        return status_of(
            self.row.name,
            self.protocol,
            self.tallies,
            latest_id=self.row.last_observation,
            finalized=self.row.finalized,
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

    def samples(self) -> list[list[float]]:
        return samples_of(self.rows(), self.layout.size)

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
        return read_stored(experiments.decision(self.connection, self.row.id), AnyDecision)

    def require_decision(self, remedy: str) -> AnyDecision:
        if (decision := self.decision()) is None:
            raise ConflictError(f"{quoted(self.row.name)} has no decision yet. {remedy}")
        return decision

    def refuse_if_finalized(self) -> None:
        if self.row.finalized:
            raise ConflictError(
                f"{quoted(self.row.name)} is finalized, so its record can no longer change. "
                "Create a new experiment for further measurements."
            )

    def refuse_if_full(self, adding: int) -> None:
        if (total := self.row.last_observation + adding) > limits.MAX_OBSERVATIONS:
            raise LimitError(
                f"That would make {total:,} observations; the limit for an experiment is "
                f"{limits.MAX_OBSERVATIONS:,}. Add fewer, and finalize with `cut_short`."
            )

    def append(self, rows: Iterable[ObservationRow], added: Mapping[int, int]) -> None:
        """Store rows numbered on from the last one; `added` counts them by cell."""
        observations.add(self.connection, self.row.id, rows)
        self.row = self.row._replace(
            last_observation=self.row.last_observation + sum(added.values())
        )
        for cell, count in added.items():
            before = self.tallies[cell]
            if before.variance is None:
                self.recount(cell, before.size + count)
            else:
                self.tallies[cell] = Tally(before.size + count, before.variance)

    def take_over(self, replay: Replay) -> None:
        """Fill an empty experiment with an archive's observations, void ones included."""
        observations.add(self.connection, self.row.id, replay.rows())
        self.row = self.row._replace(last_observation=len(replay.archive.observations))
        self.tallies = replay.tallies

    def recount(self, cell: int, count: int) -> None:
        """Set a cell's count, and work out its first-stage variance afresh."""
        n0 = self.plan.n0
        first = (
            observations.first_values(self.connection, self.row.id, cell, n0) if count >= n0 else []
        )
        self.tallies[cell] = tally_of(count, first, n0)

    def keep_source(self, source: Source) -> None:
        experiments.put_source(
            self.connection, self.row.id, source.number, documents.encode(source)
        )

    def keep_decision(self, decision: AnyDecision) -> None:
        experiments.add_decision(self.connection, self.row.id, documents.encode(decision))
        self.row = self.row._replace(finalized=True)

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
        self.row = self.row._replace(last_entry=number, tallies=documents.encode(self.tallies))
        experiments.advance(self.connection, self.row, kind, document)
