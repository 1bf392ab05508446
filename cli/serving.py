"""Commands that run a server and control access to it."""

import os
from collections.abc import Sequence
from typing import Annotated

import typer

from stagesvc import checks
from stagesvc.cli.flags import Db, Json, Lab, argument, option, with_flag_groups
from stagesvc.cli.terminal import complain, emit, say, show_table
from stagesvc.experiments.results import NewToken, Role, Token
from stagesvc.names import quoted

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

    location = (os.environ.get("STAGESVC_DB") or None) if db is None else db
    serve(
        location,
        host=host,
        port=checks.whole(port, "port", 0, 65_535),
        workers=checks.whole(workers, "workers", 1, 64),
    )


@token_command.command("add")
@with_flag_groups
def _add(
    name: _TokenName,
    role: Annotated[
        Role, option("read looks; record also logs and corrects; manage also creates and decides.")
    ],
    lab: Lab,
    json: Json = False,
) -> None:
    """Issue a token. From the first one on, the server asks everyone for theirs.

    Example: `stagesvc token add bench-1 --role record`
    """
    emit(lab.add_token(name, role), json, _show_new_token)


@token_command.command("list")
@with_flag_groups
def _list(lab: Lab, json: Json = False) -> None:
    """List the tokens, without their secrets.

    Example: `stagesvc token list`
    """
    tokens = lab.tokens()
    emit({"tokens": tokens}, json, lambda _: _show_tokens(tokens))


@token_command.command("revoke")
@with_flag_groups
def _revoke(name: _TokenName, lab: Lab, json: Json = False) -> None:
    """Stop a token from working. The server goes on asking for tokens.

    Example: `stagesvc token revoke bench-1`
    """
    emit(lab.revoke_token(name), json, lambda token: say(f"Revoked {quoted(token.name)}."))


def _show_new_token(token: NewToken) -> None:
    complain(f"The token of {quoted(token.name)} ({token.role}). Copy it now; it is not kept.")
    print(token.token)


def _show_tokens(tokens: Sequence[Token]) -> None:
    if not tokens:
        say("There are no tokens, so a server lets in everyone on its own machine and nobody else.")
        return
    show_table(
        ["Name", "Role", "Issued", "Revoked"],
        ([each.name, each.role, each.created_at, each.revoked_at or "-"] for each in tokens),
        text_columns=4,
    )
