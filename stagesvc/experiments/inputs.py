"""Files that callers hand over, read on the caller's side. A server never opens a path."""

import os
import pathlib
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, TypeVar, cast

from stagesvc.common import checks, limits
from stagesvc.common.names import counted, listing, quoted
from stagesvc.common.progress import Progress, silent
from stagesvc.common.settings import mention, only
from stagesvc.errors import FileError, InputError
from stagesvc.experiments.keywords import Data, File, Path, TableFile
from stagesvc.files import frames
from stagesvc.files.dataset import Dataset, Reading
from stagesvc.files.disk import STANDARD_STREAM, check_size, is_stream, load
from stagesvc.files.options import ReadKeywords
from stagesvc.stats.design import TableRow, check_layout
from stagesvc.stats.layout import Factor, Layout

TABLE_COLUMNS = tuple(field.name for field in fields(TableRow))
_Keywords = TypeVar("_Keywords", bound=Mapping[str, object])


class Loaded(bytes):
    """A file that has been read, for those who need it twice: it may have been a pipe."""

    filename: str | None = None

    @classmethod
    def of(cls, file: File) -> "Loaded":
        content, filename = content_of(file)
        loaded = cls(content)
        loaded.filename = filename
        return loaded


def content_of(file: File, limit: int = limits.MAX_FILE_BYTES) -> tuple[bytes, str | None]:
    """The file's bytes, and its name without the folder."""
    if isinstance(file, bytes):
        check_size(len(file), limit)
        return file, getattr(file, "filename", None)
    if not isinstance(file, str | os.PathLike):
        raise InputError(
            f"Expected a file's path, a DataFrame or the values by group, not "
            f"{type(file).__name__ if hasattr(file, 'ndim') else quoted(file)}.",
            field="data",
        )
    return load(file, limit), None if file == STANDARD_STREAM else pathlib.PurePath(file).name


def as_file(data: File | frames.Frame, keywords: _Keywords) -> tuple[File, _Keywords]:
    """A frame becomes a file, and may add to the settings for reading it."""
    if not frames.is_frame(data):
        return cast(File, data), keywords
    content, implied = frames.as_file(data, only(ReadKeywords, keywords))
    return content, cast(_Keywords, {**keywords, **implied})


def read(
    data: File | frames.Frame,
    keywords: ReadKeywords,
    *,
    factors: Mapping[str, Sequence[str]] | None = None,
    paired: bool = False,
    progress: Progress = silent,
) -> Dataset:
    from stagesvc.files.reader import read_dataset

    file, keywords = as_file(data, keywords)
    content, filename = content_of(file)
    known = None if factors is None else check_layout(None, factors).levels
    return read_dataset(
        content, keywords, filename=filename, factors=known, paired=paired, progress=progress
    )


def is_blank(path: Path, factors: tuple[Factor, ...]) -> bool:
    """Whether there is no file here, or only an empty one or a run sheet not yet filled in."""
    from stagesvc.files.tables.scan import NoValuesError

    try:
        if is_stream(path) or not pathlib.Path(path).stat().st_size:
            return True
        read(path, {}, factors=Layout(factors).levels)
    except FileError as error:
        return isinstance(error, NoValuesError)
    except (OSError, ValueError):  # no such file; saving reports any other trouble
        return True
    return False


def reading_notes(reading: Reading) -> tuple[str, ...]:
    """All that the reader left out or judged, in sentences."""
    missing = [f"Skipped {counted(reading.missing, 'missing value')}."] if reading.missing else []
    left_out = [
        f"Left out {counted(part.count, 'row')} ({part.reason}): "
        f"{', '.join(map(str, part.rows))}{', …' if part.count > len(part.rows) else '.'}"
        for part in reading.left_out
    ]
    return (*missing, *left_out, *reading.notes)


def refuse_reading_settings(keywords: ReadKeywords) -> None:
    for key, value in keywords.items():
        if value is not False:
            raise InputError(
                f"{mention(key)} says how to read a file, and there is none. Drop it.",
                field=key,
            )


def with_table(request: dict[str, Any], table: TableFile | None) -> dict[str, Any]:
    if table is None:
        return request
    if isinstance(table, str | bytes | os.PathLike):
        from stagesvc.files.number_tables import read_records

        content, filename = content_of(table)
        records = read_records(content, TABLE_COLUMNS, filename=filename)
        return {**request, "table": [_table_row(record) for record in records]}
    if frames.is_frame(table):
        names, columns = [*table.columns], (values for _, values in frames.columns_of(table))
        rows: list[object] = [
            dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)
        ]
    else:
        rows = checks.items(table, "table")
    return {**request, "table": list(map(_table_row, rows))}


def _table_row(row: object) -> TableRow:
    cells = vars(row) if isinstance(row, TableRow) else row
    if not isinstance(cells, Mapping) or set(cells) != set(TABLE_COLUMNS):
        raise InputError(f"Each row of `table` needs {listing(TABLE_COLUMNS)}.", field="table")
    values = {key: checks.number(cells[key], "table", f"The table's {key}") for key in cells}
    groups, n0 = values.pop("groups"), values.pop("n0")
    if not (groups.is_integer() and n0.is_integer()):
        raise InputError("The table's groups and n0 must be whole numbers.", field="table")
    return TableRow(groups=int(groups), n0=int(n0), **values)


def with_pilot(
    request: dict[str, Any], pilot: Data | None
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The request with the pilot's values by group, and notes on how they were read."""
    if pilot is None:
        return request, ()
    groups, factors = request.get("groups"), request.get("factors")
    named = None if isinstance(groups, int | None) and factors is None else _layout(request)
    notes: tuple[str, ...] = ()
    if not isinstance(pilot, Mapping):
        paired = request.get("paired") is True
        dataset = read(pilot, {}, factors=None if named is None else named.levels, paired=paired)
        pilot = dataset.paired_samples() if paired else dataset.samples()
        notes = reading_notes(dataset.reading)
    if named is None:  # the pilot names the groups
        if groups not in (None, len(pilot)):
            raise InputError(
                f"The pilot data have {counted(len(pilot), 'group')}, and the design has {groups}. "
                "Make them agree, or leave out `groups`.",
                field="pilot",
            )
        request = {**request, "groups": list(pilot)}
    values = {
        str(name): checks.items(frames.values_of(each), "pilot") for name, each in pilot.items()
    }
    return {**request, "pilot": values}, notes


def _layout(request: Mapping[str, object]) -> Layout:
    return check_layout(request.get("groups"), request.get("factors"))
