"""Finding the row that names the columns, below any titles and above any units."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

from stagesvc.errors import FileError
from stagesvc.files.findings import Findings, in_rows
from stagesvc.files.formats.grid import GridRow, Merged, visible
from stagesvc.files.options import ReadKeywords, named_columns
from stagesvc.files.tables import vocabulary as words
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import rough_number

_ROWS_SEARCHED = 200
_ROWS_COMPARED = 5


@dataclass(frozen=True)
class Header:
    row: int | None
    """None where no row names the columns."""
    cells: list[str]
    start: int
    """The data begin at this row or below."""
    units: list[str] | None = None


class Line:
    """A row with the positions of its numbers and of its text."""

    def __init__(self, row: GridRow) -> None:
        self.number, self.cells = row
        self.filled = {at: text for at, cell in enumerate(self.cells) if (text := visible(cell))}
        values = {at: rough_number(t) for at, t in self.filled.items() if not words.is_code(t)}
        self.numbers = {at: value for at, value in values.items() if value is not None}
        self.texts = {at: text for at, text in self.filled.items() if at not in self.numbers}
        self.words = [text for text in self.texts.values() if not words.is_missing(text)]
        self.is_labelled = False
        """Whether it has a label, such as a group's name, as other rows of numbers do."""

    @property
    def is_data(self) -> bool:
        """Unlike a detail such as "Temperature,23", which may stand above the table."""
        return bool(self.numbers) and (self.is_labelled or len(self.numbers) > len(self.words))

    @property
    def is_wordy(self) -> bool:
        """Whether it holds nothing but names, as a header or a description does."""
        names = [text for text in self.words if not words.is_spoilt_number(text)]
        return len(names) == len(self.filled) > 1 and not words.is_comment(names[0])

    @property
    def is_units(self) -> bool:
        own = [text for at, text in self.texts.items() if not isinstance(self.cells[at], Merged)]
        is_filled = bool(self.words) or len(own) > 1  # a dash is the unit of a pure number
        return is_filled and not self.numbers and all(map(words.is_unit, own))

    def heads(self, below: Sequence["Line"]) -> int:
        """How many columns of numbers it would head: 0 unless it has a name over one of them."""
        nearest = list(islice((line for line in below if line.numbers), _ROWS_COMPARED))
        covered = {at for line in nearest for at in line.numbers} & self.filled.keys()
        names = {text for at, text in self.texts.items() if at in covered}
        names = names.intersection(self.words) if self.numbers else names
        is_title = len(self.filled) == 1 and any(len(line.filled) > 1 for line in below)
        is_named = not (is_title or self.is_labelled or all(map(words.is_censored, names)))
        return is_named * len(covered)


def find_header(
    head: Sequence[GridRow], keywords: ReadKeywords, labels: Labels, findings: Findings
) -> Header:
    """`head` holds the first rows, or those from `header_row` on."""
    if (given := keywords.get("header_row")) == 0:
        return Header(None, [], 0)
    if given and head[0][0] != given:
        raise FileError(f"Row {given} is empty. Check `header_row`.", field="header_row")
    lines = _lines(head, labels)
    header = lines[0] if given else _by_names(lines, keywords, labels) or _by_shape(lines)
    top = header or next(x for x in lines if x.numbers or x.is_labelled or len(x.filled) > 1)
    above, below = lines[: lines.index(top)], lines[lines.index(top) + 1 :]
    if data := [line.number for line in above if line.is_data]:
        raise FileError(
            f"Row {top.number} looks like the header, but there seem to be data above it, "
            f"in {in_rows(data)}. Give the table's cells with `cell_range`, or its `header_row`.",
            field="header_row",
        )
    for line in above:
        findings.leave_out(line.number, "above the table")
    is_settled = labels.known or keywords.get("form") == "long"
    if not (header or _names_groups(top, below, findings, is_settled)):
        findings.note("No row names the columns, so the first row of numbers was read as data.")
        return Header(None, [], top.number)
    skipped = keywords.get("description_rows") or 0
    for line in below[:skipped]:
        findings.leave_out(line.number, "description")
    start, below = [top, *below[:skipped]][-1].number + 1, below[skipped:]
    if below and below[0].is_units and not any(map(labels.is_group, below[0].words)):
        findings.leave_out(below[0].number, "units")
        return Header(top.number, top.cells, below[0].number + 1, below[0].cells)
    wordy = takewhile(lambda x: x.is_wordy and x.cells != top.cells and x.heads(below), below)
    if rows := [line.number for line in wordy]:
        raise FileError(
            f"Words stand under the header, where numbers belong, in {in_rows(rows)}. If they "
            f"describe the columns, give `description_rows={skipped + len(rows)}`; if they name "
            "them, `header_row`; if they stand for missing values, `missing`.",
            field="description_rows",
        )
    return Header(top.number, top.cells, start)


