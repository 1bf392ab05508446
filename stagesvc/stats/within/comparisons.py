"""Every comparison of a study at once, as arrays on the scale analysed, and their verdicts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stagesvc.numerics.arrays import Flags, Floats, Indices
from stagesvc.stats.question import Samples, Verdict, verdict_of
from stagesvc.stats.within.criterion import Criterion

_ROUNDING = 4  # units in the last place, by which equal differences of decimals can disagree


def pairs_of(criterion: Criterion, names: Sequence[str]) -> tuple[Indices, Indices]:
    """The groups a and b of each comparison, in the plan's order."""
    if criterion.control is None:
        a, b = np.triu_indices(len(names), 1)
        return a, b
    control = names.index(criterion.control)
    others = np.delete(np.arange(len(names)), control)
    return others, np.full_like(others, control)


def differences_of_means(samples: Samples, a: Indices, b: Indices) -> Floats:
    """About a common origin, to keep the digits that a large common level would cost."""
    origin = min(samples[0])
    offsets = np.array([math.fsum(x - origin for x in values) / len(values) for values in samples])
    return np.asarray(offsets[a] - offsets[b])


def room_of(bounds: tuple[float, float], differences: Floats) -> Floats:
    """From each difference to the nearer limit; negative outside the limits."""
    return np.minimum(bounds[1] - differences, differences - bounds[0])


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
    def scores(self) -> Floats:
        """The room in units of h, and 0 where there is no h."""
        room = room_of(self.bounds, self.estimates)
        with np.errstate(over="ignore"):
            return np.asarray(room / np.where(self.h > 0, self.h, np.inf))

    @property
    def equivalent(self) -> Flags:
        return self.scores > self.constant

    @property
    def different(self) -> Flags:
        return self.scores < -self.different_constant

    @property
    def verdict(self) -> Verdict:
        return verdict_of(bool(self.equivalent.all()), bool(self.different.any()))
