"""Commands that run a server, control access to it, and back it up."""

import os
from typing import Annotated

import typer

from stagesvc.cli.flags import Db, Json, Lab, argument, option, with_flag_groups
from stagesvc.cli.terminal import complain, emit, say
from stagesvc.cli.views.records import show_backup, show_tokens
from stagesvc.common import checks
from stagesvc.common.names import quoted
from stagesvc.connection import open_database
from stagesvc.errors import InputError
from stagesvc.experiments.results import NewToken, Role

_TokenName = Annotated[str, argument("NAME", "Whose token it is; the history shows this name.")]

token_command = typer.Typer(
    help="Issue, list and revoke the tokens that a server asks for.", no_args_is_help=True
)


def serve_command(
    db: Db = None,
    host: Annotated[
        str,
        option("Where to listen. Default: 127.0.0.1; others need a token.", metavar="ADDRESS"),
    ] = "127.0.0.1",
    port: Annotated[int, option("Default: 8000.", metavar="N")] = 8000,
    workers: Annotated[int, option("Server processes. Default: 1.", metavar="N")] = 1,
) -> None:
    """Serve the web pages and the HTTP API.

    Example: `stagesvc serve --port 8000`
    """
    from stagesvc.http.server.serving import serve

    serve(
        _location(db),
        host=host,
        port=checks.whole(port, "port", 0, 65_535),
        workers=checks.whole(workers, "workers", 1, 64),
    )


def backup_command(
    file: Annotated[str, argument("FILE", "The copy to make. It must not exist yet.")],
    db: Db = None,
    json: Json = False,
) -> None:
    """Copy a whole SQLite database, even while a server writes to it.

    Example: `stagesvc backup lab-copy.db`
    """
    if db is None and os.environ.get("STAGESVC_SERVER"):
        raise InputError(
            "STAGESVC_SERVER is set, and a server's database is copied on its own machine. Name "
            "the file to copy with `db`.",
            field="db",
        )
    with open_database(_location(db)) as lab:
        emit(lab.backup(file), json, show_backup)


def _location(db: str | None) -> str | None:
    return (os.environ.get("STAGESVC_DB") or None) if db is None else db


@token_command.command("add")
@with_flag_groups
def _add(
    name: _TokenName,
    role: Annotated[
        Role, option("read looks; record also logs and corrects; manage also creates and decides.")
    ],
    lab: Lab,
    expires: Annotated[
        int | None, option("Let it stop working after this many days.", metavar="DAYS")
    ] = None,
    json: Json = False,
) -> None:
    """Issue a token. From the first one on, the server asks everyone for theirs.

    Example: `stagesvc token add bench-1 --role record`
    """
    emit(lab.add_token(name, role, expires=expires), json, _show_new_token)


@token_command.command("list")
@with_flag_groups
def _list(lab: Lab, json: Json = False) -> None:
    """List the tokens, without their secrets.

    Example: `stagesvc token list`
    """
    tokens = lab.tokens()
    emit({"tokens": tokens}, json, lambda _: show_tokens(tokens))


@token_command.command("revoke")
@with_flag_groups
def _revoke(name: _TokenName, lab: Lab, json: Json = False) -> None:
    """Stop a token from working. The server goes on asking for tokens.

    Example: `stagesvc token revoke bench-1`
    """
    emit(lab.revoke_token(name), json, lambda token: say(f"Revoked {quoted(token.name)}."))


def _show_new_token(token: NewToken) -> None:
    role = f"{token.role}, until {token.expires_at}" if token.expires_at else token.role
    complain(f"The token of {quoted(token.name)} ({role}). Copy it now; it is not kept.")
    print(token.token)
