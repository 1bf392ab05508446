"""JSON and JSON Lines as rows."""

import json
import re
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any

from stagesvc.common.names import quoted
from stagesvc.common.progress import Progress
from stagesvc.errors import FileError
from stagesvc.files import bounds
from stagesvc.files.findings import Findings, named
from stagesvc.files.formats.grid import Grid, GridRow, Nested, Number
from stagesvc.files.tables import vocabulary

_MOST_ITEMS = 8_000_000
_PROGRESS_ROWS = 8_192
_CONTAINERS = ("observations", "data", "records", "rows", "groups", "samples", "results")
_SPACE = re.compile(r"\s*")
_SHAPES = (
    'Use a list of records such as [{"group": "A", "value": 1.5}], or a list for each group '
    'such as {"A": [1.5, 2], "B": [3, 4]}.'
)

# A JSON object is held as (keys, value, value, ...), in a third of a dict's memory.
_Object = tuple[Any, ...]


def json_grid(text: str, encoding: str, findings: Findings) -> Grid:
    bounds.check(text.count("{") + text.count("["), bounds.MAX_ROWS, "objects and lists")
    bounds.check(text.count(","), _MOST_ITEMS, "items")
    documents, lines = _parse(text)
    items: Sequence[Any]
    if len(documents) > 1:
        names, items, only_groups = _names(documents), documents, False
    else:
        names, items, only_groups = _shape(documents[0], findings)
    numbers = lines if len(documents) > 1 else range(1, len(items) + 1)
    return Grid(
        format="jsonl" if len(documents) > 1 else "json",
        rows=partial(_rows, names, items, numbers),
        encoding=encoding,
        names=names,
        only_groups=only_groups,
    )


def _parse(text: str) -> tuple[list[Any], list[int]]:
    """Every document in the text, and the line on which each starts."""
    shared: dict[tuple[str, ...], tuple[str, ...]] = {}

    def pack(pairs: list[tuple[str, Any]]) -> _Object:
        keys = tuple([key for key, _ in pairs])
        if keys not in shared:
            bounds.check(len(shared), bounds.MAX_SPELLINGS, "kinds of record")
            shared[keys] = _distinct(keys)
        return (shared[keys], *[sys.intern(v) if type(v) is str else v for _, v in pairs])

    decoder = json.JSONDecoder(object_pairs_hook=pack, parse_constant=str, parse_int=_integer)
    documents, lines = [], []
    line_end = "\n" if "\n" in text else "\r"
    start = end = 0
    line = 1
    try:
        while (space := _SPACE.match(text, end)) and space.end() < len(text):
            line += text.count(line_end, start, space.end())
            start = space.end()
            document, end = decoder.raw_decode(text, start)
            documents.append(document)
            lines.append(line)
            if not isinstance(document, tuple | list):
                raise FileError(f"Line {line} holds no JSON object or list. {_SHAPES}")
    except json.JSONDecodeError as error:
        raise FileError(
            f"The JSON is broken at line {error.lineno}, column {error.colno}, near "
            f"{quoted(text[error.pos : error.pos + 20])}: {error.msg.removesuffix(' at')}. Correct "
            "it; JSON allows no comments and no comma after the last item."
        ) from error
    except RecursionError:
        raise FileError(f"The JSON is nested too deeply. {_SHAPES}") from None
    return documents, lines


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 100 else float(digits)


def _distinct(keys: tuple[str, ...]) -> tuple[str, ...]:
    seen = set()
    for key in keys:
        if key in seen:
            raise FileError(f"A JSON object has the key {quoted(key)} twice. Rename or merge them.")
        seen.add(key)
    return keys


def _members(document: _Object) -> dict[str, Any]:
    return dict(zip(document[0], document[1:], strict=True))


def _is_nested(value: object) -> bool:
    """Whether it holds a table, and not a mere column."""
    members = value[1:] if isinstance(value, tuple) else value if isinstance(value, list) else ()
    return any(isinstance(member, tuple | list) for member in members)


