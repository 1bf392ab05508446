"""Printing. Plain text, so that users' names stay text and quick commands need not load Rich."""

import codecs
import io
import os
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TextIO, TypeVar

from stagesvc import documents
from stagesvc.cli.text_tables import as_lines
from stagesvc.common.progress import Progress, silent
from stagesvc.common.settings import as_flag, spell
from stagesvc.errors import StagesvcError
from stagesvc.experiments.results import Receipt
from stagesvc.reports.tables import Table, table_of

_Result = TypeVar("_Result")
_WIDEST = 100
_PATIENCE_SECONDS = 0.25
_LONG_WORK = 50_000
_SPELLINGS = {
    **{"δ": "delta", "α": "alpha", "χ": "chi", "√": "sqrt ", "²": "^2", "₀": "0"},
    **{"−": "-", "–": "-", "×": "x", "±": "+/-", "…": "...", "\u0303": "~"},
}
_CONTROL_CHARACTERS = dict.fromkeys([*range(10), *range(11, 32), *range(127, 160)], "\ufffd")
_collected: ContextVar[list[str | Table] | None] = ContextVar("collected", default=None)


def prepare_streams() -> None:
    codecs.register_error("spell", _spell)
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # closed by the caller
            setattr(sys, name, io.TextIOWrapper(io.BytesIO(), encoding="utf-8"))
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    """For a console that lacks a letter."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    return _SPELLINGS.get(letter) or ascii(letter)[1:-1], error.start + 1


def emit(result: _Result, as_json: bool, show: Callable[[_Result], None]) -> None:
    try:
        if as_json:
            sys.stdout.flush()
            sys.stdout.buffer.write(documents.pretty(result).encode() + b"\n")
        else:
            show(result)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would try again
        if isinstance(error, BrokenPipeError):
            return  # the reader has seen enough, as with `| head`
        failure = f"The command was carried out, but its output was lost: {error.strerror}."
        if not isinstance(result, Receipt):
            raise StagesvcError(failure) from error
        complain(failure)  # and succeed, or a script would send the stored values again


def say(text: str = "", *, indent: str = "", stream: TextIO | None = None) -> None:
    """A paragraph. It is wrapped only on a terminal, so that a pipe gets whole sentences."""
    text = text.translate(_CONTROL_CHARACTERS)
    if (blocks := _collected.get()) is not None:
        blocks.append(text)
        return
    stream = stream or sys.stdout
    if stream.isatty():
        wrapper = textwrap.TextWrapper(
            width=min(shutil.get_terminal_size().columns, _WIDEST),
            subsequent_indent=indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
        text = "\n".join(map(wrapper.fill, text.splitlines()))
    print(text, file=stream)


def complain(text: str) -> None:
    say(text, stream=sys.stderr)


def in_flags(message: str) -> str:
    """A message of the service, with its settings spelt as flags."""
    return spell(message, as_flag) if _collected.get() is None else message


def show_warnings(warnings: Sequence[str]) -> None:
    if warnings:
        say()
    for warning in warnings:
        say(f"Warning: {in_flags(warning)}", indent="  ")


def show_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1, note: str = ""
) -> None:
    """Takes the fields of a `Table`."""
    header, *cells = ([c.translate(_CONTROL_CHARACTERS) for c in row] for row in (header, *rows))
    table = table_of(header, cells, text_columns)
    if (blocks := _collected.get()) is not None:
        blocks.append(table)
    else:
        print(as_lines(table, shutil.get_terminal_size().columns if sys.stdout.isatty() else None))
    if note:
        say()
        say(note)


def show_omission(shown: str) -> None:
    """For a table that is cut short; `shown` is like "These are the 15 largest"."""
    say(f"{shown}; {'--json' if _collected.get() is None else 'the result'} has them all.")


def collect(result: _Result, show: Callable[[_Result], None]) -> list[str | Table]:
    """A view's paragraphs and tables, in Python's spelling, with nothing printed."""
    blocks: list[str | Table] = []
    previous = _collected.set(blocks)
    try:
        show(result)
    finally:
        _collected.reset(previous)
    return blocks


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """On a terminal's standard error, and only once the work proves long."""
    if not sys.stderr.isatty():
        yield silent
        return
    started = time.monotonic()
    update: Progress | None = None
    with ExitStack() as stack:

        def report(done: int, total: int) -> None:
            nonlocal update
            if update is None and (
                total >= _LONG_WORK or time.monotonic() - started > _PATIENCE_SECONDS
            ):
                update = stack.enter_context(_rich_bar(label))
            if update is not None:
                update(done, total)

        yield report


@contextmanager
def _rich_bar(label: str) -> Iterator[Progress]:
    import rich.console
    import rich.progress

    console = rich.console.Console(stderr=True)
    with rich.progress.Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label)
        yield lambda done, total: bar.update(task, completed=done, total=total)
