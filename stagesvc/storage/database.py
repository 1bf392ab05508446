"""A database and its transactions. Library errors become ours here."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from sqlalchemy import Connection, exc

from stagesvc.errors import StorageError, UnavailableError, redact
from stagesvc.storage.engines import LOCK_WAIT_SECONDS, is_busy, make_engine
from stagesvc.storage.location import database_url
from stagesvc.storage.prepared import driver_of
from stagesvc.storage.upgrades import ensure_schema


class RaceLostError(StorageError):
    """Another writer took a unique name or key first. Running the use case again will see it."""


class Database:
    """Thread-safe. Nothing is opened or created before the first transaction."""

    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        url = database_url(location)
        self._sqlite = url.drivername == "sqlite"
        self.label = str(url.database) if self._sqlite else redact(str(location))
        self._engine = make_engine(url)
        self._driver: Any = self._engine.dialect.loaded_dbapi
        self._schema_checked = False
        self._schema_lock = threading.Lock()
        # SQLite makes a waiting writer poll; threads of one process can queue instead.
        self._writers = threading.Lock() if self._sqlite else nullcontext()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent snapshot, which holds up no writer."""
        with self.connection() as connection:
            driver = driver_of(connection)
            driver.execute("BEGIN" if self._sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ")
            yield connection
            driver.commit()  # a rollback would make psycopg forget its prepared statements

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Committed, durably, only if the block ends without an error."""
        with self._writers, self.connection() as connection:
            driver = driver_of(connection)
            driver.execute("BEGIN IMMEDIATE" if self._sqlite else "BEGIN")
            yield connection
            driver.commit()

    @contextmanager
    def connection(self) -> Iterator[Connection]:
        """With no transaction, for a single query. Leaving rolls back any that was begun."""
        try:
            if not self._schema_checked:
                self._check_schema()
            with self._engine.connect() as connection:
                try:
                    yield connection
                except self._driver.Error as error:
                    if self._engine.dialect.is_disconnect(error, connection.connection, None):
                        connection.invalidate()
                        self._engine.dispose()  # the idle connections are likely dead too
                    raise
        except (exc.DBAPIError, exc.TimeoutError, self._driver.Error) as error:
            raise self._translate(error) from error

    def close(self) -> None:
        self._engine.dispose()

    def _check_schema(self) -> None:
        with self._schema_lock:
            if not self._schema_checked:
                with self._engine.connect() as connection:
                    ensure_schema(connection, self.label)
                self._schema_checked = True

    def _translate(self, error: Exception) -> StorageError:
        cause = getattr(error, "orig", None) or error
        detail = str(cause).strip().partition("\n")[0].rstrip(".")
        if _is_duplicate(cause):
            return RaceLostError(f"Another writer got there first ({detail}). Try again.")
        if is_busy(cause) or isinstance(error, exc.TimeoutError):
            return UnavailableError(
                f"The database {self.label} stayed busy for {LOCK_WAIT_SECONDS} seconds, and "
                "nothing was changed. Try again."
            )
        if self._sqlite:
            return StorageError(
                f"Cannot use {self.label}: {detail}. Check that it is a stagesvc database "
                "that you may write to, on a disk with free space."
            )
        if isinstance(cause, self._driver.OperationalError | self._driver.InterfaceError):
            return UnavailableError(
                f"Cannot reach the database {self.label}: {detail}. Check the address and that "
                "it is running, then try again."
            )
        return StorageError(f"The database {self.label} refused: {detail}. Check its permissions.")


def _is_duplicate(error: BaseException) -> bool:
    code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None)
    return code in ("SQLITE_CONSTRAINT_UNIQUE", "SQLITE_CONSTRAINT_PRIMARYKEY", "23505")
