"""Writing tables that open safely in a spreadsheet and read back unchanged."""

import csv
import io
from collections.abc import Iterable, Sequence
from functools import lru_cache
from html import escape
from itertools import chain
from typing import Literal

from stagesvc.common.limits import MAX_FILE_BYTES
from stagesvc.errors import LimitError
from stagesvc.files.escaping import escape_xml, guard

CellValue = str | int | float | None

_COLUMN_WIDTH = 16
# The most XML that openpyxl puts around a number, a text and a row, and in the other parts.
_NUMBER_BYTES, _TEXT_BYTES, _ROW_BYTES, _OTHER_BYTES = 35, 58, 23, 50_000


def write_table(
    header: Sequence[str], rows: Iterable[Sequence[CellValue]], format: Literal["csv", "xlsx"]
) -> bytes:
    """The file's content. None is an empty cell."""
    if format == "xlsx":
        return _workbook(header, _within_limit(header, rows))
    return _csv(header, rows)


def _csv(header: Sequence[str], rows: Iterable[Sequence[CellValue]]) -> bytes:
    guarded = lru_cache(maxsize=4096)(guard)
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [guarded(entry) if isinstance(entry, str) else entry for entry in row]
        for row in chain([header], rows)
    )
    text = buffer.getvalue()
    # Without a byte-order mark Excel assumes the local code page; ASCII is safe in all of them.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _within_limit(
    header: Sequence[str], rows: Iterable[Sequence[CellValue]]
) -> list[Sequence[CellValue]]:
    """The rows, if the workbook can be read again. Finding that out by writing takes a minute."""

    @lru_cache(maxsize=4096, typed=True)
    def size_of(entry: CellValue) -> int:
        if not isinstance(entry, str):
            return 0 if entry is None else _NUMBER_BYTES + len(repr(entry))
        return _TEXT_BYTES + len(escape(escape_xml(entry)).encode("ascii", "xmlcharrefreplace"))

    kept: list[Sequence[CellValue]] = []
    size = _OTHER_BYTES + sum(map(size_of, header))
    for row in rows:
        size += _ROW_BYTES + sum(map(size_of, row))
        if size > MAX_FILE_BYTES:
            raise LimitError(
                f"An xlsx workbook of more than about {round(len(kept), -2):,} such rows is too "
                "large for stagesvc to read again. Write CSV instead."
            )
        kept.append(row)
    return kept


def _workbook(header: Sequence[str], rows: Iterable[Sequence[CellValue]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Data")
    sheet.freeze_panes = "A2"
    for number in range(1, len(header) + 1):
        sheet.column_dimensions[get_column_letter(number)].width = _COLUMN_WIDTH

    def to_cell(entry: CellValue) -> object:
        if isinstance(entry, str):
            cell = WriteOnlyCell(sheet, escape_xml(entry))
            cell.data_type = "s"  # or "=1+1" would be a formula
            cell.number_format = "@"
            return cell
        if isinstance(entry, float):
            cell = WriteOnlyCell(sheet, repr(float(entry)))  # openpyxl would keep only 16 digits
            cell.data_type = "n"
            return cell
        return entry

    for row in chain([header], rows):
        sheet.append([to_cell(entry) for entry in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
