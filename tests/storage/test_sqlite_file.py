"""The database's file: who may read it, its log, its loss, and its backup."""

import sqlite3
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from stagesvc import ConflictError, InputError, StorageError, connect
from stagesvc.storage import sqlite_file
from stagesvc.storage.sqlite_file import SqliteFile
from tests.databases import empty_postgres

DESIGN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 1, "z": 1}


@pytest.fixture
def path(lab):
    lab.create("trial", **DESIGN)
    return lab.database.file.path


def test_the_database_and_its_copies_are_for_their_owner_alone(lab, path):
    lab.backup(path.with_name("copy.db"))
    modes = {each.name: stat.S_IMODE(each.stat().st_mode) for each in path.parent.iterdir()}
    assert modes == dict.fromkeys(["lab.db", "lab.db-wal", "lab.db-shm", "copy.db"], 0o600)


def test_the_log_is_folded_in_only_while_no_other_connection_can_write(lab, path, monkeypatch):
    checkpoint, rivals = SqliteFile.checkpoint, []

    def with_a_rival(file):
        write = f"import sqlite3; sqlite3.connect({str(path)!r}, 0).execute('BEGIN IMMEDIATE')"
        rivals.append(subprocess.run([sys.executable, "-c", write], capture_output=True).stderr)
        checkpoint(file)

    monkeypatch.setattr(SqliteFile, "checkpoint", with_a_rival)
    before = path.stat().st_size
    lab.log("trial", "A", range(150_000))
    log = Path(f"{path}-wal")
    # SQLite itself would have checkpointed by now, after giving up the lock.
    assert log.stat().st_size > sqlite_file.LOG_BYTES and path.stat().st_size == before
    lab.log("trial", "B", 1)
    lab.log("trial", "B", 2)
    assert log.stat().st_size <= sqlite_file.LOG_BYTES < path.stat().st_size
    assert len(rivals) == 1 and b"database is locked" in rivals[0]


@pytest.mark.parametrize("ending", ["", "-wal"])
@pytest.mark.parametrize("replaced", [False, True])
def test_nothing_is_acknowledged_into_a_file_that_is_gone(lab, path, ending, replaced):
    file, aside = Path(f"{path}{ending}"), path.with_name("aside")
    file.rename(aside)
    if replaced:
        file.touch()
    with pytest.raises(StorageError, match="deleted, moved or replaced"):
        lab.log("trial", "A", 1)
    aside.replace(file)
    assert lab.log("trial", "A", 2).first_id == 1


def test_a_file_deleted_during_a_write_fails_it(lab, path):
    with pytest.raises(StorageError, match="deleted"), lab.database.writing():
        path.unlink()


def test_an_interrupted_query_is_not_taken_for_a_lost_file(lab, path):
    with lab.database.connection() as connection:
        connection.invalidate()  # as SQLAlchemy does at Ctrl-C
    assert lab.log("trial", "A", 1).count == 1


def test_a_backup_replaces_nothing_and_leaves_nothing_half_made(lab, path):
    with pytest.raises(ConflictError, match="replaces nothing"):
        lab.backup(path)
    with pytest.raises(StorageError, match="folder of the second exists"):
        lab.backup(path.parent / "absent" / "copy.db")
    with (
        connect(path.with_name("lba.db")) as mistyped,
        pytest.raises(StorageError, match="no data"),
    ):
        mistyped.backup(path.with_name("copy.db"))
    with closing(sqlite3.connect(path.with_name("theirs"))) as theirs:
        theirs.execute("CREATE TABLE customers (name)")
    with connect(path.with_name("theirs")) as other, pytest.raises(StorageError, match="stagesvc"):
        other.backup(path.with_name("copy.db"))
    assert {each.name[:6] for each in path.parent.iterdir()} == {"lab.db", "theirs"}


def test_postgresql_is_sent_to_its_own_tool(tmp_path):
    with empty_postgres() as url, connect(url) as lab, pytest.raises(InputError, match="pg_dump"):
        lab.backup(tmp_path / "copy.db")
