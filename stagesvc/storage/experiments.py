"""Queries on experiments. Documents go in and come out as JSON text; the rules live above."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, insert, select, update

from stagesvc.storage.schema import cells, decisions, entries, experiments, sources


class ExperimentRow(NamedTuple):
    id: int
    name: str
    protocol: str
    last_entry: int
    last_observation: int
    finalized: bool


# The statements of `log` are built once: building one costs more than running it.
_BY_NAME = select(experiments).where(experiments.c.name == bindparam("name"))
_LOCKED_BY_NAME = _BY_NAME.with_for_update(key_share=True)
_ADVANCE = update(experiments).where(experiments.c.id == bindparam("experiment"))
_TALLIES = (
    select(cells.c["count"], cells.c.variance)
    .where(cells.c.experiment_id == bindparam("experiment"))
    .order_by(cells.c.cell)
)
_SET_TALLY = update(cells).where(
    cells.c.experiment_id == bindparam("experiment"), cells.c.cell == bindparam("position")
)
_ADD_ENTRY = insert(entries)


def find(connection: Connection, name: str, *, lock: bool = False) -> ExperimentRow | None:
    row = connection.execute(_LOCKED_BY_NAME if lock else _BY_NAME, {"name": name}).first()
    return None if row is None else ExperimentRow(*row)


def names(connection: Connection) -> Sequence[str]:
    return connection.execute(select(experiments.c.name)).scalars().all()


def page(connection: Connection, after: int, limit: int) -> list[ExperimentRow]:
    query = select(experiments).where(experiments.c.id > after).order_by(experiments.c.id)
    return [ExperimentRow(*row) for row in connection.execute(query.limit(limit))]


def add(connection: Connection, name: str, protocol: str, cell_count: int) -> ExperimentRow:
    blank = insert(experiments).values(
        name=name, protocol=protocol, last_entry=0, last_observation=0, finalized=False
    )
    row = ExperimentRow._make(connection.execute(blank.returning(experiments)).one())
    connection.execute(
        insert(cells),
        [{"experiment_id": row.id, "cell": cell, "count": 0} for cell in range(cell_count)],
    )
    return row


def advance(connection: Connection, row: ExperimentRow) -> None:
    connection.execute(
        _ADVANCE,
        {
            "experiment": row.id,
            "last_entry": row.last_entry,
            "last_observation": row.last_observation,
            "finalized": row.finalized,
        },
    )


def tallies(connection: Connection, experiment: int) -> list[tuple[int, float | None]]:
    """Each cell's count and variance."""
    found = connection.execute(_TALLIES, {"experiment": experiment})
    return [(count, variance) for count, variance in found.all()]


def set_tally(
    connection: Connection, experiment: int, cell: int, count: int, variance: float | None
) -> None:
    connection.execute(
        _SET_TALLY,
        {"experiment": experiment, "position": cell, "count": count, "variance": variance},
    )


def add_entries(
    connection: Connection, experiment: int, new: Iterable[tuple[int, str, str]]
) -> None:
    connection.execute(
        _ADD_ENTRY,
        [
            {"experiment_id": experiment, "number": number, "kind": kind, "entry": entry}
            for number, kind, entry in new
        ],
    )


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
