"""Writing tables that open safely in a spreadsheet and read back unchanged."""

import csv
import io
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import Literal

from stagesvc.files.escaping import escape_xml, guard

CellValue = str | int | float | None

_COLUMN_WIDTH = 16


def write_table(
    header: Sequence[str], rows: Iterable[Sequence[CellValue]], format: Literal["csv", "xlsx"]
) -> bytes:
    """The file's content. None is an empty cell."""
    return _workbook(header, rows) if format == "xlsx" else _csv(header, rows)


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