def _lines(head: Sequence[GridRow], labels: Labels) -> list[Line]:
    lines = [Line(row) for row in head[:_ROWS_SEARCHED]]
    seen = Counter(item for line in lines if line.numbers for item in line.texts.items())
    grouped = {at for at, text in seen if labels.is_group(text)}
    for line in lines:
        line.is_labelled = any(
            seen[at, text] > bool(line.numbers) or (at in grouped and labels.is_group(text))
            for at, text in line.texts.items()
            if (text in line.words or not line.numbers) and not words.names_a_role(text)
        )
    return lines


def _by_names(lines: list[Line], keywords: ReadKeywords, labels: Labels) -> Line | None:
    """The row with the columns that settings name, with 'group' and 'value', or with groups."""
    wanted = {words.header_key(name) for _, name in named_columns(keywords) if not name.isdigit()}
    roles = words.GROUP | {words.STAGE, *map(words.header_key, labels.factors)}
    widest, may_be_wide = 0, keywords.get("form") != "long"
    for line in lines:
        keys = {words.header_key(labels.name(text)) for text in line.texts.values()}
        has_roles = wanted <= keys if wanted else keys & words.VALUE and keys & roles
        groups = {at: cell for at, cell in enumerate(line.cells) if labels.is_group(cell)}
        has_groups = len(set(groups.values())) > 1 and line.numbers.keys() <= groups.keys()
        is_first = may_be_wide and (len(groups) > len(line.numbers) or len(line.filled) > widest)
        if len(line.filled) > 1 and (has_roles or (has_groups and is_first)):
            return line
        widest = max(widest, 0 if line.numbers else len(line.filled))
        may_be_wide &= not line.is_data
    return None


def _by_shape(lines: list[Line]) -> Line | None:
    """The row with names over the most columns of numbers, unless a later one is set apart."""
    if not any(line.numbers for line in lines):
        return lines[0]
    header, best, is_closed = None, (0, False, 0), False
    for at, line in enumerate(lines):
        merit = line.heads(lines[at + 1 :]), not line.numbers, len(line.filled)
        is_wider = all(len(line.filled) > len(above.filled) for above in lines[:at])
        is_set_apart = not line.numbers and (is_wider or line.number > lines[at - 1].number + 1)
        if merit[0] and not (header and (line.is_units or not line.words)):
            if is_set_apart or (merit > best and not is_closed):
                header, best = line, merit
        elif line.is_data:
            break
        else:
            is_closed |= bool(line.numbers)
    return header


def _names_groups(top: Line, below: list[Line], findings: Findings, is_settled: bool) -> bool:
    """Numbers do beside a word such as Date, or if they rise as doses do above decimals."""
    if top.words or is_settled:
        own = set(top.words).difference(*(line.words for line in below))
        return any(words.is_bookkeeping(words.header_key(word)) for word in own)
    names = list(top.numbers.values())
    columns = [[line.numbers[at] for line in below if at in line.numbers] for at in top.numbers]
    are_decimals = all(c[1:] and sum(map(float.is_integer, c)) <= len(c) / 2 for c in columns)
    are_doses = names == sorted(set(map(int, names))) and (names[2:] or names == [1, 2])
    if not (are_doses and are_decimals):
        raise FileError(
            f"Row {top.number} holds only numbers, which may be data or the names of groups. "
            f"Give `header_row={top.number}` if they are names, or `header_row=0` if not.",
            field="header_row",
        )
    findings.note(
        f"The numbers in row {top.number} were read as the names of the groups. If they are data, "
        "give `header_row=0`."
    )
    return True
