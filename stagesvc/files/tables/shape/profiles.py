"""What the top of each column looks like."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import groupby, pairwise

from stagesvc.errors import FileError
from stagesvc.files.findings import named
from stagesvc.files.formats.grid import Aggregate, GridRow, visible
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import rough_number
from stagesvc.files.tables.shape.header import Header
from stagesvc.limits import MAX_NAME_LENGTH
from stagesvc.names import did_you_mean, fold, is_printable, match, quoted

# From so many rows on, coarse measurements hardly ever fall by chance into...
_RISING = 7  # a rising order
_SOME_BLOCKS = 6  # blocks or cycles of 1, 2, 3 or of round doses
_ANY_BLOCKS = 20  # blocks or cycles of any numbers
_ONE_BLOCK = 500


class Profile:
    def __init__(
        self, index: int, header: str, name: str, by_row: list[str], table: Sequence["Profile"]
    ) -> None:
        self.index, self.header, self.name, self.by_row = index, header, name, by_row
        self._table = table
        self.key = vocabulary.header_key(name)
        self.title = title_of(name, index)
        filled = [cell for cell in by_row if visible(cell)]
        plain = [c for c in filled if not (vocabulary.summary_word(c) or isinstance(c, Aggregate))]
        self.numbers = [value for value in map(rough_number, plain) if value is not None]
        are_names = len(filled) == len(by_row) or len(filled) - len(plain) > len(by_row) / 2
        self.cells = filled if are_names and not self.numbers else plain
        """Those that hold something, but for labels such as Mean."""
        self.texts = [
            c for c in self.cells if not vocabulary.is_missing(c) and rough_number(c) is None
        ]
        self.is_text = len(self.texts) > len(self.numbers)
        self.is_whole = all(map(float.is_integer, self.numbers))
        self.counts = Counter(self.cells)
        self.repeats = len(self.counts) < len(self.cells)
        self.steps = {round(b - a, 9) for a, b in pairwise(self.numbers)}
        self.rises = min(self.steps, default=1) > 0
        self.is_shuffled = sorted(self.numbers) == list(range(1, len(self.numbers) + 1))

    @cached_property
    def may_be_values(self) -> bool:
        """A column of "<0.5" or "5 mg" counts, or another would be read in its place."""
        spoilt = sum(map(vocabulary.is_spoilt_number, self.texts))
        if self.numbers:  # spreadsheets turn some numbers into dates
            spoilt += sum(map(vocabulary.is_date, self.texts))
        return not self.is_text or spoilt + len(self.numbers) > len(self.texts) - spoilt

    @cached_property
    def peers(self) -> list["Profile"]:
        """The other columns that seem to hold measurements."""
        others = [p for p in self._table if p is not self and p.numbers and not p.is_text]
        return [p for p in others if p.name and not vocabulary.may_name_rows(p.key)] or others

    @cached_property
    def stands_out(self) -> bool:
        """Whether it is written in whole numbers, beside a column written with decimals."""
        return all(cell.isdigit() for cell in self.cells if cell not in self.texts) and any(
            sum(not value.is_integer() for value in peer.numbers) >= len(peer.numbers) * 0.6
            for peer in self.peers
        )

    @cached_property
    def is_alike(self) -> bool:
        """Whether its numbers could pass for another column's."""
        low, high = min(self.numbers), max(self.numbers)
        return not self.stands_out and any(
            low <= max(peer.numbers) and min(peer.numbers) <= high for peer in self.peers
        )

    @cached_property
    def _is_full(self) -> bool:
        """Whether it is about as long as the others, as labels and row numbers must be."""
        return all(len(self.cells) >= len(peer.cells) * 0.75 - 1 for peer in self.peers)

    @cached_property
    def is_coded(self) -> bool:
        """Whether its numbers recur as a group's number or dose would, and beyond chance."""
        size, sizes, kinds = len(self.cells), sorted(self.counts.values()), len(self.counts)
        if self.is_text or not self._is_full:
            return False
        if not 1 < kinds <= size * 2 / 3:
            return kinds == 1 and size >= _ONE_BLOCK
        runs = [len(list(run)) for _, run in groupby(self.cells)]
        in_blocks = min(runs[:-1]) > 1 and len(runs) <= 2 * kinds
        is_planned = in_blocks or self.cells[kinds:] == self.cells[:-kinds]
        if self.stands_out:
            return is_planned or (sizes[1] > 1 and kinds <= size / 2)
        levels, from_one = list(dict.fromkeys(self.numbers)), list(range(1, kinds + 1))
        is_balanced = self.is_whole and sizes[0] == sizes[-1]
        if is_planned and size >= _ANY_BLOCKS:
            return sizes[0] > 4 or kinds > 3
        if (
            size < _SOME_BLOCKS
            or not self.peers
            or (self.peers[1:] and self.peers[0].index < self.index)
        ):
            return False
        if not is_planned:
            return is_balanced and sorted(levels) == from_one and not self.is_alike
        are_doses = all(level % 5 == 0 for level in levels)
        return (levels == from_one and sizes[0] * kinds >= _SOME_BLOCKS) or (
            is_balanced and (are_doses or size > _SOME_BLOCKS + 2 or not self.is_alike)
        )

    @cached_property
    def counts_rows(self) -> bool:
        """Whether its numbers are those of rows or times, going by their order."""
        size, first = len(self.numbers), self.numbers[0]
        if not self.rises:
            return self.is_shuffled and (size >= _SOME_BLOCKS or not self.is_alike)
        if self.steps <= {1} and (first == 1 or (first == 0 and self.key in ("", "i", "index"))):
            return True
        is_even = len(self.steps) == 1 and size > 3 + (self.is_alike and first != 0)
        is_even &= self.is_whole or first == 0 or size > 5
        return is_even or size >= _RISING or (first in (0, 1) and not self.is_alike)

    @cached_property
    def is_serial(self) -> bool:
        """Whether it numbers, dates or names the rows, or holds remarks on them."""
        is_named_so = vocabulary.is_bookkeeping(self.key)
        may_be = self.key in vocabulary.SERIAL_LIKE or (not self.name and self is self._table[0])
        if self.is_text or not self.numbers:
            are_dates = sum(map(vocabulary.is_date, self.texts)) > len(self.cells) / 2
            if are_dates and not self.numbers:
                return self.key not in vocabulary.GROUP | vocabulary.VALUE
            return is_named_so or (may_be and self.is_text and not self.repeats)
        if len({peer.index < self.index for peer in self.peers}) == 2 and self.is_alike:
            return False  # it stands among the groups, and is like them
        if not (may_be or (self.key in vocabulary.REMARK and not self.texts and self.numbers[2:])):
            return is_named_so and (self.is_whole or not (self.is_alike or self.repeats))
        is_apart = self.stands_out and (is_named_so or not self.repeats)
        is_label = bool(self.name and self.peers) and (is_apart or self.is_coded)
        return is_label or (self.counts_rows and self._is_full)

    def summary_word(self, cell: str) -> vocabulary.SummaryWord | None:
        """In a column that numbers the rows, any word at all may mark a summary."""
        if word := vocabulary.summary_word(cell):
            return None if word.statistic in ("min", "max") and cell in self._names else word
        if self.numbers and not self.is_text and self.key not in vocabulary.REMARK:
            is_word = not any(map(str.isdigit, cell)) and not vocabulary.is_missing(cell)
            if self.is_serial and is_word and vocabulary.header_key(cell) != self.key:
                return vocabulary.SummaryWord("other", clear=False)
        return None

    @cached_property
    def _names(self) -> set[str]:
        """Texts with ordinary names around them, as Max has in a list of people."""
        cells = ["", *self.by_row] if self.is_text else []
        return {
            cell
            for above, cell, below in zip(cells, cells[1:], cells[2:], strict=False)
            if below and not any(map(vocabulary.summary_word, (above, below)))
        }


