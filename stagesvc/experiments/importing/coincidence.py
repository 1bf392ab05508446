"""How likely it is that separate measurements would agree as well as two sets of values do.

Coarse readings coincide all the time, so every match is weighed by the chance that two readings
of its group are equal. Each figure here errs upwards.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.decimal_step import common_step

UNLIKELY = 1e-3
"""Below this chance, a match counts where other evidence points the same way."""
BEYOND_DOUBT = 1e-6
"""Below this chance, values may be skipped as stored."""

_LONGEST_RUN = 64
_FEWEST_SORTED = 6  # fewer values are often in order by luck
_VALUES_FOR_THE_STEP = 200
_MIX = np.uint64(0x9E3779B97F4A7C15)

ByCell = Sequence[Floats]


def present(columns: Sequence[ArrayLike]) -> list[Floats]:
    """Without the missing values, and with −0 as 0."""
    arrays = (np.asarray(column, dtype=np.float64) for column in columns)
    return [values[~np.isnan(values)] + 0.0 for values in arrays]


class Coincidence:
    """Of a file's values with stored ones, as they are or as the coarser of the two has them."""

    def __init__(self, stored: ByCell, file: ByCell) -> None:
        steps = [_step(each) for each in (stored, file)]
        self.ties = _tie_chances(stored, file, min(steps))
        """For each cell, the chance that two of its readings are equal."""
        self._step = max(steps)
        self._coarse_ties = _tie_chances(self._rounded(stored), self._rounded(file), self._step)

    def of_matches(self, counts: Sequence[int]) -> float:
        """That so many values of each cell are just where they were expected."""
        return float(np.prod(self.ties ** np.asarray(counts)))

    def of_any_overlap(self, stored: ByCell, new: ByCell, *, was_a_file: bool) -> float:
        """Also after rows were edited, dropped, sorted or rounded."""
        rules = [_of_shared_values, *[_of_holding_all] * was_a_file]
        # Sorted readings agree row by row far more often than others do.
        if max(map(len, new)) < _FEWEST_SORTED or not all(map(_is_sorted, new)):
            rules += [_of_a_shared_run, *[_of_rows_agreeing] * was_a_file]
        coarse = (self._rounded(stored), self._rounded(new), self._coarse_ties)
        return min(rule(*sets) for sets in ((stored, new, self.ties), coarse) for rule in rules)

    def _rounded(self, by_cell: ByCell) -> list[Floats]:
        return [np.floor(values / self._step + 0.5) * self._step for values in by_cell]


def _step(by_cell: ByCell) -> float:
    """The readings' resolution, as far as a spreadsheet keeps it."""
    values = np.concatenate(by_cell)
    some = values[:: len(values) // _VALUES_FOR_THE_STEP + 1].tolist()
    return max(common_step(some), 1e-12 * max(map(abs, some), default=0)) or 1.0


def _tie_chances(stored: ByCell, file: ByCell, step: float) -> Floats:
    """From the ties seen, or from the step beside the scatter if that gives more."""
    chances = []
    for values in map(np.concatenate, zip(stored, file, strict=True)):
        distinct, counts = np.unique_counts(values)
        if len(distinct) < 2:
            chances.append(1.0)
            continue
        # A repeated value is one tie, which must not explain itself away.
        seen = np.sum((counts - 1) * np.maximum(counts - 2, 0)) / (len(values) * (len(values) - 1))
        chances.append(max(seen, math.erf(step / (4 * float(np.std(values))))))
    return np.array(chances)


def _of_a_shared_run(stored: ByCell, new: ByCell, ties: Floats) -> float:
    """Looks in each cell for the shortest run that would be unlikely."""
    for old, fresh, tie in zip(stored, new, ties, strict=True):
        tries = len(old) * len(fresh) * len(ties)
        if tries and tie < 1:
            for chance in (BEYOND_DOUBT, UNLIKELY):
                length = max(2, math.ceil(math.log(chance / tries, tie)))
                fits = length <= min(len(old), len(fresh), _LONGEST_RUN)
                if fits and np.isin(_runs(fresh, length), _runs(old, length)).any():
                    return float(tries * tie**length)
    return 1.0


def _of_shared_values(stored: ByCell, new: ByCell, ties: Floats) -> float:
    """In any order, by a bound on Poisson's tail. A few in common say nothing of a whole file."""
    cells = list(zip(stored, new, ties, strict=True))
    shared = sum(len(np.intersect1d(old, fresh)) for old, fresh, _ in cells)
    expected = sum(len(old) * len(fresh) * tie for old, fresh, tie in cells)
    if shared < max(2, min(sum(map(len, stored)), sum(map(len, new))) / 2):
        return 1.0
    return math.exp(min(shared * math.log(expected) - math.lgamma(shared + 1), 0))


def _of_rows_agreeing(stored: ByCell, new: ByCell, ties: Floats) -> float:
    compared = [min(len(old), len(fresh)) for old, fresh in zip(stored, new, strict=True)]
    cells = zip(stored, new, compared, strict=True)
    agreeing = [int(np.sum(old[:size] == fresh[:size])) for old, fresh, size in cells]
    matches, rows = sum(agreeing), sum(compared)
    if 2 * matches <= rows:
        return 1.0
    log_choices = math.lgamma(rows + 1) - math.lgamma(matches + 1) - math.lgamma(rows - matches + 1)
    return math.exp(min(log_choices + float(np.log(ties) @ agreeing), 0))


def holds_all(stored: ByCell, new: ByCell) -> bool:
    """Whether every stored value is among the new ones, as often, in any order."""
    cells = list(zip(stored, new, strict=True))
    return all(len(old) <= len(fresh) for old, fresh in cells) and all(
        Counter(old.tolist()) <= Counter(fresh[np.isin(fresh, old)].tolist())
        for old, fresh in cells
    )


def has_been_sorted(stored: ByCell, new: ByCell) -> bool:
    return all(map(_is_sorted, new)) and not all(map(_is_sorted, stored))


def _of_holding_all(stored: ByCell, new: ByCell, ties: Floats) -> float:
    """That of a match in given places, times the ways to place the stored values."""
    if not holds_all(stored, new):
        return 1.0
    in_order, log_chance = has_been_sorted(stored, new), 0.0
    for old, fresh, tie in zip(stored, new, ties, strict=True):
        log_ways = math.lgamma(len(fresh) + 1) - math.lgamma(len(fresh) - len(old) + 1)
        log_ways -= sum(math.lgamma(n + 1) for n in np.unique_counts(old).counts.tolist())
        is_a_sorted_copy = in_order and len(old) == len(fresh)
        log_chance += min(len(old) * math.log(tie) + log_ways * (not is_a_sorted_copy), 0)
    return math.exp(log_chance)


def _is_sorted(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(np.all(steps >= 0) or np.all(steps <= 0))


def _runs(values: Floats, length: int) -> "np.typing.NDArray[np.uint64]":
    """A hash of every run of so many values."""
    hashes = np.zeros(len(values) - length + 1, dtype=np.uint64)
    for bits in sliding_window_view(values.view(np.uint64), length).T:
        hashes = (hashes ^ bits) * _MIX
        hashes ^= hashes >> np.uint64(32)
    return hashes
