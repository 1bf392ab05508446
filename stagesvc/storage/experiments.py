"""Queries on experiments. Documents go in and come out as JSON text; the rules live above."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from stagesvc.storage.prepared import Prepared
from stagesvc.storage.schema import (
    decisions,
    deletions,
    entries,
    experiments,
    observations,
    sources,
)


class ExperimentRow(NamedTuple):
    id: int
    name: str
    protocol: str
    tallies: str
    last_entry: int
    last_observation: int
    finalized: bool
    course: str
    archived: bool


_NAMED = select(experiments).where(experiments.c.name == bindparam("name"))
_FIND = Prepared(_NAMED)
_FIND_AND_LOCK = Prepared(_NAMED.with_for_update(key_share=True))
_CHANGING = ("tallies", "last_entry", "last_observation", "finalized", "course")
_UPDATE = Prepared(
    update(experiments)
    .where(experiments.c.id == bindparam("experiment"))
    .values({name: bindparam(name) for name in _CHANGING})
)
_INSERT_ENTRY = Prepared(insert(entries))


def find(connection: Connection, name: str, *, lock: bool = False) -> ExperimentRow | None:
    found = (_FIND_AND_LOCK if lock else _FIND).rows(connection, name=name)
    for *columns, finalized, course, archived in found:
        return ExperimentRow._make([*columns, bool(finalized), course, bool(archived)])
    return None


def by_id(connection: Connection, id: int) -> ExperimentRow | None:
    found = connection.execute(select(experiments).where(experiments.c.id == id))
    return next(map(ExperimentRow._make, found.all()), None)


def names(connection: Connection) -> Sequence[str]:
    return connection.execute(select(experiments.c.name)).scalars().all()


def page(connection: Connection, after: int, limit: int, archived: bool) -> list[ExperimentRow]:
    query = select(experiments).where(experiments.c.id > after, experiments.c.archived == archived)
    query = query.order_by(experiments.c.id)
    return [ExperimentRow(*row) for row in connection.execute(query.limit(limit))]


def add(connection: Connection, name: str, protocol: str, tallies: str) -> ExperimentRow:
    blank = insert(experiments).values(
        name=name,
        protocol=protocol,
        tallies=tallies,
        last_entry=0,
        last_observation=0,
        finalized=False,
    )
    return ExperimentRow._make(connection.execute(blank.returning(experiments)).one())


def advance(connection: Connection, row: ExperimentRow, kind: str, entry: str) -> None:
    """Store the row as it now is, with the entry numbered `row.last_entry`."""
    _INSERT_ENTRY.write(
        connection, experiment_id=row.id, number=row.last_entry, kind=kind, entry=entry
    )
    _UPDATE.write(connection, experiment=row.id, **row._asdict())


def add_entries(
    connection: Connection, experiment: int, earlier: Sequence[tuple[int, str, str]]
) -> None:
    """Each as its number, kind and document."""
    if earlier:
        names = entries.c.keys()
        rows = [dict(zip(names, (experiment, *each), strict=True)) for each in earlier]
        connection.execute(insert(entries), rows)


def history(
    connection: Connection,
    experiment: int,
    *,
    after: int = 0,
    limit: int | None = None,
    kinds: Sequence[str] = (),
) -> Sequence[str]:
    query = select(entries.c.entry).where(
        entries.c.experiment_id == experiment, entries.c.number > after
    )
    if kinds:
        query = query.where(entries.c.kind.in_(kinds))
    return connection.execute(query.order_by(entries.c.number).limit(limit)).scalars().all()


def imported_sources(connection: Connection, experiment: int) -> Sequence[str]:
    query = select(sources.c.source).where(sources.c.experiment_id == experiment)
    return connection.execute(query.order_by(sources.c.number)).scalars().all()


def put_source(connection: Connection, experiment: int, number: int, source: str) -> None:
    same = (sources.c.experiment_id == experiment, sources.c.number == number)
    if not connection.execute(update(sources).where(*same).values(source=source)).rowcount:
        connection.execute(
            insert(sources).values(experiment_id=experiment, number=number, source=source)
        )


def decision(connection: Connection, experiment: int) -> str:
    query = select(decisions.c.decision).where(decisions.c.experiment_id == experiment)
    return str(connection.execute(query).scalar_one())


def add_decision(connection: Connection, experiment: int, document: str) -> None:
    connection.execute(insert(decisions).values(experiment_id=experiment, decision=document))


def relabel(connection: Connection, row: ExperimentRow) -> None:
    """Store the row's name, and whether it is archived."""
    change = update(experiments).where(experiments.c.id == row.id)
    connection.execute(change.values(name=row.name, archived=row.archived))


def remove(connection: Connection, experiment: int, deletion: str) -> None:
    """Delete all of an experiment, and keep the document that says so."""
    for table in (observations, entries, sources, decisions):
        connection.execute(delete(table).where(table.c.experiment_id == experiment))
    connection.execute(delete(experiments).where(experiments.c.id == experiment))
    connection.execute(insert(deletions).values(deletion=deletion))


def removed(connection: Connection) -> Sequence[str]:
    return connection.scalars(select(deletions.c.deletion).order_by(deletions.c.id)).all()