def profile_columns(header: Header, body: Sequence[GridRow], labels: Labels) -> list[Profile]:
    """Every column that has a header or holds something."""
    rows = [cells for _, cells in body if cells not in (header.cells, header.units)]
    profiles: list[Profile] = []
    for at in range(max(map(len, [header.cells, *rows]))):
        cell = header.cells[at] if at < len(header.cells) else ""
        by_row = [labels.stem(row[at]) if at < len(row) else "" for row in rows]
        if labels.name(cell) or any(map(visible, by_row)):
            profiles.append(Profile(at, cell, labels.name(cell), by_row, profiles))
    return profiles


def pick(profiles: Sequence[Profile], wanted: str, field: str) -> Profile:
    """The column that a setting names, by its header or else by its number."""
    names = [profile.name for profile in profiles]
    alike = [p for p in profiles if p.name and fold(p.name) == fold(wanted)]
    alike = alike or [p for p in profiles if p.name and p.key == vocabulary.header_key(wanted)]
    alike = alike or [p for p in profiles if str(p.index + 1) == wanted.strip()]
    if len(alike) == 1:
        return alike[0]
    if alike and (at := match(wanted, names)) is not None and names.count(names[at]) == 1:
        return profiles[at]
    raise FileError(
        f"Several columns are called {quoted(wanted)}. Rename one, or give its number."
        if alike
        else f"The file has no column {quoted(wanted)}.{did_you_mean(wanted, filter(None, names))} "
        f"Its columns are {titles(profiles)}.",
        field=field,
    )


def title_of(name: str, index: int) -> str:
    shown = name[:MAX_NAME_LENGTH]
    return (shown if is_printable(shown) else ascii(shown)) or f"column {index + 1}"


def titles(profiles: Sequence[Profile]) -> str:
    return named(profile.title for profile in profiles)


def called(profiles: Sequence[Profile], keys: Collection[str]) -> list[Profile]:
    return [profile for profile in profiles if profile.key in keys]
