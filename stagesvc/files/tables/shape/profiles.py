"""What the top of each column looks like: text, measurements, or labels for the rows."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import groupby, pairwise

from stagesvc.common.limits import MAX_NAME_LENGTH
from stagesvc.common.names import did_you_mean, fold, is_printable, match, quoted
from stagesvc.errors import FileError
from stagesvc.files.findings import named
from stagesvc.files.formats.grid import Aggregate, GridRow, visible
from stagesvc.files.tables import vocabulary as words
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import rough_number
from stagesvc.files.tables.shape.header import Header

# On the scale of `Profile.signs`: worth a warning, worth a question, and past doubt.
FAINT, OPEN, SURE = 5, 11, 16
_ONE_BLOCK = 500  # rows of one number: the top of a long file that is sorted by group


class Profile:
    def __init__(
        self, index: int, header: str, name: str, by_row: list[str], table: Sequence["Profile"]
    ) -> None:
        self.index, self.header, self.name, self.by_row = index, header, name, by_row
        self._table = table
        self.key = words.header_key(name)
        self.title = title_of(name, index)
        filled = [cell for cell in by_row if visible(cell)]
        plain = [c for c in filled if not (words.summary_word(c) or isinstance(c, Aggregate))]
        self.numbers = [value for value in map(rough_number, plain) if value is not None]
        are_names = len(filled) == len(by_row) or len(filled) - len(plain) > len(by_row) / 2
        self.cells = filled if are_names and not self.numbers else plain
        """Those that hold something, but for labels such as Mean."""
        self.texts = [c for c in self.cells if not words.is_missing(c) and rough_number(c) is None]
        self.is_text = len(self.texts) > len(self.numbers)
        self.is_whole = all(map(float.is_integer, self.numbers))
        self.counts = Counter(self.cells)
        self.repeats = len(self.counts) < len(self.cells)
        is_remark = self.key in words.REMARK and not self.texts and len(self.numbers) > 2
        self.is_doubtful = self.key in words.SERIAL_LIKE or is_remark or not (name or table)
        """Whether its header, such as Run or Day, may as well name a group as label the rows."""
        self.counts_up = {b - a for a, b in pairwise(self.numbers)} == {1}
        self.rises = self.is_whole and not self.repeats and self.numbers == sorted(self.numbers)

    @cached_property
    def may_be_values(self) -> bool:
        """A column of "<0.5" or "5 mg" counts, or another would be read in its place."""
        spoilt = sum(map(words.is_spoilt_number, self.texts))
        if self.numbers:  # spreadsheets turn some numbers into dates
            spoilt += sum(map(words.is_date, self.texts))
        return not self.is_text or spoilt + len(self.numbers) > len(self.texts) - spoilt

    @cached_property
    def signs(self) -> float:
        """Points for what sets its numbers apart from measurements: order, kind, place, headers."""
        others = [p for p in self._table if p is not self and p.numbers and not p.is_text]
        peers = [p for p in others if p.name and not words.may_name_rows(p.key)] or others
        if self.is_text or not self.numbers or not peers:
            return 0
        theirs, kinds = [value for peer in peers for value in peer.numbers], len(self.counts)
        has_decimals = sum(not value.is_integer() for value in theirs) > len(theirs) / 2
        stands_out = has_decimals and all(c.isdigit() for c in self.cells if c not in self.texts)
        is_apart = min(self.numbers) > max(theirs) * 1.2 or max(self.numbers) < min(theirs) / 1.2
        if kinds > 1 and len(sizes := set(self.counts.values())) == 1 and min(sizes) > 2:
            is_coarse = all(len(other.counts) >= 3 * kinds for other in others)  # shuffled doses
            is_round = not any(value % 5 for value in self.numbers) and any(v % 5 for v in theirs)
            stands_out |= is_round or (is_coarse and (is_apart or self.is_whole))
        pattern = _plan(self.numbers) + stands_out * 4 * min(4, kinds)
        leads = all(p.is_serial for p in others if p.index < self.index)
        place = 4 if leads else 2 * (self.index > others[-1].index)
        is_short = any(len(peer.numbers) > len(self.numbers) + 1 for peer in peers)
        setting = place + 3 * is_apart - 2 * is_short
        if self.is_doubtful or self.key in words.GROUP_LIKE:
            setting += _contrast([peer.name for peer in peers], is_at_edge=place > 0)
        if pattern or not self.is_whole:
            return pattern and pattern + setting
        # Numbers without a pattern are never sure, but may be ids if none recurs, or start at 1.
        may_be_ids = (leads and self.numbers[0] == 1) if self.repeats else is_apart or place > 0
        most = OPEN if is_apart and not self.repeats else OPEN - 1
        return min(max(setting, FAINT * may_be_ids), most)

    @property
    def is_coded(self) -> bool:
        """Whether its numbers recur as a group's number or dose would."""
        is_varied = len(self.counts) > 1 or (self.is_whole and len(self.cells) > _ONE_BLOCK)
        return is_varied and len(self.counts) <= len(self.cells) * 2 / 3 and self.signs >= OPEN

    @cached_property
    def is_serial(self) -> bool:
        """Whether it numbers, dates or names the rows, or holds remarks on them."""
        if not self.numbers and sum(map(words.is_date, self.texts)) > len(self.cells) / 2:
            return self.key not in words.GROUP | words.VALUE
        if self.is_doubtful and self.numbers and not self.is_text:
            is_margin = not self.name or any(map(words.summary_word, self.by_row))
            return self.signs >= SURE or (self.rises and is_margin)
        are_ids = self.is_doubtful and self.is_text and not self.repeats
        return are_ids or words.is_bookkeeping(self.key)

    @property
    def is_free(self) -> bool:
        """Whether it could hold groups or values, and is not even suspected of labelling rows."""
        is_suspected = self.is_doubtful and self.signs >= OPEN
        return not (self.is_serial or is_suspected or self.key == words.STAGE)

    def holds_groups(self, labels: Labels, axis: int | None = None) -> bool:
        """Whether it holds the experiment's groups, or a factor's levels; if numbers, only so."""
        found = (labels.is_group(c) if axis is None else labels.level(axis, c) for c in self.cells)
        return sum(map(bool, found)) >= max(1, len(self.cells) * (0.9 if self.numbers else 0.5))

    def summary_word(self, cell: str) -> words.SummaryWord | None:
        """In a column that numbers the rows, any word at all may mark a summary."""
        if word := words.summary_word(cell):
            return None if word.statistic in ("min", "max") and cell in self._names else word
        if self.numbers and not self.is_text and self.key not in words.REMARK and self.is_serial:
            is_word = not any(map(str.isdigit, cell)) and not words.is_missing(cell)
            if is_word and words.header_key(cell) != self.key:
                return words.SummaryWord("other", clear=False)
        return None

    @cached_property
    def _names(self) -> set[str]:
        """Texts right above an ordinary name, as Max is in a list of people."""
        return {a for a, b in pairwise(self.by_row) if b.isalpha() and not words.summary_word(b)}


