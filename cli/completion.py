"""What Tab offers for an experiment's name. It never creates or upgrades a database."""

import os
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import typer

from stagesvc.common import limits
from stagesvc.connection import connect, is_server_url

_PATIENCE_SECONDS = 2


def experiment_names(ctx: typer.Context) -> Sequence[str]:
    given = (ctx.params.get("db"), ctx.params.get("server"))
    configured = (os.environ.get("STAGESVC_SERVER"), os.environ.get("STAGESVC_DB"))
    location = next(filter(None, (*given, *configured)), None)
    try:
        if location is None or not is_server_url(location):
            return _stored_names(location)
        with connect(location, timeout=_PATIENCE_SECONDS) as lab:
            return [each.name for each in lab.list(limit=limits.MAX_PAGE).experiments]
    except Exception:  # a message would garble the line being typed; the command will give it
        return []


def _stored_names(location: str | None) -> Sequence[str]:
    from stagesvc.storage import experiments
    from stagesvc.storage.engines import make_engine
    from stagesvc.storage.location import database_url

    url = database_url(location)
    if url.drivername == "sqlite" and not Path(str(url.database)).is_file():
        return []
    engine = make_engine(url)
    try:
        with engine.connect() as connection:
            return experiments.names(connection)
    finally:
        engine.dispose()


def escape_for_bash(command: Any) -> None:
    """Bash inserts what is offered as it stands, and a name may hold a space or a semicolon."""

    def escaped(complete: Any, *arguments: object) -> Any:
        items = complete(*arguments)
        for item in items:
            item.value = re.sub(r"[^\w.,+-]", r"\\\g<0>", item.value)
        return items

    for parameter in command.params:
        parameter.shell_complete = partial(escaped, parameter.shell_complete)
    for member in getattr(command, "commands", {}).values():
        escape_for_bash(member)
