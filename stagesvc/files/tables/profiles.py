"""What the top of each column looks like."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from stagesvc.errors import FileError
from stagesvc.files import bounds
from stagesvc.files.findings import named
from stagesvc.files.formats.grid import Aggregate, Row, visible
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.header import Header
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import rough_number
from stagesvc.limits import MAX_NAME_LENGTH
from stagesvc.names import did_you_mean, fold, is_printable, match, quoted

_LONG_BLOCK = 100


@dataclass(frozen=True, eq=False)
class Profile:
    index: int
    header: str
    """The header's cell as it stands."""
    name: str
    cells: list[str]
    """The first cells that hold something."""

    @cached_property
    def key(self) -> str:
        return vocabulary.header_key(self.name)

    @property
    def title(self) -> str:
        """For messages and the account of the reading."""
        name = self.name[:MAX_NAME_LENGTH]
        return (name if is_printable(name) else ascii(name)) or f"column {self.index + 1}"

    @cached_property
    def numbers(self) -> list[float]:
        return [value for value in map(rough_number, self.cells) if value is not None]

    @cached_property
    def texts(self) -> list[str]:
        return [
            cell
            for cell in self.cells
            if not vocabulary.is_missing(cell) and rough_number(cell) is None
        ]

    @cached_property
    def is_text(self) -> bool:
        return len(self.texts) > len(self.numbers)

    @cached_property
    def may_be_values(self) -> bool:
        """A column of "<0.5" or "5 mg" counts, or another would be read in its place."""
        spoilt = sum(map(vocabulary.is_spoilt_number, self.texts))
        if self.numbers:  # spreadsheets turn some numbers into dates
            spoilt += sum(map(vocabulary.is_date, self.texts))
        return not self.is_text or spoilt + len(self.numbers) > len(self.texts) - spoilt

    @cached_property
    def is_whole(self) -> bool:
        return all(map(float.is_integer, self.numbers))

    @cached_property
    def rises(self) -> bool:
        return all(a < b for a, b in pairwise(self.numbers))

    @property
    def counts_rows(self) -> bool:
        steps = {b - a for a, b in pairwise(self.numbers)}
        return len(self.numbers) > 2 and steps == {1} and self.is_whole

    @cached_property
    def distinct(self) -> int:
        return len(set(self.cells))

    @property
    def repeats(self) -> bool:
        return self.distinct < len(self.cells)

    @cached_property
    def is_patterned(self) -> bool:
        """Whether it runs in blocks (1, 1, 2, 2) or in cycles (1, 2, 1, 2), as labels do."""
        if self.distinct < 2:
            return len(self.cells) >= _LONG_BLOCK
        runs = [len(list(run)) for _, run in groupby(self.cells)]
        in_blocks = min(runs[:-1]) > 1 and len(runs) <= 2 * self.distinct
        in_cycles = self.cells[self.distinct :] == self.cells[: -self.distinct]
        restarts = all(b - a == 1 or b == self.numbers[0] for a, b in pairwise(self.numbers))
        return self.distinct <= len(self.cells) * 2 / 3 and (
            in_blocks or in_cycles or (restarts and not self.is_text)
        )

    @cached_property
    def is_serial(self) -> bool:
        """Whether it numbers, dates or names the rows."""
        if vocabulary.is_serial_name(self.key):
            return True
        if self.is_text and sum(map(vocabulary.is_date, self.texts)) > len(self.texts) / 2:
            return not self.numbers and self.key not in vocabulary.GROUP | vocabulary.VALUE
        if self.key in vocabulary.SERIAL_LIKE or (not self.name and self.index == 0):
            if self.is_text:
                return not self.repeats
            steps = {round(b - a, 9) for a, b in pairwise(self.numbers)}
            steady = self.rises and (self.is_whole or (len(steps) == 1 and len(self.numbers) > 2))
            return bool(self.numbers) and (steady or (bool(self.name) and self.is_patterned))
        return False

    def summary_word(self, cell: str) -> vocabulary.SummaryWord | None:
        """In a column that numbers the rows, any word at all may mark a summary."""
        if word := vocabulary.summary_word(cell):
            return word
        if self.is_serial and self.numbers and not self.is_text:
            is_word = not any(map(str.isdigit, cell)) and not vocabulary.is_missing(cell)
            if is_word and vocabulary.header_key(cell) != self.key:
                return vocabulary.SummaryWord("other", clear=False)
        return None

    @property
    def is_remark(self) -> bool:
        return self.key in vocabulary.REMARK

    def looks_like_labels(self, others: Sequence["Profile"]) -> bool:
        """Whether its numbers recur as a group's number or dose would, unlike the others'."""
        if self.is_patterned:
            return True
        rest = [other for other in others if other is not self and other.numbers]
        recurs = self.distinct > 1 and sorted(Counter(self.cells).values())[1] > 1
        return recurs and any(
            (self.is_whole and not other.is_whole and self.distinct <= len(self.cells) / 2)
            or other.distinct >= 3 * self.distinct
            for other in rest
        )


def profile_columns(header: Header, body: Sequence[Row], labels: Labels) -> list[Profile]:
    """Every column that has a header or holds something."""
    rows = [cells for _, cells in body if cells not in (header.cells, header.units)]
    width = max(map(len, [header.cells, *rows]))
    bounds.check(width, bounds.MAX_COLUMNS, "columns")
    profiles = []
    for at in range(width):
        cells = [row[at] for row in rows if at < len(row) and visible(row[at])]
        plain = [c for c in cells if not (vocabulary.summary_word(c) or isinstance(c, Aggregate))]
        name = header.cells[at] if at < len(header.cells) else ""
        if cells or labels.name(name):
            mostly_summaries = len(cells) - len(plain) > len(rows) / 2 or len(cells) == len(rows)
            keep = mostly_summaries and not any(rough_number(cell) for cell in plain)
            profiles.append(Profile(at, name, labels.name(name), cells if keep else plain))
    return profiles


def pick(profiles: Sequence[Profile], wanted: str, field: str) -> Profile:
    """The column that a setting names, by its header or else by its number."""
    names = [profile.name for profile in profiles]
    alike = [p for p in profiles if p.name and fold(p.name) == fold(wanted)]
    alike = alike or [p for p in profiles if p.name and p.key == vocabulary.header_key(wanted)]
    alike = alike or [p for p in profiles if str(p.index + 1) == wanted.strip()]
    index = match(wanted, names)
    if len(alike) == 1:
        return alike[0]
    if alike and index is not None and names.count(names[index]) == 1:
        return profiles[index]
    if alike:
        raise FileError(
            f"Several columns are called {quoted(wanted)}. Rename one, or give its number.",
            field=field,
        )
    raise FileError(
        f"The file has no column {quoted(wanted)}.{did_you_mean(wanted, filter(None, names))} "
        f"Its columns are {titles(profiles)}.",
        field=field,
    )


def titles(profiles: Sequence[Profile]) -> str:
    return named(profile.title for profile in profiles)


def called(profiles: Sequence[Profile], keys: frozenset[str] | set[str]) -> list[Profile]:
    return [profile for profile in profiles if profile.key in keys]
