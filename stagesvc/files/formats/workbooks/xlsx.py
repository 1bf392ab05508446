"""Opening an xlsx workbook.

openpyxl gives a formula or its result but not both, and streams neither hidden rows nor merged
cells. Each of those can change what is read, so the parts are parsed here, in bounded memory.
"""

import posixpath
from collections.abc import Iterator
from functools import lru_cache, partial
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from stagesvc.files import bounds
from stagesvc.files.escaping import unescape_xml
from stagesvc.files.formats.workbooks.cell_formats import CellFormats
from stagesvc.files.formats.workbooks.sheets import Parts, Sheet, SheetRow
from stagesvc.files.formats.workbooks.worksheet import Book, shared_strings, sheet_rows

_MOST_TAGS = 500_000


def xlsx_sheets(content: bytes) -> dict[str, Sheet]:
    package = _Package(Parts(content))
    return {
        name: Sheet(partial(package.rows, part), name in package.visible)
        for name, part in package.sheets.items()
    }


class _Package:
    def __init__(self, archive: Parts) -> None:
        self.read = lru_cache(maxsize=1)(archive.read)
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

    def rows(self, part: str) -> Iterator[SheetRow]:
        return sheet_rows(self.read(part), self.book)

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
