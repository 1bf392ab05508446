"""From what the user gave as `--db` to a SQLAlchemy URL."""

import os
import re
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from stagesvc.errors import InputError, redact

_DRIVERS = {
    "sqlite": "sqlite",
    "postgresql": "postgresql+psycopg",
    "postgres": "postgresql+psycopg",
}
# Also a mistyped URL or a libpq string, which must not become a file named after a password.
_MEANT_AS_URL = re.compile(r"^[\w+]{2,}:/|password\s*=", re.IGNORECASE)


def default_path() -> Path:
    import platformdirs

    return platformdirs.user_data_path("stagesvc", appauthor=False) / "stagesvc.db"


def database_url(location: str | os.PathLike[str] | None) -> URL:
    text = os.fspath(default_path() if location is None else location)
    if not _MEANT_AS_URL.search(text):
        return _sqlite_url(text)
    unusable = InputError(
        f"{redact(text)} is not a database that stagesvc can use. Give a file's path, or "
        "postgresql://user:password@host/database with any @ in the password written as %40.",
        field="db",
    )
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise unusable from None
    driver = _DRIVERS.get(url.get_backend_name())
    if driver is None or "@" in f"{url.host}{url.database if driver != 'sqlite' else ''}":
        raise unusable
    return _sqlite_url(url.database or "") if driver == "sqlite" else url.set(drivername=driver)


def _sqlite_url(path: str) -> URL:
    if path.strip() in ("", ":memory:") or "\0" in path:
        raise InputError(
            "The database needs a file, or the observations would be lost. Give its path.",
            field="db",
        )
    return URL.create("sqlite", database=str(Path(path).expanduser().absolute()))
