"""Whether two sets of values are too alike to be separate measurements.

Coarse readings coincide by chance all the time, so each test weighs the matches that it finds
against the rate at which the values repeat among themselves.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Minus the logarithm of a bound on the chance of the matches; a false alarm costs only a flag.
_SURPRISE_IN_PLACE = 4.5
_SURPRISE_ANYWHERE = 9.0
_RUN_LENGTHS = (1, 3, 8)
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Values:
    """Values by cell, in order, without the missing ones."""

    def __init__(self, by_cell: Sequence[ArrayLike]) -> None:
        arrays = (np.asarray(values, dtype=np.float64) for values in by_cell)
        self.by_cell = [values[~np.isnan(values)] + 0.0 for values in arrays]  # −0 is 0
        self.size = sum(map(len, self.by_cell))

    @cached_property
    def runs(self) -> dict[int, NDArray[np.uint64]]:
        """For each length, the sorted hashes of every run of so many values within a cell."""
        return {
            length: np.sort(
                np.concatenate(
                    [np.empty(0, np.uint64)]
                    + [
                        _hash_runs(values, cell, length)
                        for cell, values in enumerate(self.by_cell)
                        if len(values) >= length
                    ]
                )
            )
            for length in _RUN_LENGTHS
        }

    @cached_property
    def repeat_rates(self) -> dict[int, float]:
        """How often a fresh run would be found here by chance (the Good–Turing estimate)."""
        return {
            length: (float(np.sum(counts[counts > 1])) + 0.1) / (len(runs) + 1)
            for length, runs in self.runs.items()
            for counts in [np.unique(runs, return_counts=True)[1]]
        }

    @cached_property
    def tie_rate(self) -> float:
        """How often two values of one cell are equal."""
        counts = np.unique(self.runs[1], return_counts=True)[1]
        pairs = sum(len(values) * (len(values) - 1) for values in self.by_cell)
        return (float(np.sum(counts * (counts - 1))) + 0.01) / (pairs + 1)


def alike_in_place(first: Values, second: Values) -> bool:
    """One is the start of the other, or at least half of the values agree row by row."""
    compared = agreeing = 0
    for ours, theirs in zip(first.by_cell, second.by_cell, strict=True):
        if shared := min(len(ours), len(theirs)):
            compared += shared
            agreeing += int(np.sum(ours[:shared] == theirs[:shared]))
    if not agreeing:
        return False
    if agreeing == min(first.size, second.size):
        return True
    chance = max(first, second, key=lambda values: values.size).tie_rate
    return 2 * agreeing >= compared and _surprise(agreeing, compared, chance) > _SURPRISE_IN_PLACE


def alike(first: Values, second: Values) -> bool:
    """Also after rows were sorted, inserted or dropped."""
    if alike_in_place(first, second):
        return True
    smaller, larger = sorted((first, second), key=lambda values: values.size)
    if not smaller.size:
        return False
    if np.array_equal(smaller.runs[1], larger.runs[1]):
        return True
    for length in _RUN_LENGTHS:
        sought, held = smaller.runs[length], larger.runs[length]
        if not (len(sought) and len(held)):
            break
        found = int(np.sum(held[np.searchsorted(held, sought) % len(held)] == sought))
        chance = larger.repeat_rates[length]
        if chance * len(held) < 1:  # no run of this length repeats, so go by single values
            chance = larger.repeat_rates[1] ** length
        beyond_chance = (found / len(sought) - chance) / (1 - chance)
        # Overlapping runs are not independent evidence, and a long run needs fewer companions.
        surprise = _surprise(found, len(sought), chance) / length
        if beyond_chance >= 0.6 / length and surprise > _SURPRISE_ANYWHERE:
            return True
    return False


def _hash_runs(values: NDArray[np.float64], cell: int, length: int) -> NDArray[np.uint64]:
    bits = values.view(np.uint64)
    count = len(bits) - length + 1
    hashes = np.full(count, cell + 1, dtype=np.uint64) * _MIX
    for offset in range(length):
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
