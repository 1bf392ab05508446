"""Every comparison of a study at once, as arrays on the scale analysed, and their verdicts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from stagesvc.numerics.arrays import Floats
from stagesvc.stats.question import Samples, Verdict
from stagesvc.stats.within.criterion import Criterion

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

_ROUNDING = 4  # units in the last place, by which equal differences of decimals can disagree


def pairs_of(criterion: Criterion, names: Sequence[str]) -> tuple[Indices, Indices]:
    """The groups a and b of each comparison, in the plan's order."""
    if criterion.control is None:
        a, b = np.triu_indices(len(names), 1)
        return a, b
    control = names.index(criterion.control)
    others = np.delete(np.arange(len(names)), control)
    return others, np.full_like(others, control)


def offsets_of(samples: Samples) -> Floats:
    """The means less a common origin, with the digits that a large common level would cost."""
    origin = min(samples[0])
    return np.array([math.fsum(x - origin for x in values) / len(values) for values in samples])


def rounding_noise(criterion: Criterion, table: Floats) -> Floats:
    """For each group, how far apart rounding can put paired differences that are equal."""
    return np.asarray(_ROUNDING * np.spacing(np.abs(table).max(axis=1) + criterion.on_log_scale))


def variances_of_differences(
    criterion: Criterion, names: Sequence[str], samples: Samples
) -> Floats:
    """Of paired values, for each comparison. Exactly 0 if only rounding makes them vary."""
    table = np.array(samples)
    table = table[:, np.lexsort(table)]  # so that the samples' order cannot change the last digit
    noise = rounding_noise(criterion, table)
    a, b = pairs_of(criterion, names)
    variances = np.empty(len(a))
    for start in range(0, len(a), len(names)):
        block = slice(start, start + len(names))
        differences = table[a[block]] - table[b[block]]
        varies = np.ptp(differences, axis=1) > np.maximum(noise[a[block]], noise[b[block]])
        variances[block] = varies * (differences - differences[:, :1]).var(axis=1, ddof=1)
    return variances


@dataclass(frozen=True, kw_only=True)
class Comparisons:
    bounds: tuple[float, float]
    a: Indices
    b: Indices
    estimates: Floats
    h: Floats
    df: Floats | float
    constant: Floats | float
    different_constant: Floats | float

    @cached_property
    def room(self) -> Floats:
        """From each estimate to the nearer limit; negative outside the limits."""
        return np.minimum(self.bounds[1] - self.estimates, self.estimates - self.bounds[0])

    @cached_property
    def scores(self) -> Floats:
        """The room in units of h, and 0 where there is no h."""
        with np.errstate(over="ignore"):
            return np.asarray(self.room / np.where(self.h > 0, self.h, np.inf))

    @property
    def equivalent(self) -> Flags:
        return self.scores > self.constant

    @property
    def different(self) -> Flags:
        return self.scores < -self.different_constant

    @property
    def verdict(self) -> Verdict:
        return verdict_of(bool(self.equivalent.all()), bool(self.different.any()))


def verdict_of(is_equivalent: bool, is_different: bool) -> Verdict:
    return "equivalent" if is_equivalent else "different" if is_different else "inconclusive"
