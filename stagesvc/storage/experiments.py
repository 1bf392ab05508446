"""Queries on experiments. Documents go in and come out as JSON text; the rules live above."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, insert, select, update

from stagesvc.storage.prepared import Prepared
from stagesvc.storage.schema import decisions, entries, experiments, sources


class ExperimentRow(NamedTuple):
    id: int
    name: str
    protocol: str
    tallies: str
    last_entry: int
    last_observation: int
    finalized: bool


_NAMED = select(experiments).where(experiments.c.name == bindparam("name"))
_FIND = Prepared(_NAMED)
_FIND_AND_LOCK = Prepared(_NAMED.with_for_update(key_share=True))
_CHANGING = ("tallies", "last_entry", "last_observation", "finalized")
_ADVANCE = Prepared(
    update(experiments)
    .where(experiments.c.id == bindparam("experiment"))
    .values({name: bindparam(name) for name in _CHANGING})
)
_ADD_ENTRY = Prepared(insert(entries))


def find(connection: Connection, name: str, *, lock: bool = False) -> ExperimentRow | None:
    for *columns, finalized in (_FIND_AND_LOCK if lock else _FIND).rows(connection, name=name):
        return ExperimentRow._make([*columns, bool(finalized)])
    return None


def names(connection: Connection) -> Sequence[str]:
    return connection.execute(select(experiments.c.name)).scalars().all()


def page(connection: Connection, after: int, limit: int) -> list[ExperimentRow]:
    query = select(experiments).where(experiments.c.id > after).order_by(experiments.c.id)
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


def advance(connection: Connection, row: ExperimentRow) -> None:
    _ADVANCE.run(connection, experiment=row.id, **{name: getattr(row, name) for name in _CHANGING})


def add_entry(connection: Connection, experiment: int, number: int, kind: str, entry: str) -> None:
    _ADD_ENTRY.run(connection, experiment_id=experiment, number=number, kind=kind, entry=entry)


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
