"""Flags that many commands share, and the means to declare a group of flags once."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from stagesvc.cli.completion import experiment_names
from stagesvc.connection import connect, is_server_url, open_database
from stagesvc.errors import InputError
from stagesvc.experiments.calculator import Calculator
from stagesvc.experiments.interface import Service


@dataclass(frozen=True)
class Flags:
    """In `Annotated[T, Flags(build)]`: take the flags of `build`, and pass on what it returns."""

    build: Callable[..., object]


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it, with each group spread into its flags."""
    own = inspect.signature(command).parameters
    parameters: dict[str, inspect.Parameter] = {}
    groups: dict[str, tuple[Flags, list[str]]] = {}
    for parameter in own.values():
        marker = getattr(parameter.annotation, "__metadata__", [None])[0]
        if isinstance(marker, Flags):
            members = inspect.signature(marker.build).parameters
            groups[parameter.name] = marker, list(members)
            parameters |= members
        else:
            parameters[parameter.name] = parameter

    @functools.wraps(command)
    def spread(**values: object) -> None:
        built = {
            name: marker.build(**{member: values[member] for member in members})
            for name, (marker, members) in groups.items()
        }
        try:
            command(**{name: built.get(name, values.get(name)) for name in own})
        finally:
            for value in built.values():
                if isinstance(value, Service):
                    value.close()

    by_keyword = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in parameters.values()]
    spread.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    spread.__annotations__ = {each.name: each.annotation for each in by_keyword}
    return spread


def option(
    help: str,
    *names: str,
    metavar: str | None = None,
    panel: str | None = None,
    offer: Callable[..., Sequence[str]] | None = None,
) -> Any:
    """`offer` gives what Tab completes it with."""
    return typer.Option(
        *names, help=help, metavar=metavar, rich_help_panel=panel, autocompletion=offer
    )


def argument(metavar: str, help: str, offer: Callable[..., Sequence[str]] | None = None) -> Any:
    return typer.Argument(metavar=metavar, help=help, autocompletion=offer)


_WHERE = "Where the experiments are"
Name = Annotated[str, argument("NAME", "The experiment's name.", experiment_names)]
Json = Annotated[bool, option("Print one JSON document.", "--json")]
Db = Annotated[
    str | None,
    option(
        "A SQLite file or a postgresql:// URL. Default: STAGESVC_DB, or one in your data folder.",
        metavar="PATH_OR_URL",
        panel=_WHERE,
    ),
]
Server = Annotated[
    str | None,
    option(
        "A stagesvc server; its token goes in STAGESVC_TOKEN. Default: STAGESVC_SERVER.",
        metavar="URL",
        panel=_WHERE,
    ),
]


def open_service(db: Db = None, server: Server = None) -> Service:
    if db is not None and server is not None:
        raise InputError("Give --db or --server, not both.", field="db")
    if db is not None and is_server_url(db):
        raise InputError("That is a server's address. Give it with --server.", field="db")
    if server is not None and not is_server_url(server):
        raise InputError(
            "--server needs a URL that starts with http:// or https://.", field="server"
        )
    return connect(server) if db is None else open_database(db)


def _calculator(
    server: Annotated[
        str | None, option("Compute on this stagesvc server rather than here.", metavar="URL")
    ] = None,
) -> Calculator:
    return Calculator() if server is None else open_service(server=server)


Lab = Annotated[Service, Flags(open_service)]
Computer = Annotated[Calculator, Flags(_calculator)]
