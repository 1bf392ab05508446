"""A pandas or polars DataFrame as a JSON file, for the one reader to read here or on a server.

Neither library is imported: whoever has a frame has loaded its library already.
"""

import json
import sys
from collections.abc import Mapping, Sequence
from datetime import date, time
from decimal import Decimal
from typing import Any, Protocol, TypeGuard

from stagesvc.common.names import CELL_SEPARATOR
from stagesvc.errors import InputError
from stagesvc.files.options import ReadKeywords

_ROLES = {"sample_column", "group_column", "factor_columns", "value_column", "transpose"}
_Column = tuple[str, list[Any]]


class Frame(Protocol):
    """A pandas or polars DataFrame."""

    @property
    def columns(self) -> Any: ...

    @property
    def shape(self) -> tuple[int, int]: ...


def is_frame(data: object) -> TypeGuard[Frame]:
    if _is(data, "LazyFrame"):
        raise InputError("A lazy frame holds no values yet. Call its `collect()`.", field="data")
    return _is(data, "DataFrame")


def as_file(frame: Frame, keywords: Mapping[str, Any]) -> tuple[bytes, ReadKeywords]:
    """The file, and the settings that the frame implies beyond those given."""
    if not frame.shape[0] or not frame.shape[1]:
        raise InputError("The frame is empty. Check what selected its rows.", field="data")
    index, body = _index(frame), columns_of(frame)
    names, columns = zip(*index, *body, strict=True)
    table = {"columns": names, "data": list(zip(*columns, strict=True))}
    content = json.dumps(table, default=_plain, separators=(",", ":")).encode()
    return content, {} if keywords.keys() & _ROLES else _implied(frame, index, body, keywords)


def columns_of(frame: Any) -> list[_Column]:
    """Each one's name and values."""
    if _is(frame, "DataFrame", ["polars"]):
        return [(column.name, values_of(column)) for column in frame.get_columns()]
    return [(_name(label), values_of(column)) for label, column in frame.items()]


def values_of(values: Any) -> Any:
    """A Series as a list, with None for each kind of missing value. Anything else stays."""
    if _is(values, "Series", ["polars"]):
        return [None if each != each else each for each in values.to_list()]
    if _is(values, "Series") or _is(values, "Index"):
        gaps = values.isna().tolist()
        return [None if gap else each for each, gap in zip(values.tolist(), gaps, strict=True)]
    return values


def _is(data: object, kind: str, libraries: Sequence[str] = ("pandas", "polars")) -> bool:
    return any(isinstance(data, getattr(sys.modules.get(each), kind, ())) for each in libraries)


def _index(frame: Any) -> list[_Column]:
    """The named levels of a pandas index. One without a name only counts the rows."""
    names = frame.index.names if _is(frame, "DataFrame", ["pandas"]) else ()
    return [
        (_name(name), values_of(frame.index.get_level_values(level)))
        for level, name in enumerate(names)
        if name is not None and name not in frame.columns
    ]


def _implied(
    frame: Any, index: list[_Column], body: list[_Column], given: Mapping[str, Any]
) -> ReadKeywords:
    """A frame can tell that a column of numbers holds labels, which a file cannot."""
    from stagesvc.files.tables import vocabulary

    repeating = [name for name, labels in index if len(set(map(str, labels))) < len(labels)]
    categories = [
        name
        for (name, _), kind in zip(body, frame.dtypes, strict=True)
        if str(kind).lower().startswith(("categor", "enum"))
    ]
    if len(index) + len(body) == 2 and len(labels := repeating + categories) == 1:
        return {} if given.keys() & {"form", "columns"} else {"group_column": labels[0]}
    if len(index) == 1 and len(body) > 1 and not (repeating or categories):  # as after `pivot`
        name = index[0][0]
        # Counters start again in the next frame, and so are no ids.
        no_ids = vocabulary.GROUP | vocabulary.GROUP_LIKE | vocabulary.COUNTERS
        has_text = any(isinstance(each, str) for _, values in body for each in values)
        if not (has_text or vocabulary.header_key(name) in no_ids):
            return {"sample_column": name}
    return {}


def _name(label: object) -> str:
    """Columns of several levels, as `pivot` makes for two factors, name cells."""
    return (
        CELL_SEPARATOR.join(filter(None, map(str, label)))
        if isinstance(label, tuple)
        else str(label)
    )


def _plain(value: Any) -> object:
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, Decimal):
        return float(value)
    # A numpy number in a column of objects.
    plain = value.tolist() if hasattr(value, "tolist") else value
    return plain if isinstance(plain, int | float) else str(value)
