"""Builds the application, and turns errors into messages and exit statuses."""

import importlib
import os
import sys
from collections.abc import Collection
from typing import Annotated

import typer

from stagesvc.cli.completion import escape_for_bash
from stagesvc.cli.flags import with_flag_groups
from stagesvc.cli.help_text import Command, Group
from stagesvc.cli.terminal import complain, in_flags, prepare_streams
from stagesvc.errors import InputError, StagesvcError, of_the_machine
from stagesvc.version import __version__

REFUSED = 1
BAD_INPUT = 2

# Heading in the help → command → module. A run imports only the module of its command.
COMMANDS = {
    "Plan": {"demo": "demo", "plan": "planning", "simulate": "planning", "table": "planning"},
    "Record": {
        "create": "planning",
        "status": "recording",
        "log": "recording",
        "import": "transfer",
        "sheet": "transfer",
        "run": "running",
        "correct": "recording",
        "void": "recording",
        "confirm": "recording",
        "list": "browsing",
        "observations": "browsing",
        "history": "browsing",
    },
    "Decide": {
        "finalize": "deciding",
        "report": "deciding",
        "verify": "deciding",
        "export": "transfer",
        "restore": "transfer",
    },
    "Analyse finished data": dict.fromkeys(("describe", "analyze", "compare", "anom"), "analyses"),
    "Tidy up": dict.fromkeys(("note", "rename", "archive", "delete", "deletions"), "housekeeping"),
    "Share": {"serve": "serving", "token": "serving", "backup": "serving"},
}
_TAKE_NEGATIVE_NUMBERS = ("log", "correct")
# As an option, -h would also be found inside a group's name such as -inhibitor.
_AS_VALUES = {"ignore_unknown_options": True, "help_option_names": ["--help"]}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"stagesvc {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Are these groups the same for practical purposes, and how many measurements will tell?

    stagesvc plans a two-stage study, stores its observations, tells each group how many more to
    take, and gives a verdict whose error rates hold whatever the groups' variances are.

    Start with `stagesvc demo`. Then: plan, create, log or import, status, finalize.
    """


def build_app(only: Collection[str] = ()) -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        cls=Group,
        add_completion=not only,
        context_settings={"help_option_names": ["-h", "--help"]},
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for heading, commands in COMMANDS.items():
        for name, module in commands.items():
            if only and name not in only:
                continue
            command = getattr(
                importlib.import_module(f"stagesvc.cli.commands.{module}"), f"{name}_command"
            )
            if isinstance(command, typer.Typer):
                for member in command.registered_commands:
                    member.cls = Command
                app.add_typer(command, name=name, cls=Group, rich_help_panel=heading)
            else:
                settings = _AS_VALUES if name in _TAKE_NEGATIVE_NUMBERS else None
                register = app.command(
                    name, cls=Command, rich_help_panel=heading, context_settings=settings
                )
                register(with_flag_groups(command))
    return app


def main() -> None:
    prepare_streams()
    run(sys.argv[1:])


def run(arguments: list[str]) -> None:
    """Ends by raising SystemExit."""
    known = [name for group in COMMANDS.values() for name in group if name in arguments[:1]]
    if set(known) & set(_TAKE_NEGATIVE_NUMBERS) and arguments[-1] == "-h":
        arguments = [*known, "--help"]
    command = typer.main.get_command(build_app(known))
    if os.environ.get("_STAGESVC_COMPLETE") == "complete_bash":
        escape_for_bash(command)
    try:
        command(arguments, prog_name="stagesvc")
    except StagesvcError as error:
        complain(f"Error: {in_flags(error.message)}")
        sys.exit(BAD_INPUT if isinstance(error, InputError) else REFUSED)
    except (MemoryError, OSError) as error:
        complain(f"Error: {of_the_machine(error)}")
        sys.exit(REFUSED)
