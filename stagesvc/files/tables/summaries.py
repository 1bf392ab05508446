"""Telling means and totals from observations."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import chain

from stagesvc.errors import FileError
from stagesvc.files import bounds
from stagesvc.files.findings import Account, in_rows, named
from stagesvc.files.options import Treatment
from stagesvc.files.tables.labels import Key
from stagesvc.files.tables.series import Series
from stagesvc.files.tables.vocabulary import SummaryWord

REASON = "summary row"
_UNLABELLED = ("mean", "sum", "sd", "count")
_DEEPEST = 4
# How rarely real observations would agree so well: below the first a row is a summary, and
# above the second a rounded agreement says nothing.
_BEYOND_CHANCE = 1e-4
_MERE_CHANCE = 0.02


class _Figures:
    """The statistics that people put under a column."""

    def __init__(self, values: Sequence[float]) -> None:
        self._values = values
        self.count = len(values)
        self.sum = math.fsum(values)
        self.mean = self.sum / max(1, self.count)

    @cached_property
    def variance(self) -> float:
        return math.fsum((value - self.mean) ** 2 for value in self._values) / (self.count - 1)

    @property
    def sd(self) -> float:
        return math.sqrt(self.variance)

    @property
    def se(self) -> float:
        return math.sqrt(self.variance / self.count)

    @cached_property
    def median(self) -> float:
        return statistics.median(self._values)

    @cached_property
    def min(self) -> float:
        return min(self._values)

    @cached_property
    def max(self) -> float:
        return max(self._values)

    def gives(self, statistic: str, value: float, resolution: float | None = None) -> bool:
        """Whether the statistic rounds to the value; by default, to the value's own digits."""
        if self.count < 2 or statistic == "other":
            return False
        return math.isclose(
            getattr(self, statistic),
            value,
            rel_tol=1e-13,
            abs_tol=0.501 * (_last_digit(value) if resolution is None else resolution),
        )

    @cached_property
    def _data_resolution(self) -> float:
        return min(map(_last_digit, self._values[-20:]))

    def resolution(self, value: float) -> float:
        """A figure without a label is taken to have at least the digits of the data."""
        return min(_last_digit(value), self._data_resolution)

    def chance_of(self, value: float) -> float:
        """Roughly, that one more observation would round to this very figure."""
        if self.sd == 0:
            return 1 if value == self.mean else _MERE_CHANCE
        distance = abs(value - self.mean) / self.sd
        width = max(self.resolution(value), 1e-13 * abs(value)) / self.sd
        return min(1, 0.4 * width / (1 + distance * distance))


def _last_digit(value: float) -> float:
    exponent = Decimal(repr(value).removesuffix(".0")).as_tuple().exponent
    return 10.0 ** int(exponent)


@dataclass(frozen=True)
class _Suspect:
    word: SummaryWord
    leads: bool
    """Whether the word stands where rows are named."""


