"""Queries on observations."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from sqlalchemy import Connection, bindparam, func, insert, literal_column, select, update

from stagesvc.storage.prepared import Prepared, driver_of, is_sqlite
from stagesvc.storage.rows import ObservationRow
from stagesvc.storage.schema import observations

BATCH = 20_000


_column = observations.c
_OF_EXPERIMENT = _column.experiment_id == bindparam("experiment")
_IS_VALID = _column.value.is_not(None)
_ROWS = select(*(_column[name] for name in ObservationRow._fields)).where(_OF_EXPERIMENT)
_OF_CELL = (
    select(_column.number, _column.value)
    .where(_OF_EXPERIMENT, _column.cell == bindparam("cell"), _IS_VALID)
    .limit(bindparam("most"))
)
_FIRST = Prepared(_OF_CELL.order_by(_column.number))
_LATEST = Prepared(_OF_CELL.order_by(_column.number.desc()))
_ADD = Prepared(insert(observations))
_NAMES = tuple(_column.keys())
_INSERT_ON_SQLITE = f"INSERT INTO observations VALUES ({', '.join('?' * len(_NAMES))})"


def add(connection: Connection, experiment: int, rows: Iterable[ObservationRow]) -> None:
    """A batch at a time, so that memory stays flat."""
    full_rows = ((experiment, *row) for row in rows)
    while batch := list(islice(full_rows, BATCH)):
        if len(batch) == 1:
            _ADD.write(connection, **dict(zip(_NAMES, batch[0], strict=True)))
        elif is_sqlite(connection):
            connection.exec_driver_sql(_INSERT_ON_SQLITE, batch)
        else:
            _copy(connection, batch)


def _copy(connection: Connection, batch: Sequence[tuple[object, ...]]) -> None:
    """PostgreSQL's bulk path, which SQLAlchemy does not wrap."""
    statement = f"COPY observations ({', '.join(_NAMES)}) FROM STDIN"
    with driver_of(connection).cursor() as cursor, cursor.copy(statement) as copy:
        for row in batch:
            copy.write_row(row)


def first_values(connection: Connection, experiment: int, cell: int, most: int) -> dict[int, float]:
    """A cell's first valid values, by id."""
    return dict(_FIRST.rows(connection, experiment=experiment, cell=cell, most=most))


def latest_values(connection: Connection, experiment: int, cell: int, most: int) -> list[float]:
    found = _LATEST.rows(connection, experiment=experiment, cell=cell, most=most)
    return [value for _, value in reversed(found)]


def measured(
    connection: Connection, experiment: int, samples: Sequence[str]
) -> dict[tuple[int, str], int]:
    """By cell and sample, the id of a valid observation of any of these samples."""
    if not samples:
        return {}
    query = select(_column.cell, _column.sample, _column.number).where(_OF_EXPERIMENT, _IS_VALID)
    return {
        (cell, sample): number
        for start in range(0, len(samples), BATCH)
        for cell, sample, number in connection.execute(
            query.where(_column.sample.in_(samples[start : start + BATCH])),
            {"experiment": experiment},
        )
    }


def scan(
    connection: Connection, experiment: int, *, after: int = 0, limit: int | None = None
) -> Iterator[ObservationRow]:
    """In recorded order. Numbers have no gaps, so batches are ranges and memory stays flat."""
    end = None if limit is None else after + limit
    while end is None or after < end:
        upto = after + BATCH if end is None else min(after + BATCH, end)
        query = _ROWS.where(_column.number > after, _column.number <= upto).order_by(_column.number)
        batch = connection.execute(query, {"experiment": experiment}).all()
        if not batch:
            return
        yield from map(ObservationRow._make, batch)
        after = upto


def by_number(
    connection: Connection, experiment: int, numbers: Sequence[int]
) -> dict[int, ObservationRow]:
    return {
        row.number: ObservationRow(*row)
        for start in range(0, len(numbers), BATCH)
        for row in connection.execute(
            _ROWS.where(_column.number.in_(numbers[start : start + BATCH])),
            {"experiment": experiment},
        )
    }


def valid_counts(connection: Connection, experiment: int, after: int, upto: int) -> Counter[int]:
    """For each cell, how many of the observations in this range of numbers are not void."""
    cell = _column.cell + literal_column("0")  # or SQLite scans the whole index by cell
    query = (
        select(cell, func.count())
        .where(_OF_EXPERIMENT, _column.number > after, _column.number <= upto, _IS_VALID)
        .group_by(cell)
    )
    found = connection.execute(query, {"experiment": experiment})
    return Counter({row[0]: row[1] for row in found})


def set_value(connection: Connection, experiment: int, number: int, value: float | None) -> None:
    change = update(observations).where(_OF_EXPERIMENT, _column.number == number)
    connection.execute(change.values(value=value), {"experiment": experiment})
