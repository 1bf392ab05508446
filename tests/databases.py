"""Empty databases for tests. PostgreSQL must be running: a test that needs it never skips."""

import os
import uuid
from contextlib import contextmanager

import psycopg

from stagesvc import connect
from stagesvc.storage import experiments

POSTGRES = os.environ.get("STAGESVC_TEST_POSTGRES", "postgresql:///test")


@contextmanager
def empty_postgres():
    """The URL of a schema of its own. Its connections carry the schema's name, to find them by."""
    schema = f"stagesvc_test_{uuid.uuid4().hex}"
    with psycopg.connect(POSTGRES, autocommit=True) as admin:
        admin.execute(f"CREATE SCHEMA {schema}")
        try:
            joiner = "&" if "?" in POSTGRES else "?"
            yield f"{POSTGRES}{joiner}options=-csearch_path%3D{schema}&application_name={schema}"
        finally:
            admin.execute(f"DROP SCHEMA {schema} CASCADE")


@contextmanager
def empty_database(kind, folder):
    if kind == "sqlite":
        yield str(folder / "lab.db")
    else:
        with empty_postgres() as url:
            yield url


@contextmanager
def locked(database, name, whole_file=False):
    """An experiment, as slow work on it locks it; or on SQLite, if asked, the whole file."""
    with connect(database) as lab:
        if lab.database.file and not whole_file:
            with lab.database.holding(name):
                yield
        else:
            with lab.database.writing() as connection:
                assert experiments.find(connection, name, lock=True)
                yield
