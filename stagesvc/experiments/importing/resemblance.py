"""Whether two sets of values are too alike to be separate measurements.

Coarse readings coincide by chance all the time, so each test weighs the matches that it finds
against the rate at which the values repeat among themselves.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

BEYOND_CHANCE = 0.001

# Minus the logarithm of a bound on the chance of the matches.
_SURPRISE_IN_PLACE = 4.5
_SURPRISE_ANYWHERE = 9.0
_TELLING = 0.005
_RUN_LENGTHS = (1, 3, 8)
_DIGITS_THAT_SURVIVE_SAVING = 12
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Values:
    """Values by cell, in order, without the missing ones."""

    def __init__(self, by_cell: Sequence[ArrayLike]) -> None:
        arrays = (np.asarray(values, dtype=np.float64) for values in by_cell)
        self.by_cell = [values[~np.isnan(values)] + 0.0 for values in arrays]  # −0 is 0
        self.size = sum(map(len, self.by_cell))
        self.pairs = sum(len(values) * (len(values) - 1) // 2 for values in self.by_cell)
        self._rounded: dict[int, Values] = {}

    @cached_property
    def runs(self) -> dict[int, NDArray[np.uint64]]:
        """For each length, the sorted hashes of every run of so many values within a cell."""
        return {
            length: np.sort(
                np.concatenate(
                    [_hash_runs(values, cell, length) for cell, values in enumerate(self.by_cell)]
                )
            )
            for length in _RUN_LENGTHS
        }

    @cached_property
    def repeated(self) -> dict[int, int]:
        """For each length, how many of the runs have an equal."""
        counts = {length: np.unique_counts(runs).counts for length, runs in self.runs.items()}
        return {length: int(each[each > 1].sum()) for length, each in counts.items()}

    @cached_property
    def tied_pairs(self) -> int:
        counts = np.unique_counts(self.runs[1]).counts
        return int(np.sum(counts * (counts - 1) // 2))

    def repeat_rate(self, length: int) -> float:
        """How often a fresh run would be found here by chance (the Good–Turing estimate)."""
        if length > 1 and not self.repeated[length]:
            return self.repeat_rate(1) ** length
        return (self.repeated[length] + 0.1) / (len(self.runs[length]) + 1)

    @cached_property
    def decimals(self) -> int:
        """The decimal places in use, as far as saving a file keeps them."""
        values = np.concatenate(self.by_cell)
        magnitude = math.floor(math.log10(max(np.abs(values).max(), 1e-100)))
        most = _DIGITS_THAT_SURVIVE_SAVING - magnitude
        tried = range(min(0, most), most)
        return next((d for d in tried if np.allclose(values.round(d), values, 1e-14, 0)), most)

    @cached_property
    def step_in_sds(self) -> float:
        """The last digit's worth, in standard deviations within a cell."""
        squares = sum(float(np.var(each)) * len(each) for each in self.by_cell if len(each))
        return 10.0**-self.decimals / math.sqrt(squares / self.size) if squares else math.inf

    def rounded(self, decimals: int) -> "Values":
        if decimals not in self._rounded:
            self._rounded[decimals] = Values([values.round(decimals) for values in self.by_cell])
        return self._rounded[decimals]


def tie_chance(*sets: Values) -> float:
    """That two readings of one cell are equal. It errs upwards when there are few to go by."""
    return (sum(each.tied_pairs for each in sets) + 1) / (sum(each.pairs for each in sets) + 2)


def are_telling(matches: int, *sets: Values) -> bool:
    """Whether so many matches, each just where it was expected, say more than the ties do."""
    rate = sum(each.tied_pairs for each in sets) / max(sum(each.pairs for each in sets), 1)
    if matches == 1:  # few readings often have no ties, however coarse they are
        rate = max(rate, min(each.step_in_sds for each in sets) / (2 * math.sqrt(math.pi)))
    return bool(rate**matches < _TELLING)


def alike_in_place(first: Values, second: Values) -> bool:
    """One is the start of the other, or most values agree row by row, perhaps once rounded."""
    if not (first.size and second.size):
        return False
    agreeing = _agreement(first, second)[0]
    if agreeing == min(first.size, second.size) and are_telling(agreeing, first, second):
        return True
    return any(_mostly_agree(*pair) for pair in _at_both_precisions(first, second))


def alike(first: Values, second: Values, *, fewest_in_place: int = 0) -> bool:
    """Also after rows were sorted, inserted or dropped."""
    if not (first.size and second.size):
        return False
    agreeing = max(_agreement(*pair)[0] for pair in _at_both_precisions(first, second))
    return (
        (agreeing >= fewest_in_place and alike_in_place(first, second))
        or (first.size > 2 and np.array_equal(first.runs[1], second.runs[1]))
        or any(_share_runs(*pair) for pair in _at_both_precisions(first, second))
    )


def _at_both_precisions(first: Values, second: Values) -> list[tuple[Values, Values]]:
    """As they are, and to the digits of the coarser; the smaller set first."""
    smaller, larger = sorted((first, second), key=lambda values: values.size)
    decimals = min(first.decimals, second.decimals)
    return [(smaller, larger), (smaller.rounded(decimals), larger.rounded(decimals))]


def _agreement(first: Values, second: Values) -> tuple[int, int]:
    """The rows that agree, and the rows compared."""
    agreeing = compared = 0
    for ours, theirs in zip(first.by_cell, second.by_cell, strict=True):
        if shared := min(len(ours), len(theirs)):
            agreeing += int(np.sum(ours[:shared] == theirs[:shared]))
            compared += shared
    return agreeing, compared


def _mostly_agree(smaller: Values, larger: Values) -> bool:
    agreeing, compared = _agreement(smaller, larger)
    if not agreeing or 2 * agreeing < compared:
        return False
    chance = (larger.tied_pairs + 0.005) / (larger.pairs + 0.5)
    return _surprise(agreeing, compared, chance) > _SURPRISE_IN_PLACE


def _share_runs(smaller: Values, larger: Values) -> bool:
    for length in _RUN_LENGTHS:
        sought, held = smaller.runs[length], larger.runs[length]
        if not (len(sought) and len(held)):
            break
        found = int(np.sum(held[np.searchsorted(held, sought) % len(held)] == sought))
        if not found:
            break
        # Where no run ever recurs, and none is expected to, one in common is enough.
        expected = len(sought) * len(held) * tie_chance(smaller, larger) ** length
        if expected < BEYOND_CHANCE and not smaller.repeated[length] + larger.repeated[length]:
            return True
        chance = larger.repeat_rate(length)
        excess = (found / len(sought) - chance) / (1 - chance)
        # Overlapping runs are not independent evidence, and a long run needs fewer companions.
        surprise = _surprise(found, len(sought), chance) / length
        if excess >= 0.6 / length and surprise > _SURPRISE_ANYWHERE:
            return True
    return False


def _hash_runs(values: NDArray[np.float64], cell: int, length: int) -> NDArray[np.uint64]:
    bits = values.view(np.uint64)
    count = max(len(bits) - length + 1, 0)
    hashes = np.full(count, cell + 1, dtype=np.uint64) * _MIX
    for offset in range(length if count else 0):
        hashes = (hashes ^ bits[offset : offset + count]) * _MIX
        hashes ^= hashes >> np.uint64(32)
    return hashes


def _surprise(matches: int, trials: int, chance: float) -> float:
    """Chernoff's exponent for so many matches or more."""
    share = matches / trials
    if share <= chance:
        return 0.0
    misses = (1 - share) * math.log((1 - share) / (1 - chance)) if share < 1 else 0.0
    return trials * (share * math.log(share / chance) + misses)
