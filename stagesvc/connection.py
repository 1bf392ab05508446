"""From a path or URL to a service."""

import os
from typing import TYPE_CHECKING

from stagesvc.experiments.archive import Archive
from stagesvc.experiments.interface import Service
from stagesvc.experiments.keywords import Path

if TYPE_CHECKING:
    from stagesvc.experiments.local import LocalService


def connect(
    path_or_url: Path | None = None,
    *,
    token: str | None = None,
    actor: str | None = None,
    timeout: float | None = None,
) -> Service:
    """A SQLite file, a postgresql:// database or an http(s):// server, behind one interface.

    With no argument: STAGESVC_SERVER, else STAGESVC_DB, else the database in the user's data
    folder.

    >>> with connect("lab.db") as lab:
    ...     status = lab.create("trial", groups=["A", "B"], within=0.5)
    ...     lab.log("trial", "A", 9.8, 10.1).added
    2
    """
    if path_or_url is None:
        path_or_url = os.environ.get("STAGESVC_SERVER") or os.environ.get("STAGESVC_DB") or None
    if isinstance(path_or_url, str) and is_server_url(path_or_url):
        from stagesvc.http.client.client import Client

        secret = token or os.environ.get("STAGESVC_TOKEN") or None
        return Client(path_or_url, token=secret, timeout=timeout)  # type: ignore[abstract]
    return open_database(path_or_url, actor)


def is_server_url(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def open_database(location: Path | None, actor: str | None = None) -> "LocalService":
    from stagesvc.experiments.local import LocalService

    return LocalService(location, _render_report, actor)


def _render_report(archive: Archive) -> str:
    from stagesvc.reports.report import render_report

    return render_report(archive)
