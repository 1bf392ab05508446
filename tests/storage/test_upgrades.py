import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect

from stagesvc import InputError, StorageError, UnavailableError, connect
from stagesvc.errors import redact
from stagesvc.storage import schema
from stagesvc.storage.upgrades import alembic_config


def run(lab, statement):
    with lab.database.writing() as connection:
        result = connection.exec_driver_sql(statement)
        return result.all() if result.returns_rows else None


def test_the_migrations_build_the_schema_that_the_code_expects(database):
    with connect(database) as lab, lab.database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []
        scripts = ScriptDirectory.from_config(alembic_config(connection))
    assert scripts.get_current_head() == schema.REVISION


def test_sqlite_is_created_on_first_use_with_durable_settings(tmp_path):
    with connect(tmp_path / "new folder 100%" / "lab?.db") as lab:
        assert not (tmp_path / "new folder 100%" / "lab?.db").exists()
        assert run(lab, "PRAGMA journal_mode") == [("wal",)]
        assert run(lab, "PRAGMA synchronous") == [(2,)]  # FULL
    assert (tmp_path / "new folder 100%" / "lab?.db").exists()


def test_an_older_schema_is_backed_up_and_upgraded(database):
    with connect(database) as lab:
        lab.create("old", groups=2, delta=0, delta_star=1)
        lab.log("old", "1", 1.5, 2.5)
        before = lab.export("old")
        for undo in (
            *(f"DROP TABLE {table}" for table in ("tokens", "answers", "deletions")),
            "DROP INDEX observations_by_sample",
            *(f"ALTER TABLE observations DROP COLUMN {each}" for each in ("sample", "details")),
            *(f"ALTER TABLE experiments DROP COLUMN {each}" for each in ("course", "archived")),
        ):
            run(lab, undo)
        run(lab, "UPDATE alembic_version SET version_num = '0001'")

    with connect(database) as lab:
        assert lab.export("old") == before
        assert lab.log("old", "1", 3.5, idempotency_key="needs the new tables").count == 3
        if database.startswith("postgresql"):
            with lab.database.reading() as connection:
                tables = inspect(connection).get_table_names()
            (table,) = (name for name in tables if name.endswith("_observations"))
            saved = run(lab, f"SELECT value FROM {table} ORDER BY number")
        else:
            (backup,) = Path(database).parent.glob("*.0001_*.bak")
            with closing(sqlite3.connect(backup)) as copy:
                saved = copy.execute("SELECT value FROM observations").fetchall()
    assert saved == [(1.5,), (2.5,)]


def test_a_newer_schema_is_refused(database):
    with connect(database) as lab:
        run(lab, "UPDATE alembic_version SET version_num = '9999'")
    with connect(database) as lab, pytest.raises(StorageError, match=r"newer.*Upgrade stagesvc"):
        lab.list()


def test_other_files_are_refused_and_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "theirs.db")) as theirs:
        theirs.execute("CREATE TABLE customers (name)")
    (tmp_path / "data.csv").write_text("group,value\n" * 100)
    for path, message in (("theirs.db", "another program"), ("data.csv", "not a database")):
        before = (tmp_path / path).read_bytes()
        with connect(tmp_path / path) as lab, pytest.raises(StorageError, match=message):
            lab.list()
        assert (tmp_path / path).read_bytes() == before
    with (
        connect(tmp_path) as lab,
        pytest.raises(StorageError, match="Check that it is a stagesvc database"),
    ):
        lab.list()


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ann:s3cret@/test?host={folder}",
        "postgresql://ann@/test?host={folder}&password=s3cret",
        "postgresql://ann:p@s3cret@/test?host={folder}",
        "postgresql:/ann:s3cret@/test",
        "mysql://ann:s3cret@/test",
        "host={folder} password=s3cret",
    ],
)
def test_passwords_are_never_printed(url, tmp_path):
    """The socket's folder is empty, so nothing is there to answer."""
    url = url.format(folder=tmp_path)
    with pytest.raises((InputError, UnavailableError)) as raised, connect(url) as lab:
        lab.list()
    assert "s3cret" not in str(raised.value) + redact(url)
