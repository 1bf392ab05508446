"""Opening an xlsx workbook and choosing its sheet.

openpyxl gives a formula or its result but not both, and streams neither hidden rows nor merged
cells. Each of those can change what is read, so the parts are parsed here, in bounded memory.
"""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ExpatError

from defusedxml.ElementTree import fromstring

from stagesvc.errors import FileError, StagesvcError
from stagesvc.files import bounds
from stagesvc.files.disk import check_size
from stagesvc.files.escaping import unescape_xml
from stagesvc.files.findings import Findings, named
from stagesvc.files.formats.cell_formats import CellFormats
from stagesvc.files.formats.grid import Grid, GridRow
from stagesvc.files.formats.worksheet import Book, shared_strings, sheet_rows
from stagesvc.files.options import ReadKeywords, Treatment
from stagesvc.files.tables.numerals import rough_number
from stagesvc.names import did_you_mean, match, quoted
from stagesvc.progress import Progress, silent

_MOST_PARTS = 10_000
_MOST_TAGS = 500_000
_ROWS_SAMPLED = 100
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError),
    *(ExpatError, ParseError, LookupError, ValueError),
)


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except StagesvcError:
        raise
    except _DAMAGE as error:
        raise FileError(
            "The file is not a sound xlsx workbook. Open it in a spreadsheet program and save it "
            "again as xlsx or CSV."
        ) from error


def workbook_grid(content: bytes, keywords: ReadKeywords, findings: Findings) -> Grid:
    bounds.check(content.count(b"PK\x01\x02"), _MOST_PARTS, "parts")
    with _damage_refused(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(
            sum(part.file_size for part in archive.infolist()), subject="Unpacked, the workbook is"
        )
        package = _Package(archive)
        name = _choose_sheet(package, keywords.get("sheet"), findings)
        xml = package.read(package.sheets[name])
    rows = partial(_rows, xml, package.book, keywords.get("hidden_rows"), findings)
    return Grid(format="xlsx", rows=rows, sheet=name)


class _Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        if "_rels/.rels" not in archive.namelist():
            raise FileError(
                "The file is an OpenDocument (.ods), Numbers or zip file, not an xlsx workbook. "
                "Save the data as xlsx or CSV."
            )
        main = dict(self._links("").values())["officeDocument"]
        root, links = self._tree(main), self._links(main)
        parts = dict(links.values())
        self.sheets: dict[str, str] = {}
        self.visible: list[str] = []
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            kind, part = links.pop(link, ("", ""))
            if kind == "worksheet":
                name = unescape_xml(sheet.attrib["name"])
                self.sheets[name] = part
                if sheet.get("state", "visible") == "visible":
                    self.visible.append(name)
        if not self.sheets or len(set(self.sheets.values())) < len(self.sheets):
            raise ValueError("each sheet needs a part of its own")
        styles = self._tree(parts["styles"]) if "styles" in parts else Element("none")
        strings = parts.get("sharedStrings")
        self.book = Book(
            strings=shared_strings(self.read(strings)) if strings else [],
            formats=CellFormats(styles, from_1904=_is_set(root, "workbookPr", "date1904")),
            never_calculated=_is_set(root, "calcPr", "fullCalcOnLoad"),
        )

    def read(self, part: str) -> bytes:
        entry = self._archive.getinfo(part)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("other methods unpack without bound")
        with self._archive.open(entry) as stream:
            return stream.read(entry.file_size)  # the stated size may be a lie

    def _tree(self, part: str) -> Element:
        xml = self.read(part)
        bounds.check(xml.count(b"<"), _MOST_TAGS, "styles and settings")
        return fromstring(xml, forbid_dtd=True)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._tree(posixpath.join(folder, "_rels", name + ".rels"))
        }


def _is_set(root: Element, tag: str, attribute: str) -> bool:
    return any(found.get(attribute) in ("1", "true") for found in root.iterfind("{*}" + tag))


def _choose_sheet(package: _Package, wanted: str | None, findings: Findings) -> str:
    names = list(package.sheets)
    if wanted is not None:
        positions = [str(number) for number in range(1, len(names) + 1)]
        for known in (names, positions):
            if (index := match(wanted, known)) is not None:
                return names[index]
        raise FileError(
            f"The workbook has no sheet {quoted(wanted)}.{did_you_mean(wanted, names)} It has "
            f"{named(names)}.",
            field="sheet",
        )
    if len(names) == 1:
        return names[0]
    weights = {name: _weight(package, name) for name in package.visible or names}
    best = [name for name, weight in weights.items() if weight == max(weights.values())]
    if len(best) > 1 and weights[best[0]] > 1:
        raise FileError(
            f"The sheets {named(best)} all hold numbers. Choose one with `sheet`.", field="sheet"
        )
    others = [name for name in names if name != best[0] and weights.get(name, 1)]
    if others:
        findings.note(
            f"The sheet {quoted(best[0])} was read, not {named(others)}. `sheet` chooses another."
        )
    return best[0]


def _weight(package: _Package, name: str) -> int:
    """0 for an empty sheet, 1 for text alone, 2 for one row with numbers and 3 for more."""
    rows = sheet_rows(package.read(package.sheets[name]), package.book)
    numeric = [
        any(rough_number(cell) is not None for cell in cells if cell)
        for _, cells, _, _ in islice(rows, _ROWS_SAMPLED)
    ]
    return bool(numeric) + min(2, sum(numeric))


def _rows(
    xml: bytes,
    book: Book,
    hidden_rows: Treatment | None,
    findings: Findings,
    progress: Progress = silent,
) -> Iterator[GridRow]:
    reported = 0
    for number, cells, hidden, done in _checked_rows(xml, book):
        if done > reported:
            progress(reported := done, len(xml))
        if not hidden or hidden_rows == "keep":
            yield number, cells
        elif hidden_rows == "skip":
            findings.leave_out(number, "hidden row")
        else:
            raise FileError(
                f"The sheet has rows that are hidden or filtered out, from row {number}. Give "
                "`hidden_rows='keep'` to read them, or `hidden_rows='skip'` to leave them out.",
                field="hidden_rows",
            )
    progress(len(xml), len(xml))


def _checked_rows(xml: bytes, book: Book) -> Iterator[tuple[int, list[str], bool, int]]:
    """Apart from `_rows`, so that what `progress` raises is not taken for damage."""
    with _damage_refused():
        yield from sheet_rows(xml, book)
