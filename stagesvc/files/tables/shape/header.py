"""Finding the row that names the columns, below any titles and above any units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

from stagesvc.common.names import fold
from stagesvc.errors import FileError
from stagesvc.files.findings import Findings, in_rows
from stagesvc.files.formats.grid import GridRow, Merged, visible
from stagesvc.files.options import ReadKeywords
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import rough_number

_ROWS_SEARCHED = 200
_MOST_DETAILS = 60
_ROWS_COMPARED = 5
_CODE = re.compile(r"00\d+")  # a name, though it is all digits


@dataclass(frozen=True)
class Header:
    row: int | None
    """None where no row names the columns."""
    cells: list[str]
    start: int
    """The data begin at this row or below."""
    units: list[str] | None = None
    wordy_rows: tuple[int, ...] = ()
    """Those right under the header that have words where the data have numbers."""


class Line:
    """A row near the top, with the positions of its numbers and of its text."""

    def __init__(self, row: GridRow) -> None:
        self.number, self.cells = row
        self.filled = {at: text for at, cell in enumerate(self.cells) if (text := visible(cell))}
        values = {
            at: rough_number(text) for at, text in self.filled.items() if not _CODE.fullmatch(text)
        }
        self.numbers = {at: value for at, value in values.items() if value is not None}
        self.texts = {at: text for at, text in self.filled.items() if at not in self.numbers}

    @cached_property
    def words(self) -> list[str]:
        return [text for text in self.texts.values() if not vocabulary.is_missing(text)]

    @property
    def is_description(self) -> bool:
        names = [text for text in self.words if not vocabulary.is_spoilt_number(text)]
        return len(names) == len(self.filled) > 1

    @cached_property
    def is_units(self) -> bool:
        own = [text for at, text in self.texts.items() if not isinstance(self.cells[at], Merged)]
        is_filled = bool(self.words) or len(own) > 1  # a dash is the unit of a pure number
        return is_filled and not self.numbers and all(map(vocabulary.is_unit, own))


def find_header(
    head: Sequence[GridRow], keywords: ReadKeywords, labels: Labels, findings: Findings
) -> Header:
    """`head` holds the first rows, or those from `header_row` on."""
    lines = [Line(row) for row in head[:_ROWS_SEARCHED]]
    given = keywords.get("header_row")
    if given == 0:
        return Header(None, [], 0)
    if given is not None and lines[0].number != given:
        raise FileError(f"Row {given} is empty. Check `header_row`.", field="header_row")
    at = 0 if given else _search(lines, keywords, labels, findings)
    if at is None:
        first = _first_data(lines)
        for line in lines[:first]:
            findings.leave_out(line.number, "above the table")
        findings.note("No row names the columns, so the first row of numbers was read as data.")
        return Header(None, [], lines[first].number)
    if data := _data_among(lines[:at], lines[at + 1 :], labels):
        raise FileError(
            f"Row {lines[at].number} looks like the header, but there seem to be data above it, "
            f"in {in_rows(data)}. Give the table's cells with `cell_range`, or its `header_row`.",
            field="header_row",
        )
    for line in lines[:at]:
        findings.leave_out(line.number, "above the table")
    skipped = keywords.get("description_rows") or 0
    header, below = lines[at], lines[at + 1 :]
    for line in below[:skipped]:
        findings.leave_out(line.number, "description")
    start, below = [header, *below][: skipped + 1][-1].number + 1, below[skipped:]
    if below and below[0].is_units and not any(map(labels.is_group, below[0].words)):
        findings.leave_out(below[0].number, "units")
        return Header(header.number, header.cells, below[0].number + 1, below[0].cells)
    wordy = takewhile(lambda place: below[place].is_description, range(len(below) - 1))
    rows = tuple(below[place].number for place in _without_data(list(wordy), below, labels))
    return Header(header.number, header.cells, start, wordy_rows=rows)


def _search(
    lines: list[Line], keywords: ReadKeywords, labels: Labels, findings: Findings
) -> int | None:
    at = _by_column_names(lines, keywords, labels)
    if at is None and keywords.get("form") != "long":
        at = _by_group_names(lines, labels)
    if at is None:
        at = _by_shape(lines, labels, has_descriptions="description_rows" in keywords)
    if at is not None or not any(line.numbers for line in lines):
        return at or 0
    at = _first_data(lines)
    others = {text for line in lines[at + 1 :] for text in line.words}
    if lines[at].numbers and any(
        map(vocabulary.is_bookkeeping, map(fold, {*lines[at].words} - others))
    ):
        return at  # as Date beside groups called 1 and 2
    if lines[at].words or labels.known or keywords.get("form") == "long":
        return None
    if _numbers_name_groups(lines[at], lines[at + 1 :]):
        findings.note(
            f"The numbers in row {lines[at].number} were read as the names of the groups. If they "
            "are data, give `header_row=0`."
        )
        return at
    raise FileError(
        f"Row {lines[at].number} holds only numbers, which may be data or the names of groups. "
        f"Give `header_row={lines[at].number}` if they are names, or `header_row=0` if not.",
        field="header_row",
    )


def _by_column_names(lines: list[Line], keywords: ReadKeywords, labels: Labels) -> int | None:
    given = [
        *(keywords.get("factor_columns") or keywords.get("columns") or ()),
        *filter(None, [keywords.get("group_column"), keywords.get("value_column")]),
    ]
    wanted = {vocabulary.header_key(name) for name in given if not name.isdigit()}
    groups = vocabulary.GROUP | {vocabulary.header_key(name) for name in labels.factors}
    for at, line in enumerate(lines):
        keys = {vocabulary.header_key(labels.name(text)) for text in line.texts.values()}
        if wanted:
            if wanted <= keys and len(line.filled) > 1:
                return at
        elif keys & vocabulary.VALUE and keys & (groups | {vocabulary.STAGE}):
            return at
    return None


def _by_group_names(lines: list[Line], labels: Labels) -> int | None:
    widest_text = 0
    for at, line in enumerate(lines):
        groups = {column for column in line.filled if labels.is_group(line.cells[column])}
        if len({fold(line.filled[column]) for column in groups}) > 1:
            named_by_text = bool(groups - line.numbers.keys())
            if line.numbers.keys() <= groups and (named_by_text or widest_text < len(line.filled)):
                return at
        if not line.numbers:
            widest_text = max(widest_text, len(line.filled))
        elif len(line.numbers) > 1 and not line.words:
            break
    return None


def _by_shape(lines: list[Line], labels: Labels, *, has_descriptions: bool) -> int | None:
    """The row that has text where the rows below it have numbers."""
    least = min(2, max(len(line.filled) for line in lines if line.numbers or line is lines[-1]))
    below: list[set[int]] = [set() for _ in lines]
    nearest: list[Line] = []
    for at in reversed(range(len(lines))):
        below[at] = {column for line in nearest for column in line.numbers}
        if lines[at].numbers:
            nearest = [lines[at], *nearest[: _ROWS_COMPARED - 1]]
    block: list[int] = []
    for at in range(_after_details(lines, labels), len(lines)):
        line = lines[at]
        over_numbers = {line.texts[column] for column in below[at] & line.texts.keys()}
        over_numbers = {text for text in over_numbers if not vocabulary.is_censored(text)}
        is_named = not line.numbers or over_numbers & set(line.words)
        if over_numbers and is_named and len(line.filled) >= least:
            if not block or (line.words and not line.is_units):
                block.append(at)
        elif line.numbers:
            break
    block = _without_data(block, lines, labels)
    if not block:
        return None
    numeric = below[block[-1]]

    def merit(at: int) -> tuple[int, bool, bool, int]:
        line = lines[at]
        set_apart = lines[at + 1].number > line.number + 1 and at != block[-1]
        covered = len(numeric & line.filled.keys())
        return covered, not line.numbers, not set_apart, len(line.filled)

    highest = max(map(merit, block))
    best = [at for at in block if merit(at) == highest]
    if len(best) > 1 and not has_descriptions:
        raise FileError(
            f"The header may be any of {in_rows(lines[at].number for at in best)}. If it is the "
            f"first, and the others describe the columns, give "
            f"`description_rows={block[-1] - best[0]}`; otherwise give `header_row`.",
            field="header_row",
        )
    return best[0]


def _after_details(lines: list[Line], labels: Labels) -> int:
    """Where the table starts, if lines such as "Temperature,23" stand above it."""
    start = 0
    for at in range(1, min(len(lines) - 1, _MOST_DETAILS)):
        line, previous = lines[at], lines[at - 1]
        if line.numbers or len(line.words) < 2 or not lines[at + 1].numbers:
            continue
        if _data_among(lines[:at], lines[at + 1 :], labels):
            break
        is_wider = len(line.filled) > max(len(above.filled) for above in lines[:at])
        set_apart = is_wider or line.number > previous.number + 1
        if set_apart and any(above.numbers for above in lines[:at]):
            start = at
    return start


def _without_data(block: list[int], lines: list[Line], labels: Labels) -> list[int]:
    """Without rows such as "A,<0.5", whose label stands in the same column in rows of data."""
    last = {
        item: at for at, line in enumerate(lines) if line.numbers for item in line.texts.items()
    }
    group_columns = {column for column, text in last if labels.is_group(text)}
    return [
        at
        for at in block
        if not any(
            last.get((column, text), at) > at or (column in group_columns and labels.is_group(text))
            for column, text in lines[at].texts.items()
            if not (lines[at].numbers and vocabulary.is_missing(text))
            and not vocabulary.names_a_role(text)
        )
    ]


def _data_among(above: list[Line], below: list[Line], labels: Labels) -> list[int]:
    seen = Counter(item for line in above + below if line.numbers for item in line.texts.items())
    return [
        line.number
        for line in above
        if line.numbers
        and (
            len(line.numbers) > len(line.words)
            or any(seen[item] > 1 or labels.is_group(item[1]) for item in line.texts.items())
        )
    ]


def _first_data(lines: list[Line]) -> int:
    """The first row with a number, or an earlier one with a label that comes again."""
    seen = {item for line in lines if line.numbers for item in line.texts.items()}
    return next(
        at
        for at, line in enumerate(lines)
        if line.numbers or len(line.filled) > 1 or seen & line.texts.items()
    )


def _numbers_name_groups(first: Line, below: list[Line]) -> bool:
    """Whether rising whole numbers, such as doses, stand above columns of measurements."""
    names = list(first.numbers.values())
    if len(names) < 2 or names != sorted(set(names)) or not all(map(float.is_integer, names)):
        return False
    for at in first.numbers:
        values = [line.numbers[at] for line in below if at in line.numbers]
        if len(values) < 2 or sum(map(float.is_integer, values)) > len(values) / 2:
            return False
    return len(names) > 2 or names == [1, 2]
