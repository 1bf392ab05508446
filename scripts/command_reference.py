"""Prints docs/commands.md from the commands' own help. `make docs` saves it."""

import inspect
from collections.abc import Iterator
from typing import Any, get_args

import typer

from stagesvc.cli.main import COMMANDS, build_app

_OPENING = """\
# Commands

Generated from `--help` by `make docs`. With `--json`, standard output holds one JSON document, and
messages and progress go to standard error. The exit status is 0 for done, 1 for refused, and 2 for
bad usage or input.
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
            panel = getattr(parameter, "rich_help_panel", None)
            row = _row(parameter, command.callback.__annotations__[parameter.name])
            panels.setdefault(panel if isinstance(panel, str) else "", []).append(row)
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


def _choices(annotation: object) -> list[str]:
    if isinstance(annotation, str):
        return [annotation]
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _row(parameter: Any, annotation: object) -> str:
    if parameter.param_type_name == "argument":
        usage = parameter.metavar
    else:
        value = "" if parameter.is_flag else parameter.metavar or "|".join(_choices(annotation))
        usage = f"{', '.join(parameter.opts)} {value}".strip()
    required = " Required." * (parameter.required and parameter.param_type_name != "argument")
    help = parameter.help.replace("*", r"\*") + required
    return "| `{}` | {} |".format(usage.replace("|", "\\|"), help)


if __name__ == "__main__":
    print(reference(), end="")
