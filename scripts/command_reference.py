"""Prints docs/commands.md from the commands' own help. `make docs` saves it."""

import inspect
from collections.abc import Iterator
from typing import Any

import typer

from stagesvc.cli.help_text import explanation_of, heading_of, usage_of
from stagesvc.cli.main import COMMANDS, build_app

_OPENING = """\
# Commands

Generated from `--help` by `make docs`. With `--json`, standard output holds one JSON document, and
messages and progress go to standard error. The exit status is 0 for done, 1 for refused, and 2 for
bad usage or input. `-h` is short for `--help`.

`stagesvc --install-completion` sets up Tab completion of commands, flags, choices and experiments'
names in bash, zsh, fish or PowerShell; `--show-completion` prints the script instead.
"""


def commands() -> Iterator[tuple[str, Any]]:
    root: Any = typer.main.get_command(build_app())
    for name in (name for heading in COMMANDS.values() for name in heading):
        command = root.commands[name]
        if members := getattr(command, "commands", None):
            yield from ((f"{name} {member}", each) for member, each in members.items())
        else:
            yield name, command


def reference() -> str:
    sections = [_OPENING]
    described: dict[tuple[str, ...], str] = {}
    for name, command in commands():
        arguments = [each.metavar for each in command.params if each.param_type_name == "argument"]
        sections += [f"## {name}\n", f"`{' '.join(['stagesvc', name, *arguments])}`\n"]
        sections.append(inspect.cleandoc(command.help) + "\n")
        panels: dict[str, list[str]] = {"": []}
        for parameter in command.params:
            panels.setdefault(heading_of(parameter), []).append(_row(parameter, command))
        shared = []
        for title, rows in panels.items():
            # A group of flags that several commands share is described at the first of them.
            if title and (first := described.setdefault(tuple(rows), name)) != name:
                shared.append(f"*{title}* as for [{first}](#{first})")
            else:
                table = [f"| {title or 'Arguments and options'} | |", "|---|---|", *rows]
                sections.append("\n".join(table) + "\n")
        if shared:
            sections.append(f"Also: {'; '.join(shared)}.\n")
    return "\n".join(sections)


def _row(parameter: Any, command: Any) -> str:
    usage = usage_of(parameter, command).replace("|", "\\|")
    return "| `{}` | {} |".format(usage, explanation_of(parameter).replace("*", r"\*"))


if __name__ == "__main__":
    print(reference(), end="")
