"""CSV, TSV and their kin as rows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

from stagesvc.common.progress import Progress
from stagesvc.errors import FileError
from stagesvc.files import bounds
from stagesvc.files.formats.grid import Grid, GridRow
from stagesvc.files.options import DELIMITERS
from stagesvc.files.tables.numerals import rough_number

_SAMPLE_LENGTH = 65_536
_SAMPLE_ROWS = 200
_PROGRESS_ROWS = 8_192
_DECLARATION = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?=[\r\n]|$)', re.IGNORECASE)
_DELIMITING = re.compile(r"[,;|\t]")
_RULE = re.compile(r"[ :+]*[-=_]{3}[-=_ :+]*")


def delimited_grid(text: str, delimiter: str | None, encoding: str) -> Grid:
    if declared := _DECLARATION.match(text):
        text = text[declared.end() :]
        delimiter = delimiter or declared[1]
    delimiter = delimiter or _sniff(text[:_SAMPLE_LENGTH])
    if delimiter != " " and '" ' in text:  # the strict parser allows nothing after a quote
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
    if _has_row_names(text[:_SAMPLE_LENGTH], delimiter):
        text = f'"row names"{delimiter}{text}'
    return Grid(
        format="tsv" if delimiter == "\t" else "csv",
        # A StringIO would take four bytes a character.
        rows=partial(_rows, text.encode(errors="replace"), delimiter),
        encoding=encoding,
        delimiter=delimiter,
    )


def _sniff(sample: str) -> str:
    """The delimiter that sets numbers apart. Commas come late, since they occur in numbers."""
    lines = [line.strip(" ") for line in re.split(r"[\r\n]+", sample) if line.strip()]
    lines = lines[:_SAMPLE_ROWS]
    splits = {delimiter: _split(lines, delimiter) for delimiter in DELIMITERS.values()}
    by_spaces = splits.pop(" ")
    several = {delimiter: sum(len(row) > 1 for row in rows) for delimiter, rows in splits.items()}
    if not any(len(row) > 1 for rows in splits.values() for row in rows[:1]):
        if _are_aligned(by_spaces):
            return " "
        if several[","] and all(rough_number(line) is not None for line in lines[1:]):
            return ";"  # a single column with decimal commas
    numeric = {
        delimiter: _numeric_rows(rows) if several[delimiter] >= min(2, len(lines)) else 0
        for delimiter, rows in splits.items()
    }
    scores = numeric if any(numeric.values()) else several
    best = max(scores.values())
    return next((delimiter for delimiter, score in scores.items() if score > best / 2), ",")


def _has_row_names(sample: str, delimiter: str) -> bool:
    """Whether the header is a cell short because R began each row with its name or number."""
    lines = [line.strip(" ") for line in sample.splitlines()[:_SAMPLE_ROWS]]
    lines = lines[: -1 if len(sample) == _SAMPLE_LENGTH else None]
    header, *rows = _split(filter(None, lines), delimiter) or [[]]
    names = [row[0] for row in rows]
    if len(header) < 2 or {len(row) for row in rows} != {len(header) + 1} or not lines[0]:
        return False
    if all(line.startswith('"') for line in lines if line):
        return len(set(names)) == len(names) and (delimiter != "," or "".join(names).isdigit())
    return delimiter in " \t" and len(rows) > 2 and names == [str(n + 1) for n in range(len(rows))]


def _split(lines: Iterable[str], delimiter: str) -> list[list[str]]:
    return [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]


def _numeric_rows(rows: list[list[str]]) -> int:
    widths = [len(row) for row in rows if any(rough_number(cell) is not None for cell in row)]
    return len(widths) if max(widths, default=0) > 1 else 0


def _are_aligned(rows: list[list[str]]) -> bool:
    """Whether spaces make a table with numbers, and no stray delimiters. "5 mg" is no table."""
    body = [row for row in rows[1:] if len(row) > 1 and _numeric_rows([["", *row[1:]]])]
    if len(body) < max(1, len(rows) / 2):
        return False
    table = (rows[rows.index(body[0], 1) - 1], *body)  # only its header shows 'Lot 7,15' for CSV
    return not any(_DELIMITING.search(c) and rough_number(c) is None for row in table for c in row)


def _rows(content: bytes, delimiter: str, progress: Progress) -> Iterator[GridRow]:
    buffer = io.BytesIO(content)
    stream = io.TextIOWrapper(buffer, encoding="utf-8", newline="")
    number = length = line_count = 0

    def lines() -> Iterator[str]:
        nonlocal length, line_count
        while line := stream.readline(bounds.MAX_ROW_LENGTH + 1):
            length += len(line)
            line_count += 1
            if length > bounds.MAX_ROW_LENGTH:
                bounds.check(length, bounds.MAX_ROW_LENGTH, "characters in one row")
            yield line.strip(" \r\n") if delimiter == " " else line

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, cells in enumerate(reader, 1):
            if line_count > 1:
                _refuse_swallowed_rows(number, cells, delimiter)
            length = line_count = 0
            if not number % _PROGRESS_ROWS:
                bounds.check(number, bounds.MAX_ROWS, "rows")
                progress(buffer.tell(), len(content))
            if (cells and cells[0][:1].isalnum()) or _holds_something(cells):
                yield number, cells
    except csv.Error as error:
        raise _bad_quote(number + 1) from error
    progress(len(content), len(content))


def _holds_something(cells: list[str]) -> bool:
    """False for an empty row, and for a line drawn under the header."""
    if not "".join(cells).strip(" \t\r\n\xa0\0\ufeff\u200b"):
        return False
    return not all(_RULE.fullmatch(cell) for cell in cells if cell)


def _refuse_swallowed_rows(number: int, cells: list[str], delimiter: str) -> None:
    """Two stray quotes, such as ditto marks, make one cell of all the rows between them."""
    numeric = [at for at, cell in enumerate(cells[:20]) if rough_number(cell) is not None]
    for cell in cells:
        for line in islice(cell.splitlines(), 1, 4):
            parts = line.split(delimiter)
            if len(parts) == len(cells) and any(
                rough_number(parts[at]) is not None for at in numeric
            ):
                raise _bad_quote(number)


def _bad_quote(number: int) -> FileError:
    return FileError(
        f'Row {number} has a quotation mark (") that is not closed where its cell ends, or a cell '
        "of enormous length. Remove or close the quotation mark."
    )