def _plan(numbers: list[float]) -> float:
    """Points for rising, or for blocks or cycles: 3 for each factor of ten against that order."""
    counts, runs = Counter(numbers), [len(list(run)) for _, run in groupby(numbers)]
    size, kinds, levels = len(numbers), len(counts), list(counts)
    is_numbered = (levels if kinds < size else sorted(levels)) == list(range(1, kinds + 1))
    if kinds == 1:  # coarse readings are often all alike
        return (size - 1 + 3 * is_numbered) * levels[0].is_integer()
    is_balanced = len(set(counts.values())) == 1
    in_blocks = len(runs) in (kinds, kinds * (1 + is_balanced)) and 1 not in runs[:-1]
    in_cycles = size >= kinds + min(kinds, 3) and numbers[kinds:] == numbers[:-kinds]
    if not (
        in_blocks or in_cycles or (kinds == size and (is_numbered or levels == sorted(levels)))
    ):
        return 0
    orders = math.lgamma(size + 1) - sum(math.lgamma(count + 1) for count in counts.values())
    steps = {round(b - a, 9) for a, b in pairwise(levels)}
    is_even = is_balanced and len(steps) == 1 and min(steps) > 0 and (is_numbered or kinds > 2)
    weight = 3 if is_balanced or is_numbered else 1.5
    return weight * orders / math.log(10) + 3 * is_numbered + 4 * is_even


def _contrast(names: list[str], *, is_at_edge: bool) -> int:
    """Points for a header such as Run beside these: most if they are plainly one set of groups."""
    is_set = words.is_series(names) or all(len(name) == 1 or "/" in name for name in names)
    if is_at_edge and len(names) > 1 and (is_set or words.header_key(names[0]) in words.CONTROL):
        return 9
    return 0 if any(words.names_a_role(name) or words.summary_word(name) for name in names) else 3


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
    alike = alike or [p for p in profiles if p.name and p.key == words.header_key(wanted)]
    alike = alike or [p for p in profiles if str(p.index + 1) == wanted.strip()]
    if len(alike) == 1:
        return alike[0]
    if alike and (at := match(wanted, names)) is not None and names.count(names[at]) == 1:
        return profiles[at]
    hint = did_you_mean(wanted, filter(None, names))
    raise FileError(
        f"Several columns are called {quoted(wanted)}. Rename one, or give its number."
        if alike
        else f"The table has no column {quoted(wanted)}.{hint} Its columns are {titles(profiles)}.",
        field=field,
    )


def title_of(name: str, index: int) -> str:
    shown = name[:MAX_NAME_LENGTH]
    return (shown if is_printable(shown) else ascii(shown)) or f"column {index + 1}"


def titles(profiles: Sequence[Profile]) -> str:
    return named(profile.title for profile in profiles)


def called(profiles: Sequence[Profile], keys: Collection[str]) -> list[Profile]:
    return [profile for profile in profiles if profile.key in keys]
