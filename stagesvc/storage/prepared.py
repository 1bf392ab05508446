"""Statements on the path of `log`: built by SQLAlchemy once, then run on the driver's own cursor.

SQLAlchemy's execution costs several times what these tiny statements do. Only plain text and
numbers pass through here, so none of its conversions is missed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import ClauseElement, Connection

_UNSENT = "unsent writes"


class _Compiled(NamedTuple):
    sql: str
    constants: dict[str, object]
    order: list[str]


class Prepared:
    def __init__(self, statement: ClauseElement) -> None:
        self._statement = statement
        self._by_dialect: dict[str, _Compiled] = {}

    def rows(self, connection: Connection, **parameters: object) -> list[Any]:
        send_writes(connection)
        return list(_execute(connection, *self._bind(connection, parameters)).fetchall())

    def write(self, connection: Connection, **parameters: object) -> None:
        sql, values = self._bind(connection, parameters)
        if (unsent := connection.info.get(_UNSENT)) is None:
            _execute(connection, sql, values)
            return
        if sql in unsent:  # one statement cannot change a row twice
            send_writes(connection)
        unsent[sql] = values

    def _bind(self, connection: Connection, parameters: dict[str, object]) -> tuple[str, list[Any]]:
        compiled = self._by_dialect.get(connection.dialect.name) or self._compile(connection)
        values = compiled.constants | parameters
        return compiled.sql, [values[name] for name in compiled.order]

    def _compile(self, connection: Connection) -> _Compiled:
        built: Any = self._statement.compile(dialect=connection.dialect)
        constants = {
            name: bind.value for bind, name in built.bind_names.items() if not bind.required
        }
        compiled = _Compiled(built.string, constants, built.positiontup)
        self._by_dialect[connection.dialect.name] = compiled
        return compiled


@contextmanager
def gathering_writes(connection: Connection) -> Iterator[None]:
    """Spares PostgreSQL round trips: writes wait for the next query, or the end of the block."""
    if is_sqlite(connection):
        yield
        return
    info = connection.info
    info[_UNSENT] = {}
    try:
        yield
        send_writes(connection)
    finally:
        info.pop(_UNSENT, None)


def send_writes(connection: Connection, *_statement: object) -> None:
    """All that have gathered, as one statement. SQLAlchemy calls this before any of its own."""
    if unsent := connection.info.get(_UNSENT):
        sql, values = _as_one(*unsent), [value for each in unsent.values() for value in each]
        unsent.clear()
        _execute(connection, sql, values)


@cache
def _as_one(*writes: str) -> str:
    return f"WITH {', '.join(f'part{n} AS ({sql})' for n, sql in enumerate(writes))} SELECT"


def _execute(connection: Connection, sql: str, values: list[Any]) -> Any:
    # psycopg sets a cursor up anew for each other statement, so each keeps its own.
    if (cursor := connection.info.get(sql)) is None:
        cursor = connection.info[sql] = driver_of(connection).cursor()
    return cursor.execute(sql, values)


def is_sqlite(connection: Connection) -> bool:
    return connection.dialect.name == "sqlite"


def driver_of(connection: Connection) -> Any:
    return connection.connection.driver_connection
