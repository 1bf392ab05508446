"""A checked data set and its summaries, kept so that no digit is lost to a large offset.

Each group is sorted, so row order cannot matter, and is measured from its own middle value, its
*anchor*. An *offset* is an estimate of a group's location, counted from that anchor.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stagesvc.common import limits
from stagesvc.common.names import named_groups
from stagesvc.companions.results import GroupEstimate
from stagesvc.errors import InputError, LimitError
from stagesvc.numerics.arrays import Flags, Floats, Indices

MAD_TO_SD = 1.4826
_LARGEST_EXACT_POWER_OF_TEN = 22


@dataclass(frozen=True)
class Fit:
    """The groups' locations and one variance for them all."""

    offsets: Floats
    variance: float
    quantity: str = "mean"


class Groups:
    def __init__(self, samples: Mapping[str, Floats]) -> None:
        self.names = tuple(samples)
        self.samples = [np.sort(sample) for sample in samples.values()]
        self.sizes: Indices = np.array([len(sample) for sample in self.samples])
        self.starts: Indices = np.cumsum(self.sizes) - self.sizes
        self.k = len(self.names)
        self.total = int(self.sizes.sum())
        self.df = self.total - self.k
        self.raw: Floats = np.concatenate(self.samples)
        self._decimal_scale = _decimal_scale(self.raw)
        self.anchors: Floats = self.raw[self.starts + self.sizes // 2]
        self.residuals = self.minus(self.raw, self.each_value(self.anchors))
        self.ranges = self.residuals[self.starts + self.sizes - 1] - self.residuals[self.starts]
        if (faint := (self.ranges > 0) & (self.ranges < limits.MIN_MARGIN)).any():
            raise LimitError(
                f"The values in {self.named(faint)} differ by less than {limits.MIN_MARGIN:g}, "
                "which is the limit. Use smaller units.",
                field="data",
            )
        self.offsets, self.squares = self.moments(self.residuals)

    def with_values(self, values: Floats) -> "Groups":
        """The same groups with scores, laid out as `raw` is, in place of their values."""
        return Groups(dict(zip(self.names, np.split(values, self.starts[1:]), strict=True)))

    def minus(self, a: ArrayLike, b: ArrayLike) -> Floats:
        """a − b for values of the data; where they are short decimals, as they were written."""
        if (scale := self._decimal_scale) is None:
            return np.asarray(np.subtract(a, b))
        return np.asarray((np.rint(np.multiply(a, scale)) - np.rint(np.multiply(b, scale))) / scale)

    def each_value(self, per_group: Floats) -> Floats:
        return np.repeat(per_group, self.sizes)

    def sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts)

    def moments(self, values: Floats) -> tuple[Floats, Floats]:
        """Each group's mean and sum of squares of `values`; exactly 0 for a constant group."""
        firsts = values[self.starts]
        means = firsts + self.sums(values - self.each_value(firsts)) / self.sizes
        return means, self.sums((values - self.each_value(means)) ** 2)

    def relative(self, offsets: Floats) -> Floats:
        """Locations counted from `origin`."""
        return self.minus(self.anchors, self.origin) + offsets

    def gaps(self, offsets: Floats, a: Indices, b: Indices) -> Floats:
        """The locations of the groups `a` minus those of the groups `b`."""
        return self.minus(self.anchors[a], self.anchors[b]) + (offsets[a] - offsets[b])

    @cached_property
    def origin(self) -> float:
        """The anchor of the tightest group that varies, whose digits matter most."""
        ranges = np.where(self.ranges > 0, self.ranges, np.inf)
        return float(self.anchors[np.lexsort((self.anchors, ranges))[0]])

    @cached_property
    def values(self) -> Floats:
        """All values, group after group, counted from `origin`."""
        return self.minus(self.raw, self.origin)

    @cached_property
    def means(self) -> Floats:
        return self.anchors + self.offsets

    @cached_property
    def variances(self) -> Floats:
        """0 for a group of one."""
        return self.squares / np.maximum(self.sizes - 1, 1)

    @cached_property
    def median_offsets(self) -> Floats:
        return np.asarray(self.residuals[self.starts + (self.sizes - 1) // 2] / 2)

    @cached_property
    def about_medians(self) -> Floats:
        return self.residuals - self.each_value(self.median_offsets)

    @cached_property
    def ranks(self) -> Floats:
        """Midranks in the pooled data."""
        _, level, ties = np.unique(self.raw, return_inverse=True, return_counts=True)
        return np.asarray(np.cumsum(ties) - (ties - 1) / 2)[level]

    def pooled_fit(self) -> Fit:
        self.require_variation()
        return Fit(self.offsets, float(self.squares.sum()) / self.df)

    def estimates(self, values: Iterable[float]) -> tuple[GroupEstimate, ...]:
        return tuple(
            GroupEstimate(name=name, count=int(size), value=float(value))
            for name, size, value in zip(self.names, self.sizes, values, strict=True)
        )

    def named(self, chosen: Flags) -> str:
        return named_groups([self.names[index] for index in np.flatnonzero(chosen)])

    def require_comparable(self) -> None:
        if self.raw.min() == self.raw.max():
            raise InputError(
                "All the values are equal, so there is nothing to compare. "
                "Check that the value column is the right one.",
                field="data",
            )
        if not self.df:
            raise InputError(
                "Every group has only one value, so chance cannot be told from a difference. "
                "Add values, or check that the group column is the right one.",
                field="data",
            )

    def require_variation(self) -> None:
        if not self.squares.any():
            raise InputError(
                "No group's values vary, so this method has no measure of chance. Record more "
                "digits, or use ranks (`test='kruskal-wallis'`, or anom with `method='anomr'`).",
                field="data",
            )

    def require_own_variances(
        self, pooling: str, tolerant: str | None = None, *, constant_allowed: int = 0
    ) -> None:
        """Offers instead a method that is `pooling`, or one `tolerant` of a constant group."""
        remedy = f"or, if the groups' variances are alike, use {pooling}."
        if (single := self.sizes < 2).any():
            raise InputError(
                f"There is only one value in {self.named(single)}, and this method needs each "
                f"group's own variance. Add values or leave the group out, {remedy}",
                field="data",
            )
        self.require_variation()
        if (constant := self.squares == 0).sum() > constant_allowed:
            if tolerant and constant.sum() == 1:
                remedy = f"or use {tolerant}."
            raise InputError(
                f"The values do not vary within {self.named(constant)}, and this method needs "
                f"each group's own variance. Record more digits or leave the group out, {remedy}",
                field="data",
            )


def between_squares(weights: ArrayLike, locations: Floats) -> Floats:
    """Σ w (m − weighted mean of m)², over the first axis."""
    weights = np.asarray(weights)
    center = (weights / weights.sum(axis=0) * locations).sum(axis=0)
    return np.asarray((weights * (locations - center) ** 2).sum(axis=0))


def mad_scale(values: Floats) -> float:
    return MAD_TO_SD * float(np.median(np.abs(values - np.median(values))))


@contextmanager
def checked_arithmetic() -> Iterator[None]:
    """Refuse, rather than answer with infinity or NaN, when a figure leaves floating point."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise", under="ignore"):
            yield
    except ArithmeticError as error:
        raise LimitError(
            "These data span too many orders of magnitude for this method. "
            "Check the extreme values, or analyze the logarithms.",
            field="data",
        ) from error


def _decimal_scale(values: Floats) -> float | None:
    """A power of ten that makes every value whole, if floating point can tell that it does.

    1000000000000.1 is stored with an error of 0.00002. Its written digits, recovered, keep both
    the small differences and the exact ties of data that sit on a large offset.
    """
    largest = max(float(np.abs(values).max()), limits.MIN_MARGIN)
    places = min(math.floor(math.log10(2**51 / largest)), _LARGEST_EXACT_POWER_OF_TEN)
    scale = 10.0**places
    return scale if places > 0 and (np.rint(values * scale) / scale == values).all() else None
