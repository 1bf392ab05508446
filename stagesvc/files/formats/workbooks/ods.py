"""Opening an OpenDocument spreadsheet.

python-calamine reads an error as an empty cell, and shows neither formulas, percentages nor hidden
rows. Each of those can change what is read, so the one XML part is gone through here.
"""

import io
import re
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from stagesvc.files import bounds
from stagesvc.files.formats.grid import Aggregate, Number, Uncalculated
from stagesvc.files.formats.workbooks.cell_formats import percentage
from stagesvc.files.formats.workbooks.formulas import Aggregates
from stagesvc.files.formats.workbooks.sheets import Parts, Sheet, SheetRow, shortened, with_merged

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_MOST_TAGS = 3_000_000
_REFERENCE = re.compile(r"\[(?:\.([^]:]+)(?:(:)\.([^]]+))?|[^][]*)\]")


def ods_sheets(content: bytes) -> dict[str, Sheet]:
    xml = Parts(content).read("content.xml")
    bounds.check(xml.count(b"<"), _MOST_TAGS, "cells and styles")
    sheets, table, hiding_styles, cell_count = {}, _FoldedSheet(), set(), 0
    for _, element in iterparse(io.BytesIO(xml), forbid_dtd=True):
        if element.tag == _TABLE + "table-row":
            bounds.check(cell_count := cell_count + table.add(element), bounds.MAX_CELLS, "cells")
            element.clear()
        elif element.tag == _TABLE + "table":
            is_visible = element.get(_TABLE + "style-name") not in hiding_styles
            rows = partial(_rows, table)
            sheets[element.attrib[_TABLE + "name"]], table = Sheet(rows, is_visible), _FoldedSheet()
        elif element.tag == _STYLE + "style" and any(
            each.get(_TABLE + "display") == "false" for each in element
        ):
            hiding_styles.add(element.get(_STYLE + "name"))
    return sheets


class _FoldedSheet:
    def __init__(self) -> None:
        self.rows: list[tuple[range, list[tuple[range, str]], bool]] = []
        """Repeated rows and cells stay folded, so a small file takes little memory."""
        self.merges: dict[tuple[int, int], int] = {}
        self._aggregates = Aggregates()
        self._next = 1

    def add(self, row: Element) -> int:
        """Returns the count of cells that the row stands for."""
        numbers = range(self._next, self._next + _count(row, "rows-repeated"))
        self._next, cells, columns = numbers.stop, [], range(1)
        for cell in row:
            columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
            if cell.tag == _TABLE + "table-cell" and (text := self._text(cell, columns, numbers)):
                bounds.check(columns[-1], bounds.MAX_COLUMNS, "columns")
                cells.append((columns, text))
                if (span := _count(cell, "rows-spanned")) > 1:
                    self.merges[numbers[0], columns[0]] = numbers[0] + span - 1
        if not cells:
            return 0
        bounds.check(numbers[-1], bounds.MAX_ROWS, "rows")
        self.rows.append((numbers, cells, row.get(_TABLE + "visibility", "visible") != "visible"))
        return len(numbers) * cells[-1][0][-1]

    def _text(self, cell: Element, columns: range, numbers: range) -> str:
        for space in cell.iter(_TEXT + "s"):
            space.text = " "
        shown = shortened(" ".join("".join(p.itertext()) for p in cell.iterfind(_TEXT + "p")))
        kind = cell.get(_OFFICE + "value-type")
        if formula := shortened(cell.get(_TABLE + "formula", "")).removeprefix("of:"):
            if self._aggregates.sums_up(_REFERENCE.sub(r"\1\2\3", formula), columns[0], numbers[0]):
                return Aggregate(formula)
            if not (kind or shown):
                return Uncalculated(formula)
        if kind in ("float", "currency", "percentage") and shown not in ("TRUE", "FALSE"):
            value = float(cell.attrib[_OFFICE + "value"])
            if kind == "percentage":
                return percentage(value)
            return Number(shown) if shown.isdecimal() and int(shown) == value else Number.of(value)
        return cell.get(_OFFICE + "date-value") or shown.strip()


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{name}", 1)))


def _rows(table: _FoldedSheet) -> Iterator[SheetRow]:
    unfolded = (
        (number, {at: text for columns, text in cells for at in columns}, hidden, (0, 1))
        for numbers, cells, hidden in table.rows
        for number in numbers
    )
    return with_merged(unfolded, table.merges)
