"""A database and its transactions. Library errors become ours here."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, TypeVar, cast

from sqlalchemy import Connection, exc

from stagesvc.errors import InputError, StorageError, UnavailableError, redact
from stagesvc.storage.engines import LOCK_WAIT_SECONDS, is_busy, make_engine
from stagesvc.storage.location import database_url
from stagesvc.storage.prepared import driver_of
from stagesvc.storage.sqlite_file import SqliteFile
from stagesvc.storage.turns import Turn, Turns
from stagesvc.storage.upgrades import ensure_schema

_Locked = TypeVar("_Locked")
_Answer = TypeVar("_Answer")

_POLL_SECONDS = 0.02
_DISK_FULL = "53100"


class RaceLostError(StorageError):
    """Another writer took a unique name or key first. Running the use case again will see it."""


class Database:
    """Thread-safe. Nothing is opened or created before the first transaction."""

    def __init__(self, location: str | os.PathLike[str] | None = None) -> None:
        url = database_url(location)
        self.file = SqliteFile(str(url.database)) if url.drivername == "sqlite" else None
        self.label = str(url.database) if self.file else redact(str(location))
        self.keys_pruned_at = -math.inf
        self._engine = make_engine(url)
        self._driver: Any = self._engine.dialect.loaded_dbapi
        self._schema_checked = False
        self._schema_lock = threading.Lock()
        # SQLite makes a waiting writer poll; threads of one process can queue instead.
        self._writers = threading.Lock()
        self._turns = Turns()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent snapshot, which holds up no writer."""
        with self.connection() as connection:
            driver = driver_of(connection)
            driver.execute("BEGIN" if self.file else "BEGIN ISOLATION LEVEL REPEATABLE READ")
            yield connection
            driver.commit()  # a rollback would make psycopg forget its prepared statements

    @contextmanager
    def writing(
        self, name: str | None = None, seconds: float | None = None
    ) -> Iterator[Connection]:
        """Committed, durably, only if the block ends without an error.

        `name` is the experiment that it changes, and `seconds` bounds all its waiting together.
        """
        with (
            self._waiting_for(Turn(name), seconds or LOCK_WAIT_SECONDS) as deadline,
            self._transaction(name, deadline) as connection,
        ):
            yield connection

    def write(
        self,
        name: str | None,
        lock: Callable[[Connection], _Locked],
        change: Callable[[_Locked], _Answer],
        *,
        may_share: bool,
    ) -> _Answer:
        """As `writing`. Changes that may share follow one `lock`, and have one commit."""

        @contextmanager
        def locked() -> Iterator[_Locked]:
            with self._transaction(name, deadline) as connection:
                yield lock(connection)

        turn = Turn(name, change if may_share else None)
        with self._waiting_for(turn, LOCK_WAIT_SECONDS) as deadline:
            if turn.change and not turn.is_taken_on:
                self._turns.share(turn, locked())
            if not turn.is_taken_on:
                with locked() as alone:
                    return change(alone)
        if turn.error:
            raise turn.error
        return cast(_Answer, turn.answer)

    @contextmanager
    def holding(self, name: str) -> Iterator[None]:
        """On SQLite, which cannot lock a row, keep writers that give this name waiting."""
        assert self.file
        try:
            with self.file.holding(name, LOCK_WAIT_SECONDS):
                with self.writing():
                    pass  # whoever got in before the mark has now finished
                yield
        except self._driver.Error as error:
            raise self._translate(error) from error

    @contextmanager
    def connection(self, *, to_write: bool = False) -> Iterator[Connection]:
        """With no transaction, for a single query. Leaving rolls back any that was begun."""
        try:
            if not self._schema_checked:
                self._check_schema()
            if self.file and not to_write:  # a write checks as it commits
                self.file.check_still_there()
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

    def back_up(self, target: Path) -> int:
        """The number of experiments in the copy. An older schema is copied as it is."""
        if self.file is None:
            raise InputError(
                "A PostgreSQL database is backed up by its own tool: "
                "`pg_dump --format=custom --file=FILE DATABASE`."
            )
        return self.file.back_up(target, LOCK_WAIT_SECONDS)

    def close(self) -> None:
        self._engine.dispose()
        self._schema_checked = False
        if self.file:
            self.file.forget()

    def _check_schema(self) -> None:
        with self._schema_lock:
            if self._schema_checked:
                return
            if self.file:
                self.file.create()
            with self._engine.connect() as connection:
                ensure_schema(connection, self.label)
                if self.file:
                    self.file.remember()
            self._schema_checked = True

    @contextmanager
    def _waiting_for(self, turn: Turn, seconds: float) -> Iterator[float]:
        """Gives the time by which all waiting must end."""
        deadline = time.monotonic() + seconds
        try:
            with self._turns.take(turn, seconds):
                yield deadline
        except TimeoutError:
            raise self._busy() from None

    @contextmanager
    def _transaction(self, name: str | None, deadline: float) -> Iterator[Connection]:
        while True:
            with (
                _acquired(self._writers, deadline) if self.file else nullcontext(),
                self.connection(to_write=True) as connection,
            ):
                self._begin(connection, deadline)
                if not self._is_held(name):
                    yield connection
                    self._commit(connection)
                    return
            while self._is_held(name):
                if time.monotonic() > deadline:
                    raise TimeoutError
                time.sleep(_POLL_SECONDS)

    def _begin(self, connection: Connection, deadline: float) -> None:
        driver = driver_of(connection)
        # In whole seconds, so that a writer who has not waited yet has nothing to set.
        seconds = max(1, round(deadline - time.monotonic()))
        if self.file is None:
            limit = f"; SET LOCAL lock_timeout = '{seconds}s'" * (seconds != LOCK_WAIT_SECONDS)
            driver.execute(f"BEGIN{limit}")
            return
        if seconds != connection.info.get("patience"):
            driver.execute(f"PRAGMA busy_timeout = {1000 * seconds}")
            connection.info["patience"] = seconds
        driver.execute("BEGIN IMMEDIATE")
        if self.file.has_long_log():
            self.file.checkpoint()
            driver.commit()  # only a transaction that begins afterwards starts the log afresh
            driver.execute("BEGIN IMMEDIATE")

    def _commit(self, connection: Connection) -> None:
        if self.file:
            self.file.check_still_there()
        driver_of(connection).commit()

    def _is_held(self, name: str | None) -> bool:
        return self.file is not None and name is not None and self.file.is_held(name)

    def _busy(self) -> UnavailableError:
        return UnavailableError(
            f"The database {self.label} stayed busy: another change holds a lock that this one "
            "needs. Nothing was changed. Try again."
        )

    def _translate(self, error: Exception) -> StorageError:
        cause = getattr(error, "orig", None) or error
        detail = str(cause).strip().partition("\n")[0].rstrip(".")
        if _is_duplicate(cause):
            return RaceLostError(f"Another writer got there first ({detail}). Try again.")
        if is_busy(cause) or isinstance(error, exc.TimeoutError):
            return self._busy()
        if self.file:
            return StorageError(
                f"Cannot use {self.label}: {detail}. Check that it is a stagesvc database "
                "that you may write to, on a disk with free space."
            )
        if getattr(cause, "sqlstate", None) == _DISK_FULL:
            return StorageError(f"The database {self.label} refused: {detail}. Free some space.")
        if isinstance(cause, self._driver.OperationalError | self._driver.InterfaceError):
            return UnavailableError(
                f"Cannot reach the database {self.label}: {detail}. Check the address and that "
                "it is running, then try again."
            )
        return StorageError(f"The database {self.label} refused: {detail}. Check its permissions.")


@contextmanager
def _acquired(lock: threading.Lock, deadline: float) -> Iterator[None]:
    if not lock.acquire(timeout=max(deadline - time.monotonic(), 0)):
        raise TimeoutError
    try:
        yield
    finally:
        lock.release()


def _is_duplicate(error: BaseException) -> bool:
    code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None)
    return code in ("SQLITE_CONSTRAINT_UNIQUE", "SQLITE_CONSTRAINT_PRIMARYKEY", "23505")
