"""A result's rows as the columns of a data frame."""

from collections.abc import Iterable, Iterator
from dataclasses import is_dataclass
from functools import cache
from importlib import import_module
from typing import Any, get_args, get_type_hints

import msgspec

from stagesvc.common.names import listing, quoted
from stagesvc.common.result import Result, tables_of
from stagesvc.errors import InputError, StagesvcError

_INTERVAL = tuple[float, float]


def as_frame(library: str, rows: Iterable[object]) -> Any:
    columns = _columns(rows)
    try:
        module = import_module(library)
    except ImportError as error:
        raise StagesvcError(f"{library} is not installed. Run `pip install {library}`.") from error
    # Not strict, so that polars takes a column of whole and fractional numbers.
    return module.DataFrame(columns, **({"strict": False} if library == "polars" else {}))


def _columns(rows: Iterable[object]) -> dict[str, list[object]]:
    if isinstance(rows, Result) and (tables := tables_of(rows)):
        names = listing([f"`.{name}`" for name in tables])
        raise InputError(f"Give one of the result's tables. It has {names}.", field="rows")
    members = list(rows) if isinstance(rows, Iterable) else [rows]
    if not all(map(is_dataclass, members)):
        raise InputError(
            f"Expected a result's rows, such as `decision.groups`, not {quoted(rows)}.",
            field="rows",
        )
    records = [dict(_cells(row)) for row in members]
    columns = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in columns}


def _cells(row: object, prefix: str = "") -> Iterator[tuple[str, object]]:
    kind: type = type(row)
    for field, value in vars(row).items():
        name = prefix + field
        if field in _intervals(kind):
            yield from zip((f"{name}_low", f"{name}_high"), value or (None, None), strict=True)
        elif is_dataclass(value):
            yield from _cells(value, f"{name}_")
        elif isinstance(value, dict):
            yield from ((f"{name}_{key}", each) for key, each in value.items())
        else:
            yield name, msgspec.to_builtins(list(value)) if isinstance(value, tuple) else value


@cache
def _intervals(kind: type) -> set[str]:
    hints = get_type_hints(kind).items()
    return {name for name, hint in hints if _INTERVAL in (hint, *get_args(hint))}
