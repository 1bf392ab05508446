"""What all kinds of workbook share: the choice of a sheet, merged cells and hidden rows."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from stagesvc.common.names import did_you_mean, match, quoted
from stagesvc.common.progress import Progress
from stagesvc.errors import FileError, StagesvcError
from stagesvc.files import bounds
from stagesvc.files.disk import check_size
from stagesvc.files.findings import Findings, named
from stagesvc.files.formats.grid import Grid, GridRow, Merged
from stagesvc.files.options import Format, ReadKeywords
from stagesvc.files.tables.numerals import rough_number

_MOST_PARTS = 10_000
_ROWS_SAMPLED = 100
_LONGEST = 2_000

SheetRow = tuple[int, dict[int, str], bool, tuple[int, int]]
"""Its number, its filled cells by column from 1, whether it is hidden, and the progress."""


@dataclass(frozen=True)
class Sheet:
    rows: Callable[[], Iterable[SheetRow]]
    is_visible: bool


def workbook_grid(
    format: Format,
    open_sheets: Callable[[], Mapping[str, Sheet]],
    keywords: ReadKeywords,
    findings: Findings,
) -> Grid:
    with _damage_refused(format):
        sheets = open_sheets()
        name = _choose_sheet(sheets, keywords.get("sheet"), findings)

    def sound_rows() -> Iterator[SheetRow]:
        """Apart from `rows`, so that what `progress` raises is not taken for damage."""
        with _damage_refused(format):
            yield from sheets[name].rows()

    def rows(progress: Progress) -> Iterator[GridRow]:
        reported, cell_count, hidden_rows = (0, 1), 0, keywords.get("hidden_rows")
        for number, filled, hidden, done in sound_rows():
            if done != reported:
                progress(*(reported := done))
            bounds.check(width := max(filled), bounds.MAX_COLUMNS, "columns")
            bounds.check(cell_count := cell_count + width, bounds.MAX_CELLS, "cells")
            if not hidden or hidden_rows == "keep":
                yield number, [filled.get(at, "") for at in range(1, width + 1)]
            elif hidden_rows == "skip":
                findings.leave_out(number, "hidden row")
            else:
                raise FileError(
                    f"The sheet has rows that are hidden or filtered out, from row {number}. Give "
                    "`hidden_rows='keep'` to read them, or `hidden_rows='skip'` to leave them out.",
                    field="hidden_rows",
                )
        progress(reported[1], reported[1])

    return Grid(format=format, rows=rows, sheet=name)


def with_merged(
    rows: Iterable[SheetRow], merges: Mapping[tuple[int, int], int]
) -> Iterator[SheetRow]:
    """`merges` gives the last row that a cell covers, by the cell's own row and column."""
    covering: dict[int, tuple[int, Merged]] = {}
    for row in rows:
        if merges:
            number, filled, *_ = row
            covering = {at: cover for at, cover in covering.items() if cover[0] >= number}
            covered = {at: text for at, (_, text) in covering.items()}
            for at, text in filled.items():
                if (number, at) in merges:
                    covering[at] = (merges[number, at], Merged(text))
            filled.update(covered)
        yield row


def shortened(text: str) -> str:
    """Far too long for a name or a number already, and every cell may refer to it."""
    return text if len(text) <= _LONGEST else text[:_LONGEST] + "…"


class Parts:
    """The files in a zipped workbook, unpacked within bounds."""

    def __init__(self, content: bytes) -> None:
        bounds.check(content.count(b"PK\x01\x02"), _MOST_PARTS, "parts")
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        if {"_rels/.rels", "content.xml"}.isdisjoint(self._archive.namelist()):
            raise FileError(
                "The file is a zip archive, but no xlsx or ods workbook. Unpack it, or save the "
                "data as xlsx or CSV."
            )
        size = sum(part.file_size for part in self._archive.infolist())
        check_size(size, subject="Unpacked, the workbook is")

    def read(self, part: str) -> bytes:
        entry = self._archive.getinfo(part)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("other methods unpack without bound")
        with self._archive.open(entry) as stream:
            return stream.read(entry.file_size)  # the stated size may be a lie


@contextmanager
def _damage_refused(format: Format) -> Iterator[None]:
    try:
        yield
    except StagesvcError:
        raise
    except Exception as error:  # on damaged input, the parsers raise errors of every kind
        raise FileError(
            f"The file is not a sound {format} workbook, or it has a password. Open it in a "
            "spreadsheet program and save it again as plain xlsx or CSV."
        ) from error


def _choose_sheet(sheets: Mapping[str, Sheet], wanted: str | None, findings: Findings) -> str:
    names = list(sheets)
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
    visible = [name for name in names if sheets[name].is_visible]
    weights = {name: _weight(sheets[name]) for name in visible or names}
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


def _weight(sheet: Sheet) -> int:
    """0 for an empty sheet, 1 for text alone, 2 for one row with numbers and 3 for more."""
    numeric = [
        any(rough_number(cell) is not None for cell in filled.values())
        for _, filled, _, _ in islice(sheet.rows(), _ROWS_SAMPLED)
    ]
    return bool(numeric) + min(2, sum(numeric))
