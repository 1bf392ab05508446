"""`--help` as plain text, which shows only what a user types and fits any terminal."""

import inspect
import shutil
import textwrap
from collections.abc import Iterator
from typing import Any, get_args

from typer.core import TyperCommand, TyperGroup

_WIDEST = 100
_WIDEST_TERM = 24
_NARROWEST_EXPLANATION = 44


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (each for each in self.params if each.param_type_name == "argument")
        return ["[OPTIONS]", *(usage_of(each, self) for each in arguments)]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write(_help(self, ctx))


class Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write(_help(self, ctx))


def usage_of(parameter: Any, command: Any) -> str:
    """An argument's name, or an option with what follows it."""
    if parameter.param_type_name == "argument":
        return str(parameter.metavar)
    flags = ", ".join(sorted(parameter.opts, key=len))
    if parameter.is_flag:
        return flags
    annotation = command.callback.__annotations__.get(parameter.name)
    return f"{flags} {parameter.metavar or '|'.join(_choices(annotation))}".strip()


def explanation_of(parameter: Any) -> str:
    is_required = parameter.required and parameter.param_type_name != "argument"
    return f"{parameter.help}{' Required.' * is_required}"


def heading_of(member: Any) -> str:
    """Of a parameter or a subcommand; empty if it has none of its own."""
    panel = getattr(member, "rich_help_panel", None)
    return panel if isinstance(panel, str) else ""


def _choices(annotation: object) -> list[str]:
    if isinstance(annotation, str):
        return [annotation]
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _help(command: Any, ctx: Any) -> str:
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    usage = " ".join(["Usage:", ctx.command_path, *command.collect_usage_pieces(ctx)])
    sections: dict[str, list[tuple[str, str]]] = {"Arguments": []}
    for name, member in getattr(command, "commands", {}).items():
        entry = name, _paragraphs(member)[0]
        sections.setdefault(heading_of(member) or "Commands", []).append(entry)
    sections["Options"] = []
    for each in command.get_params(ctx):
        kind = "Arguments" if each.param_type_name == "argument" else "Options"
        entry = usage_of(each, command), explanation_of(each)
        sections.setdefault(heading_of(each) or kind, []).append(entry)
    # An example stays on one line, so that it can be copied.
    opening = (usage, *_paragraphs(command))
    blocks = [each if each.startswith("Example:") else _fill(each, width) for each in opening] + [
        "\n".join([f"{heading}:", *_entries(entries, width)])
        for heading, entries in sections.items()
        if entries
    ]
    return "\n\n".join(blocks)


def _paragraphs(command: Any) -> list[str]:
    return [" ".join(each.split()) for each in inspect.cleandoc(command.help).split("\n\n")]


def _entries(entries: list[tuple[str, str]], width: int) -> Iterator[str]:
    """In two columns; an explanation that has no room beside its term goes under it."""
    column = 4 + max((len(term) for term, _ in entries if len(term) <= _WIDEST_TERM), default=2)
    if width - column < _NARROWEST_EXPLANATION:
        column = 6
    for term, explanation in entries:
        text = _fill(explanation, width, " " * column)
        is_beside = len(term) + 4 <= column
        yield f"  {term}{text[len(term) + 2 :]}" if is_beside else f"  {term}\n{text}"


def _fill(text: str, width: int, indent: str = "") -> str:
    return textwrap.fill(
        text,
        width,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