def _shape(document: Any, findings: Findings) -> tuple[list[str] | None, Sequence[Any], bool]:
    """The columns' names, the rows, and whether every column is a group."""
    if isinstance(document, list):
        return _names(document), document, False
    members = _members(document)
    if "format_version" in members and "history" in members:
        raise FileError(
            "The file is a whole experiment, whose observations stand as they were before any "
            "correction. Load it with `stagesvc restore`, or export the experiment as CSV."
        )
    nested = [key for key, value in members.items() if _is_nested(value)]
    nested = [key for key in nested if key.casefold() in _CONTAINERS] or nested
    if len(nested) == 1 and nested[0].casefold() not in _CONTAINERS:
        nested = [key for key, value in members.items() if key in nested or isinstance(value, list)]
    if len(nested) > 1:
        raise FileError(f"The JSON holds several tables: {named(nested)}. {_SHAPES}")
    if not nested:
        return _columns(members, document, findings)
    inner, names = members.pop(nested[0]), members.get("columns")
    if isinstance(inner, list) and isinstance(names, list) and _names(inner) is None:
        return [_cell(name) for name in names], inner, False
    if members:
        findings.note(f"Only {quoted(nested[0])} was read, not {named(members)}.")
    if isinstance(inner, tuple) and any(map(_is_nested, inner[1:])):
        raise FileError(f"The JSON is nested too deeply under {quoted(nested[0])}. {_SHAPES}")
    return _shape(inner, findings)


def _columns(
    members: dict[str, Any], document: _Object, findings: Findings
) -> tuple[list[str] | None, Sequence[Any], bool]:
    lists = {key: value for key, value in members.items() if isinstance(value, list)}
    indexed = [value for value in members.values() if isinstance(value, tuple)]
    if not lists and indexed and len(indexed) == len(members):  # as pandas writes by default
        if len({column[0] for column in indexed}) > 1 or not all(map(str.isdigit, indexed[0][0])):
            return _names(indexed), indexed, False
        lists = {key: list(column[1:]) for key, column in members.items()}
    keys = {vocabulary.header_key(key) for key in lists}
    others = [key for key in members if key not in lists]
    if not lists or (others and len(lists) == 1 and keys <= vocabulary.VALUE):
        return list(members), [document], False
    if numbers := [key for key in others if isinstance(members[key], int | float)]:
        raise FileError(f"The JSON has a lone number for {named(numbers)}. {_SHAPES}")
    if others:
        findings.note(f"Only the lists were read, not {named(others)}.")
    bounds.check(len(lists), bounds.MAX_COLUMNS, "columns")
    longest = max(map(len, lists.values()))
    bounds.check(longest, bounds.MAX_ROWS, "rows")
    bounds.check(longest * len(lists), bounds.MAX_CELLS, "cells")
    is_long = bool(keys & (vocabulary.VALUE | vocabulary.GROUP)) or any(
        column and all(isinstance(item, str) and item[:1].isalpha() for item in column)
        for column in lists.values()
    )
    if is_long and any(len(column) < longest for column in lists.values()):
        raise FileError(
            f"The JSON lists {named(lists)} differ in length, so values cannot be paired with "
            "their groups. Put null where a value is missing."
        )
    if not is_long:  # here null is a missing value even at the end of a list
        lists = {key: ["null" if v is None else v for v in column] for key, column in lists.items()}
    rows = [list(row) for row in zip_longest(*lists.values())]
    return list(lists), rows, not is_long and not any(map(vocabulary.is_serial_name, keys))


def _names(items: Sequence[Any]) -> list[str] | None:
    """The keys of records, or None for rows that are plain lists."""
    if all(isinstance(item, list) for item in items):
        return None
    if not all(isinstance(item, tuple) for item in items):
        raise FileError(f"The JSON does not say which group each value belongs to. {_SHAPES}")
    layouts = dict.fromkeys(item[0] for item in items)
    names = list(dict.fromkeys(key for keys in layouts for key in keys))
    bounds.check(len(names), bounds.MAX_COLUMNS, "columns")
    bounds.check(len(names) * len(items), bounds.MAX_CELLS, "cells")
    return names


def _rows(
    names: list[str] | None, items: Sequence[Any], numbers: Sequence[int], progress: Progress
) -> Iterator[GridRow]:
    order = tuple(names or ())
    keys = [vocabulary.header_key(name) for name in order]
    value_at = next((at for at, key in enumerate(keys) if key in vocabulary.VALUE), None)
    cell_count = 0
    for done, (number, item) in enumerate(zip(numbers, items, strict=True)):
        if not done % _PROGRESS_ROWS:
            progress(done, len(items))
        values = item
        if isinstance(item, tuple):
            values = item[1:] if item[0] == order else list(map(_members(item).get, order))
        bounds.check(len(values), bounds.MAX_COLUMNS, "columns")
        cells = [_cell(value) for value in values]
        if value_at is not None and value_at < len(values) and isinstance(values[value_at], list):
            cell_count += len(cells) * len(values[value_at])
            bounds.check(cell_count, bounds.MAX_CELLS, "cells")
            for value in values[value_at]:
                yield number, [*cells[:value_at], _cell(value), *cells[value_at + 1 :]]
        elif any(cells):
            yield number, cells
    progress(len(items), len(items))


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return Number.of(value)
    if value is None:
        return ""
    return Nested("[…]" if isinstance(value, list) else "{…}")
