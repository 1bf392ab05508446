"""What the top of each column looks like."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import groupby, pairwise, takewhile

from stagesvc.common.limits import MAX_NAME_LENGTH
from stagesvc.common.names import did_you_mean, fold, is_printable, match, quoted
from stagesvc.errors import FileError
from stagesvc.files.findings import named
from stagesvc.files.formats.grid import Aggregate, GridRow, visible
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import rough_number
from stagesvc.files.tables.shape.header import Header

# Points on the scale of `Profile.evidence`.
_POSSIBLE, _LIKELY, SURE = 2, 3.2, 4
_MANY = 20  # rows, in which blocks of any sizes are no chance
_ONE_BLOCK = 500  # rows of one number: the top of a long file that is sorted by group


class Profile:
    def __init__(
        self, index: int, header: str, name: str, by_row: list[str], table: Sequence["Profile"]
    ) -> None:
        self.index, self.header, self.name, self.by_row = index, header, name, by_row
        self._table = table
        self.key = vocabulary.header_key(name)
        self.title = title_of(name, index)
        filled = [cell for cell in by_row if visible(cell)]
        self._filled = len(filled)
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
    def is_apart(self) -> bool:
        """Whether its numbers lie outside the range of every other column's."""
        low, high = min(self.numbers), max(self.numbers)
        return all(max(p.numbers) < low or high < min(p.numbers) for p in self.peers)

    @cached_property
    def evidence(self) -> float:
        """That its numbers label the rows: about a point for each factor of ten in the odds."""
        numbers, counts = self.numbers, Counter(self.numbers)
        size, levels, kinds = len(numbers), sorted(counts), len(counts)
        if self.is_text or size < 2 or self._filled < len(self.by_row) * 0.75 - 1:
            return 0
        if kinds == 1:
            is_block = size >= _ONE_BLOCK and any(len(peer.counts) > 1 for peer in self.peers)
            return math.inf if is_block else 3 * (self.stands_out or self.is_apart)
        runs = [len(list(run)) for _, run in groupby(numbers)]
        imbalance = max(counts.values()) - min(counts.values())
        is_balanced = imbalance <= (size > 3 * kinds)  # but for one lost value
        is_round = all(level % 5 == 0 for level in levels)
        in_blocks = min(runs[:-1]) > 1 and len(runs) in (kinds, 2 * kinds)
        in_cycles = size >= kinds + min(kinds, 3) and numbers[kinds:] == numbers[:-kinds]
        is_regular = is_balanced or is_round or numbers[0] == 1 or size >= _MANY
        is_planned = (self.rises and size > 2) or ((in_blocks or in_cycles) and is_regular)
        steps = {round(b - a, 9) for a, b in pairwise(levels)}
        is_even = len(steps) == 1 and (levels[0] == 0 or {levels[0]} == steps == {1})
        is_numbered = is_even or is_round
        is_shuffled = is_even and levels[0] == 1 and not imbalance
        if not (is_planned or is_shuffled or is_round or self.stands_out):
            return 0
        orders = math.lgamma(size + 1) - sum(math.lgamma(n + 1) for n in counts.values())
        orders -= math.lgamma(kinds + 1) * (list(counts) != levels)
        doubtful = [p for p in self._table if p.numbers and p.key in vocabulary.SERIAL_LIKE]
        is_last = not any(p.numbers for p in self._table if p.index > self.index)
        return (
            is_planned * orders / math.log(10 if is_balanced else 100)
            + is_numbered * max(1, (0.7 if is_round else 0.4) * kinds)
            + (doubtful == [self]) * (0.5 + (is_numbered and is_balanced))
            - (len(doubtful) > 2)
            + self.stands_out * 3
            + self.is_apart
            + (1 if self._leads else is_planned - 1 if is_last else -2)
        )

    @cached_property
    def _leads(self) -> bool:
        before = takewhile(lambda each: each is not self, self._table)
        return all(each.is_text or each.is_serial or not each.cells for each in before)

    @cached_property
    def is_coded(self) -> bool:
        """Whether its numbers recur as a group's number or dose would."""
        sizes = sorted(self.counts.values())
        recur = len(sizes) <= sum(sizes) * 2 / 3 and sum(size == 1 for size in sizes) < 2
        return recur and self.evidence > (_LIKELY if self.is_whole else SURE + 1)

    @cached_property
    def may_be_serial(self) -> bool:
        could_be = self.key in vocabulary.SERIAL_LIKE and (self.is_whole or self.rises)
        return self.is_serial or (could_be and self.evidence > _POSSIBLE)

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
        if not (may_be or (self.key in vocabulary.REMARK and not self.texts and self.numbers[2:])):
            return is_named_so
        starts = (0, 1) if self.key in ("", "i", "index") else (1,)
        counts_up = self.steps <= {1} and self.numbers[0] in starts
        could_be = self.rises or (self.is_whole and bool(self.peers))
        return (counts_up and self._leads) or (could_be and self.evidence >= SURE - counts_up)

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
