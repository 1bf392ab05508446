"""What going through the rows of a long table and of a wide one have in common."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile

from stagesvc.files.findings import Account
from stagesvc.files.formats.grid import Row, Table, visible
from stagesvc.files.options import ReadKeywords
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.header import Header
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import NumberReader, rough_number
from stagesvc.files.tables.profiles import Profile
from stagesvc.names import fold
from stagesvc.progress import Progress

MOST_SIDE_COLUMNS = 6
_SPLIT_NUMBER = re.compile(r"[-+−]?\d+,\d+(?:\.\d+)?")
_COMMA_REMEDY = (
    "If numbers have commas in them, put them in quotes or save the file with semicolons."
)


@dataclass(frozen=True, kw_only=True)
class Scan:
    table: Table
    keywords: ReadKeywords
    header: Header
    profiles: Sequence[Profile]
    labels: Labels
    numbers: NumberReader
    account: Account

    def body(self, progress: Progress) -> Iterator[Row]:
        start = self.header.start
        return dropwhile(lambda row: row[0] < start, self.table.rows(progress))

    @property
    def width(self) -> int:
        """The count of cells that a row should have."""
        if self.header.row is not None and self.table.delimiter:
            return len(self.header.cells)
        return self.profiles[-1].index + 1

    @property
    def commas_may_split(self) -> bool:
        """Whether an unquoted 0,435 could have become two cells."""
        return self.table.delimiter == "," and self.keywords.get("decimal") != "."

    def fits(self, number: int, cells: list[str], value_columns: Sequence[int]) -> bool:
        """Check a row of another width than the header's, whose cells may have slipped."""
        delimiter, width = self.table.delimiter, self.width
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
        self.account.fault(cause, remedy, number, (delimiter or "").join(cells))
        return False

    def is_split(self, number: int, cells: list[str], at: int) -> bool:
        """Record a fault if the cell and the next read as one number with a comma in it."""
        pair = ",".join(cells[at : at + 2]).strip()
        if not (self.commas_may_split and _SPLIT_NUMBER.fullmatch(pair) and "," not in cells[at]):
            return False
        self.account.fault(
            "A number seems to be split at its comma",
            f"{_COMMA_REMEDY} If they have none, give `decimal='point'`.",
            number,
            pair,
        )
        return True

    def is_aside(self, number: int, cells: list[str]) -> bool:
        """Leave the row out if it is the header again, or a comment."""
        if self.repeats_header(cells):
            self.account.leave_out(number, "repeated header")
        elif vocabulary.is_comment(next(filter(visible, cells), "")) and not any(
            rough_number(cell) is not None for cell in cells if cell
        ):
            self.account.leave_out(number, "comment")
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
            self.account.fault(
                "A stage is neither 1 nor 2",
                "Correct it, or give `ignore_stage` if the column means something else.",
                number,
                cell,
            )
        return vocabulary.STAGES.get(text)


def _filled(cells: list[str]) -> dict[int, str]:
    return {at: fold(visible(cell)) for at, cell in enumerate(cells) if cell and visible(cell)}