class Summaries:
    """Rows labelled as summaries are left out; doubtful ones are checked against the data."""

    def __init__(self, treatment: Treatment | None, account: Account) -> None:
        self.treatment = treatment
        self.dropped: set[int] = set()
        self._account = account
        self._suspects: dict[int, _Suspect] = {}

    def drop(self, row: int) -> None:
        self.dropped.add(row)
        self._account.leave_out(row, REASON)

    def meet(self, row: int, word: SummaryWord, *, leads: bool) -> bool:
        """Take note of a labelled row. True if it is a summary beyond doubt."""
        if leads and (word.clear or row - 1 in self.dropped):
            self.drop(row)
            return True
        self._suspects[row] = _Suspect(word, leads)
        bounds.check(len(self._suspects), bounds.MAX_SPELLINGS, "rows labelled as summaries")
        return False

    def settle_labelled(self, groups: dict[Key, Series]) -> None:
        if not self._suspects:
            return
        agrees = dict.fromkeys(self._suspects, True)
        for series in groups.values():
            figures = _Figures(series.without(self._suspects).present())
            for row, value, _ in series.entries():
                if row in agrees and not math.isnan(value):
                    agrees[row] &= figures.gives(self._suspects[row].word.statistic, value)
        doubtful = []
        for row, suspect in reversed(self._suspects.items()):
            if agrees[row] or (suspect.leads and row + 1 in self.dropped):
                self.drop(row)
            else:
                doubtful.append(row)
        if doubtful and self._skips(doubtful[::-1], "a label suggests a summary"):
            for row in doubtful:
                self.drop(row)
        groups.update({key: series.without(self.dropped) for key, series in groups.items()})

    def are_summaries(
        self,
        labelled: dict[Key, tuple[SummaryWord, Series]],
        groups: dict[Key, Series],
        known: bool,
    ) -> set[Key]:
        """Which labels such as Mean, in a group column, are not groups. Their rows are left out."""
        samples = [series.present() for series in groups.values()] if labelled else []
        figures = [_Figures(values) for values in (*samples, list(chain(*samples)))]
        smallest = max(2, min(filter(None, map(len, samples)), default=0))
        found = set()
        for key, (word, series) in labelled.items():
            values = series.present()
            if len(values) > len(figures):
                continue
            agrees = all(any(f.gives(word.statistic, value) for f in figures) for value in values)
            if not agrees and (len(values) >= smallest or (known and not word.clear)):
                continue
            why = f"the group {named(key)} reads like a summary"
            if agrees or known or self._skips(series.rows, why):
                found.add(key)
                for row in series.rows:
                    self.drop(row)
        return found

    def settle_unlabelled(self, groups: dict[Key, Series], *, wide: bool) -> None:
        """Deal with last values that are the mean, sum, deviation or count of those above them."""
        if self.treatment == "keep":
            return
        samples = {key: values for key, series in groups.items() if (values := series.present())}
        tails = {key: _last_rows(groups[key]) for key in samples}
        bottom = max((rows[-1] for rows in tails.values()), default=0)
        lowest = [key for key, rows in tails.items() if rows[-1] == bottom]
        choices = (
            [list(samples), lowest] if wide and len(lowest) < len(samples) else [list(samples)]
        )
        for depth in range(_DEEPEST, 0, -1):
            for keys in filter(None, choices):
                rows = sorted({row for key in keys for row in tails[key][-depth:]})
                if self._ends_in_summary([samples[key] for key in keys], depth, rows, wide):
                    for key in keys:
                        groups[key] = groups[key].without(set(tails[key][-depth:]))
                    for row in rows:
                        self.drop(row)
                    return

    def _ends_in_summary(
        self, samples: list[Sequence[float]], depth: int, rows: list[int], wide: bool
    ) -> bool:
        if min(map(len, samples)) < depth + 2:
            return False
        pairs = []
        possible = list(_UNLABELLED)
        for values in samples:
            figures, last = _Figures(values[:-depth]), values[-depth]
            pairs.append((figures, last))
            resolution = figures.resolution(last)
            if not (possible := [s for s in possible if figures.gives(s, last, resolution)]):
                return False
        statistic = possible[0]
        chance = math.prod(figures.chance_of(value) for figures, value in pairs)
        if statistic == "count" and not (wide and chance < _MERE_CHANCE):
            return False
        # Rows below that are statistics too, such as deviations under means, add to the evidence.
        for below in range(1, depth):
            later = [(f, values[-below]) for (f, _), values in zip(pairs, samples, strict=True)]
            if any(all(f.gives(s, v, f.resolution(v)) for f, v in later) for s in _UNLABELLED):
                chance *= math.prod(figures.chance_of(value) for figures, value in later)
        several = sum(figures.sd > 0 for figures, _ in pairs) > 1
        exact = all(f.count > 2 and f.gives(statistic, v, resolution=0) for f, v in pairs)
        name = "standard deviation" if statistic == "sd" else statistic
        why = f"{'each' if len(pairs) > 1 else 'the'} group ends in the {name} of its values"
        if chance < _BEYOND_CHANCE and wide and several and depth == 1:
            self._account.note(
                f"In {in_rows(rows)}, {why}, so that was left out. `summary_rows='keep'` reads it."
            )
            return True
        plausible = wide and depth == 1 and chance < 1
        if (chance < _BEYOND_CHANCE and (wide or several)) or (
            plausible and (exact or chance < _MERE_CHANCE) and (several or statistic == "sum")
        ):
            return self._skips(rows, why)
        if plausible and several:
            if self.treatment == "skip":
                return True
            self._account.note(
                f"In {in_rows(rows)}, {why}, to the nearest digit. That was taken for chance; "
                "`summary_rows='skip'` leaves it out."
            )
        return False

    def _skips(self, rows: Sequence[int], why: str) -> bool:
        if self.treatment is None:
            raise FileError(
                f"In {in_rows(rows)}, {why}. Give `summary_rows='skip'` to leave that out, or "
                "`summary_rows='keep'` if it is data.",
                field="summary_rows",
            )
        return self.treatment == "skip"


def _last_rows(series: Series) -> list[int]:
    """The rows of the last few values that are present."""
    rows: list[int] = []
    for row, value in zip(reversed(series.rows), reversed(series.values), strict=True):
        if not math.isnan(value):
            rows.insert(0, row)
            if len(rows) == _DEEPEST:
                break
    return rows
