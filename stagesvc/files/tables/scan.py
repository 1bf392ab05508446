"""What going through the rows of a long table and of a wide one have in common."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile

from stagesvc.common.names import fold
from stagesvc.common.progress import Progress, silent
from stagesvc.common.settings import mention
from stagesvc.errors import FileError
from stagesvc.files import bounds
from stagesvc.files.findings import Findings
from stagesvc.files.formats.grid import Grid, GridRow, visible
from stagesvc.files.options import ReadKeywords
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import NumberReader, rough_number
from stagesvc.files.tables.shape.header import Header, find_header
from stagesvc.files.tables.shape.profiles import Profile, profile_columns

MOST_SIDE_COLUMNS = 6
REPEATED_HEADER = "repeated header"
_HEAD_ROWS = 1_000
_HEAD_CELLS = 20_000
_SPLIT_NUMBER = re.compile(r"[-+−]?\d+,\d+(?:\.\d+)?")
_COMMA_REMEDY = (
    "If numbers have commas in them, put them in quotes or save the file with semicolons."
)


class NoValuesError(FileError):
    """A table with its headers and nothing filled in."""

    def __init__(
        self,
        message: str = "The table has no values yet. Fill in the measurements and save it.",
        field: str | None = None,
    ) -> None:
        super().__init__(message, field=field)


@dataclass(frozen=True)
class Scan:
    grid: Grid
    keywords: ReadKeywords
    header: Header
    profiles: Sequence[Profile]
    labels: Labels
    numbers: NumberReader
    findings: Findings

    def body(self, progress: Progress) -> Iterator[GridRow]:
        start = self.header.start
        return dropwhile(lambda row: row[0] < start, self.grid.rows(progress))

    @property
    def width(self) -> int:
        """The count of cells that a row should have."""
        if self.header.row is not None and self.grid.delimiter:
            return len(self.header.cells)
        return self.profiles[-1].index + 1

    @property
    def commas_may_split(self) -> bool:
        """Whether an unquoted 0,435 could have become two cells."""
        return self.grid.delimiter == "," and self.keywords.get("decimal") != "."

    def fits(self, number: int, cells: list[str], value_columns: Sequence[int]) -> bool:
        """Check a row of another width than the header's, whose cells may have slipped."""
        delimiter, width = self.grid.delimiter, self.width
        if len(cells) < width:
            if delimiter != " " or self.is_aside(number, cells):
                return True
            cause = "A row has too few cells, and spaces do not show which are empty,"
            remedy = "Write NA in the empty cells, or save the file as CSV."
        elif delimiter and any(map(visible, cells[width:])):
            if self.is_aside(number, cells):
                return False
            cause = "A row has more cells than there are columns"
            remedy = "Give every column a header."
            remedy += f" {_COMMA_REMEDY}" if delimiter == "," else ""
        else:
            return not any(self.is_split(number, cells, at) for at in value_columns)
        self.findings.fault(cause, remedy, number, (delimiter or "").join(cells))
        return False

    def is_split(self, number: int, cells: list[str], at: int) -> bool:
        """Record a fault if the cell and the next read as one number with a comma in it."""
        pair = ",".join(cells[at : at + 2]).strip()
        if not (self.commas_may_split and _SPLIT_NUMBER.fullmatch(pair) and "," not in cells[at]):
            return False
        self.findings.fault(
            "A number seems to be split at its comma",
            f"{_COMMA_REMEDY} If they have none, give `decimal='point'`.",
            number,
            pair,
        )
        return True

    def is_aside(self, number: int, cells: list[str]) -> bool:
        """Leave the row out if it is the header again or a comment."""
        if self.repeats_header(cells):
            self.findings.leave_out(number, REPEATED_HEADER)
        elif vocabulary.is_comment(next(filter(visible, cells), "")) and not any(
            rough_number(cell) is not None for cell in cells if cell
        ):
            self.findings.leave_out(number, "comment")
        else:
            return False
        return True

    def repeats_header(self, cells: list[str]) -> bool:
        filled = _filled(cells)
        return filled in (_filled(self.header.cells), _filled(self.header.units or []))

    def stage(self, number: int, cell: str) -> int | None:
        text = fold(visible(cell)).replace(vocabulary.STAGE, "").strip(" _")
        if not cell or vocabulary.is_missing(text):
            return 0
        if text not in vocabulary.STAGES:
            self.findings.fault(
                "A stage is neither 1 nor 2",
                "Correct it, or give `ignore_stage` if the column means something else.",
                number,
                cell,
            )
        return vocabulary.STAGES.get(text)


def start_scan(grid: Grid, keywords: ReadKeywords, labels: Labels, findings: Findings) -> Scan:
    """Find the header and look at the top of each column."""
    numbers = NumberReader(keywords)
    first = 0 if grid.names else keywords.get("header_row") or 0
    head = list(map(numbers.marked, head_of(grid, first, findings)))
    for key in ("header_row", "cell_range"):
        if not head and keywords.get(key):
            raise FileError(f"The table has nothing there. Check {mention(key)}.", field=key)
    if not head:
        raise NoValuesError
    if grid.names is None:
        header = find_header(head, keywords, labels, findings)
    else:
        skipped = [number for number, _ in head[: keywords.get("description_rows") or 0]]
        for number in skipped:
            findings.leave_out(number, "description")
        header = Header(None, grid.names, max(skipped, default=0) + 1)
    body = [row for row in head if row[0] >= header.start]
    if not body or not (profiles := profile_columns(header, body, labels)):
        raise NoValuesError
    return Scan(grid, keywords, header, profiles, labels, numbers, findings)


def head_of(grid: Grid, first: int, findings: Findings) -> list[GridRow]:
    head: list[GridRow] = []
    cell_count = 0
    for number, cells in grid.rows(silent):
        if number < first:
            findings.leave_out(number, "above the table")
            continue
        bounds.check(len(cells), bounds.MAX_COLUMNS, "columns")
        head.append((number, cells))
        cell_count += len(cells)
        if len(head) == _HEAD_ROWS or cell_count > _HEAD_CELLS:
            break
    return head


def _filled(cells: list[str]) -> dict[int, str]:
    return {at: fold(visible(cell)) for at, cell in enumerate(cells) if cell and visible(cell)}
