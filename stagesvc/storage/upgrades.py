"""Bringing a database to the current schema: create it, back it up and upgrade it, or refuse."""

import logging
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect

from stagesvc.errors import StorageError
from stagesvc.storage import schema
from stagesvc.storage.engines import use_write_ahead_log
from stagesvc.storage.prepared import is_sqlite
from stagesvc.storage.sqlite_file import create_for_owner
from stagesvc.version import __version__

if TYPE_CHECKING:
    from alembic.config import Config

_VERSION_TABLE = "alembic_version"
_SCHEMA_LOCK = int.from_bytes(b"stagesvc")  # any number that other programs are unlikely to use

logger = logging.getLogger(__name__)


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "stagesvc.migrations:")
    return config


def ensure_schema(connection: Connection, label: str) -> None:
    """Safe when many processes start at once: one upgrades, and the others find it done."""
    found = _revision(connection, label)
    if found == schema.REVISION:
        if is_sqlite(connection):
            use_write_ahead_log(connection)  # a copy made by a backup tool may have lost it
        return

    from alembic import command
    from alembic.script import ScriptDirectory

    config = alembic_config(connection)
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    _refuse_unknown(found, known, label)
    _lock_schema(connection)
    found = _revision(connection, label)
    _refuse_unknown(found, known, label)
    if found not in (None, schema.REVISION):
        backup = _back_up(connection, str(found))
        logger.warning("Upgrading the database %s. Its backup is %s.", label, backup)
    command.upgrade(config, schema.REVISION)
    connection.commit()


def _tables(connection: Connection) -> set[str]:
    return set(inspect(connection).get_table_names())


def _revision(connection: Connection, label: str) -> str | None:
    tables = _tables(connection)
    if _VERSION_TABLE in tables:
        revision = connection.exec_driver_sql(f"SELECT version_num FROM {_VERSION_TABLE}").scalar()
        if schema.experiments.name in tables and revision:
            return str(revision)
    # A PostgreSQL database may be shared with other programs; a SQLite file is ours alone.
    elif not (tables if is_sqlite(connection) else tables & schema.metadata.tables.keys()):
        return None
    raise StorageError(
        f"The database {label} holds another program's tables. Choose another database."
    )


def _refuse_unknown(found: str | None, known: set[str], label: str) -> None:
    if found is not None and found not in known:
        raise StorageError(
            f"The database {label} has schema {found}, which is newer than stagesvc {__version__} "
            f"knows ({schema.REVISION}). Upgrade stagesvc; the database is unchanged."
        )


def _lock_schema(connection: Connection) -> None:
    connection.rollback()
    if is_sqlite(connection):
        use_write_ahead_log(connection)
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.exec_driver_sql("BEGIN")
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_SCHEMA_LOCK})")


def _back_up(connection: Connection, revision: str) -> str:
    stamp = f"{revision}_{datetime.now(UTC):%Y%m%d%H%M%S}"
    if is_sqlite(connection):
        path = str(connection.engine.url.database)
        backup = f"{path}.{stamp}.bak"
        create_for_owner(Path(backup))
        # A second connection, because SQLite cannot copy from one that holds the write lock.
        with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(backup)) as copy:
            source.backup(copy)
        return backup
    prefix = f"backup_{stamp}_"
    ours = sorted(_tables(connection) & {_VERSION_TABLE, *schema.metadata.tables})
    connection.exec_driver_sql(f"LOCK TABLE {', '.join(ours)} IN EXCLUSIVE MODE")
    for table in ours:
        connection.exec_driver_sql(f"CREATE TABLE {prefix}{table} AS TABLE {table}")
    return f"in the tables {prefix}*"
