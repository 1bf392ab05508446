"""Listing keywords and fields in docstrings, from where each is declared, for `help()`."""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, is_dataclass
from typing import Any, get_args

from stagesvc.common import docstrings
from stagesvc.common.settings import declared
from stagesvc.http.fields import HELP

_FILE = "a file's path or bytes"
_PARAMETERS = HELP | {
    "actor": "On a database, the name that goes into the history. Default: the login name.",
    "data": f"A pandas or polars DataFrame, long or wide; the values by group; or {_FILE}. None "
    "and NaN are missing values.",
    "details": "Other facts, such as the operator or the batch, kept as text.",
    "executor": "It takes the measurements, such as a pool of processes.",
    "file": "The file's path.",
    "import_file.file": f"A pandas or polars DataFrame, long or wide, or {_FILE}.",
    "restore.file": f"What `export` returned or wrote: an `Archive`, or {_FILE}.",
    "group": "The group's name; in a factorial layout, a cell such as low/1.",
    "idempotency_key": "Any text. A repeat with the same key changes nothing.",
    "jobs": "The most measurements under way at once.",
    "measure": "Takes one measurement.",
    "name": "The experiment's name.",
    "add_token.name": "Whose token it is; the history shows this name.",
    "revoke_token.name": "Whose token it is.",
    "new_name": "Its new name.",
    "output": "A file to write.",
    "path_or_url": "Where the experiments are kept.",
    "pilot": "Pilot data, as `analyze` takes data, to take the standard deviations from.",
    "plot": "A .png, .svg or .pdf file to draw the chart in.",
    "progress": "Called with the work done and the total, as long work goes on.",
    "record.observations": "Pairs, mappings, or a DataFrame. All are stored, or none.",
    "report": "An .html file to write the printable report in.",
    "result": "What a function of stagesvc returned.",
    "role": "read looks; record also logs and corrects; manage also creates and decides.",
    "rows": "One of a result's tables, such as `decision.groups`, or what `table` returns.",
    "run.budget": "The most further measurements to take.",
    "sample": "The id of what was measured. A paired study needs it.",
    "table": f"Your own critical values: what `table` returns, a DataFrame, or {_FILE}.",
    "text": "The note.",
    "timeout": "The seconds to wait for each answer of a server.",
    "token": "For a server. Default: STAGESVC_TOKEN.",
    "value": "The right value.",
    "values": "Numbers, or lists or arrays of them, in the order measured.",
}


def explain(exported: Iterable[Any]) -> None:
    for each in exported:
        if is_dataclass(each) and isinstance(each, type):
            texts = docstrings.of_fields(each)
            entries = ((field.name, texts.get(field.name, "")) for field in fields(each))
            _append(each, docstrings.FIELDS, entries)
        elif inspect.isfunction(each):
            _append(each, docstrings.PARAMETERS, _parameters(each))
        elif inspect.isclass(each):
            methods = inspect.getmembers(each, inspect.isfunction)
            explain(method for name, method in methods if not name.startswith("_"))


def _parameters(function: Callable[..., object]) -> Iterator[tuple[str, str]]:
    parameters = inspect.signature(function).parameters
    # What is optional and the same everywhere, such as `progress`, goes after the settings.
    for name, parameter in sorted(parameters.items(), key=lambda each: _place(each[1])):
        if parameter.kind is parameter.VAR_KEYWORD:
            (keywords,) = get_args(parameter.annotation)
            for key, setting in declared(keywords).items():
                choices = f" One of: {', '.join(setting.choices)}." * bool(setting.choices)
                yield key, setting.description + choices
        elif name != "self":
            yield name, _PARAMETERS.get(f"{function.__name__}.{name}", _PARAMETERS.get(name, ""))


def _place(parameter: inspect.Parameter) -> bool:
    return parameter.name in ("table", "pilot", "plot", "report", "idempotency_key", "progress")


def _append(owner: Any, heading: str, entries: Iterable[tuple[str, str]]) -> None:
    lines = [
        textwrap.fill(f"{name}: {text}", 92, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in entries
    ]
    if lines:
        written = inspect.cleandoc(docstrings.as_written(owner.__doc__ or ""))
        owner.__doc__ = written + heading + "\n".join(lines)
