"""Empty databases for tests. PostgreSQL must be running: a test that needs it never skips."""

import os
import uuid
from contextlib import contextmanager

import psycopg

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
