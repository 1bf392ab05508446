"""Statements on the path of `log`: built by SQLAlchemy once, then run on the driver's own cursor.

SQLAlchemy's execution costs several times what these tiny statements do. Only plain text and
numbers pass through here, so none of its conversions is missed.
"""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import ClauseElement, Connection


@dataclass(frozen=True)
class _Compiled:
    sql: str
    constants: dict[str, object]
    order: list[str] | None
    """Of the parameters, where the driver takes them by position."""


class Prepared:
    def __init__(self, statement: ClauseElement) -> None:
        self._statement = statement
        self._by_dialect: dict[str, _Compiled] = {}

    def rows(self, connection: Connection, **parameters: object) -> list[Any]:
        return list(self._execute(connection, parameters).fetchall())

    def run(self, connection: Connection, **parameters: object) -> int:
        """The number of rows changed."""
        return int(self._execute(connection, parameters).rowcount)

    def _execute(self, connection: Connection, parameters: dict[str, object]) -> Any:
        compiled = self._by_dialect.get(connection.dialect.name) or self._compile(connection)
        values = compiled.constants | parameters
        # psycopg sets a cursor up anew for each other statement, so each keeps its own.
        if (cursor := connection.info.get(self)) is None:
            cursor = connection.info[self] = driver_of(connection).cursor()
        return cursor.execute(
            compiled.sql, values if compiled.order is None else [values[n] for n in compiled.order]
        )

    def _compile(self, connection: Connection) -> _Compiled:
        built: Any = self._statement.compile(dialect=connection.dialect)
        constants = {
            name: bind.value for bind, name in built.bind_names.items() if not bind.required
        }
        compiled = _Compiled(built.string, constants, built.positiontup)
        self._by_dialect[connection.dialect.name] = compiled
        return compiled


def driver_of(connection: Connection) -> Any:
    return connection.connection.driver_connection
