"""Connection set-up: durable commits on SQLite and PostgreSQL."""

import sqlite3
import time
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import OperationalError

from stagesvc.errors import StorageError
from stagesvc.storage.prepared import send_writes
from stagesvc.storage.sqlite_file import LOG_BYTES, open_existing

LOCK_WAIT_SECONDS = 60
_CONNECT_SECONDS = 10
_POOL_SIZE = 10


def make_engine(url: URL) -> Engine:
    return _sqlite_engine(url) if url.drivername == "sqlite" else _postgres_engine(url)


def _pooled_engine(url: URL, **options: Any) -> Engine:
    return create_engine(
        url,
        pool_size=_POOL_SIZE,
        max_overflow=_POOL_SIZE,
        pool_timeout=LOCK_WAIT_SECONDS,
        pool_use_lifo=True,  # the last one used has its pages and statements at hand
        hide_parameters=True,
        **options,
    )


def _sqlite_engine(url: URL) -> Engine:
    path = Path(str(url.database))
    engine = _pooled_engine(url, creator=lambda: open_existing(path, LOCK_WAIT_SECONDS))

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA fullfsync = ON")  # plain fsync on macOS leaves data in a cache
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA wal_autocheckpoint = 0")  # see SqliteFile.checkpoint
        connection.execute(f"PRAGMA journal_size_limit = {LOG_BYTES}")

    return engine


def use_write_ahead_log(connection: Connection) -> None:
    """SQLite does not wait for this lock by itself, and first users race for it."""
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL").close()
        except OperationalError as error:
            if not is_busy(error.orig) or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
        else:
            return


def is_busy(error: BaseException | None) -> bool:
    """Whether a wait for a lock ran out."""
    code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""
    return code.startswith(("SQLITE_BUSY", "SQLITE_PROTOCOL", "55P03", "40P01"))


def _postgres_engine(url: URL) -> Engine:
    defaults = {"connect_timeout": _CONNECT_SECONDS, "application_name": "stagesvc"}
    arguments = {name: value for name, value in defaults.items() if name not in url.query}
    try:
        # Transactions emit their own BEGIN, as on SQLite.
        engine = _pooled_engine(
            url,
            paramstyle="format",  # by position, as on SQLite, so that statements can be joined
            connect_args={**arguments, "autocommit": True, "client_encoding": "utf8"},
        )
    except ImportError as error:
        raise StorageError(
            "PostgreSQL needs the extra 'postgres'. In the stagesvc folder, run: "
            "pip install '.[postgres]'"
        ) from error

    event.listen(engine, "before_cursor_execute", send_writes)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        # Whatever the server's defaults: floats come back whole, a writer that waited for a lock
        # sees what it waited for, and a commit is on disk before it is acknowledged.
        connection.execute(
            f"SET extra_float_digits = 3; SET lock_timeout = '{LOCK_WAIT_SECONDS}s';"
            "SET default_transaction_isolation = 'read committed';"
            "SELECT set_config('synchronous_commit', 'on', false)"
            " WHERE current_setting('synchronous_commit') = 'off'"
        )

    return engine
