"""Streaming the cells of one worksheet of an xlsx workbook."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.parsers import expat

from openpyxl.utils import column_index_from_string

from stagesvc.files import bounds
from stagesvc.files.escaping import unescape_xml
from stagesvc.files.formats.grid import Aggregate, Uncalculated
from stagesvc.files.formats.workbooks.cell_formats import CellFormats
from stagesvc.files.formats.workbooks.formulas import Aggregates
from stagesvc.files.formats.workbooks.sheets import SheetRow, shortened, with_merged

_CHUNK = 262_144
_DEEPEST = 64
_DIGITS = "0123456789"
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")


@dataclass(frozen=True)
class Book:
    """What the sheets of a workbook share."""

    strings: list[str]
    formats: CellFormats
    never_calculated: bool
    """Set by libraries that write formulas without working them out; some store 0 instead."""


class _Parser:
    """Gathers the text of <t>, <v> and <f> elements, apart from guides to pronunciation."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        self._pieces: list[str] = []
        self._open: list[str] = []

    def parse(self, xml: bytes) -> Iterator[int]:
        """Yields the count of bytes done after each chunk."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._pieces.append
        for start in range(0, len(xml) + 1, _CHUNK):
            parser.Parse(xml[start : start + _CHUNK], start + _CHUNK > len(xml))
            yield min(start + _CHUNK, len(xml))

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.partition(":")[2]
        self._open.append(tag)
        self._pieces.clear()
        if len(self._open) > _DEEPEST:
            raise ValueError("nested too deeply")
        if tag != "v":
            self.opened(tag, attributes)

    def _end(self, _: str) -> None:
        tag = self._open.pop()
        if tag not in ("v", "t", "f"):
            self.closed(tag)
        elif tag != "t" or self._open[-1] != "rPh":
            self.texts[tag] = shortened(self.texts.get(tag, "") + "".join(self._pieces))

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        """An element begins."""

    def closed(self, tag: str) -> None:
        """An element ends."""


def _refuse_doctype(*_: object) -> None:
    raise ValueError("entities could expand without bound")


class _StringsParser(_Parser):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def closed(self, tag: str) -> None:
        if tag == "si":
            self.strings.append(unescape_xml(self.texts.pop("t", "")))


def shared_strings(xml: bytes) -> list[str]:
    parser = _StringsParser()
    for _ in parser.parse(xml):
        pass
    return parser.strings


class _SheetParser(_Parser):
    def __init__(self, book: Book) -> None:
        super().__init__()
        self.finished: list[tuple[int, dict[int, str], bool]] = []
        self._book = book
        self._row = self._column = 0
        self._hidden = False
        self._cells: dict[int, str] = {}
        self._cell: dict[str, str] = {}
        self._formula: dict[str, str] = {}
        self._shared_aggregates: set[str] = set()
        self._aggregates = Aggregates()

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell = attributes
            self.texts.clear()
            letters = attributes.get("r", "").rstrip(_DIGITS)
            self._column = column_index_from_string(letters) if letters else self._column + 1
        elif tag == "row":
            previous, self._row = self._row, int(attributes.get("r", self._row + 1))
            if self._row <= previous:
                raise ValueError("rows out of order")
            bounds.check(self._row, bounds.MAX_ROWS, "rows")
            self._hidden = attributes.get("hidden") in ("1", "true")
            self._cells, self._column = {}, 0
        elif tag == "f":
            self._formula = attributes

    def closed(self, tag: str) -> None:
        if tag == "c" and self.texts:
            text = self._formula_result() if "f" in self.texts else self._content()
            if text and not text.isspace():
                self._cells[self._column] = text
        elif tag == "row" and self._cells:
            self.finished.append((self._row, self._cells, self._hidden))

    def _content(self) -> str:
        kind, stored = self._cell.get("t", "n"), self.texts.get("v") or self.texts.get("t")
        if not stored:
            return ""
        if kind == "n":
            return self._book.formats.show(stored, self._cell.get("s", "0"))
        if kind == "s":
            return self._book.strings[int(stored)]
        if kind == "b":
            return "FALSE" if stored == "0" else "TRUE"
        return unescape_xml(stored)

    def _formula_result(self) -> str:
        formula, stored = self.texts["f"], self.texts.get("v")
        shared = self._formula.get("si")
        is_copy = not formula and shared in self._shared_aggregates
        if is_copy or self._aggregates.sums_up(formula, self._column, self._row):
            self._aggregates.add((self._column, self._row))
            if shared is not None:
                self._shared_aggregates.add(shared)
            return Aggregate("=" + formula)
        if (not stored and self._cell.get("t") != "str") or (
            stored == "0" and self._book.never_calculated
        ):
            return Uncalculated("=" + formula)
        return self._content()


def sheet_rows(xml: bytes, book: Book) -> Iterator[SheetRow]:
    def filled_rows() -> Iterator[SheetRow]:
        parser = _SheetParser(book)
        for done in parser.parse(xml):
            yield from ((*row, (done, len(xml))) for row in parser.finished)
            parser.finished.clear()

    merges = {
        (int(found[2]), column_index_from_string(found[1].decode())): int(found[3])
        for found in _MERGE.finditer(xml)
    }
    return with_merged(filled_rows(), merges)
