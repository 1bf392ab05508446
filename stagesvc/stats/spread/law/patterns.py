"""The patterns of true means at which a level or a power is taken, scaled to unit length."""

import itertools
import math
from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np

from stagesvc.numerics.arrays import Complexes, Floats, whole_power

Name = Literal["balanced", "single", "ends", "cyclic"]
Family = Literal["worst", "paper", "products"]
"""A configuration, or "products", which is `worst` under rules 1: without the cyclic pattern."""
Side = Literal["null", "alternative"]
"""Whether the spread is δ, where the level is taken, or δ*, where the power is."""

Pattern = tuple[tuple[int, Name], ...]
"""For each axis of a table of means, its length and its one-way pattern."""

_ONE_WAY: tuple[Name, ...] = ("balanced", "single", "ends")
_PAPER: dict[Side, Name] = {"null": "balanced", "alternative": "ends"}


@dataclass(frozen=True)
class Shifts:
    """One-way means in units of √z, summing to 0: each distinct value and how many share it."""

    values: tuple[float, ...]
    counts: tuple[int, ...]

    @property
    def groups(self) -> int:
        return sum(self.counts)

    @property
    def noncentrality(self) -> float:
        return sum(count * value**2 for value, count in zip(self.values, self.counts, strict=True))

    @property
    def is_symmetric(self) -> bool:
        mirrored = tuple(-value for value in reversed(self.values))
        return self.values == mirrored and self.counts == self.counts[::-1]

    def product(self, factors: Complexes) -> Complexes:
        """The product over all groups, from one factor a distinct value along the second axis."""
        return reduce(np.multiply, map(whole_power, factors.swapaxes(0, 1), self.counts))


def patterns_for(shape: tuple[int, ...], family: Family, side: Side) -> tuple[Pattern, ...]:
    """The distinct patterns to try. Axes of equal length can swap theirs without effect."""
    names = (_PAPER[side],) if family == "paper" else _ONE_WAY
    choices = [[(levels, _first_alike(levels, name)) for name in names] for levels in shape]
    products = tuple(sorted({tuple(sorted(axes)) for axes in itertools.product(*choices)}))
    if family == "worst" and sum(levels % 2 for levels in shape) > 1:
        return (tuple((levels, "cyclic") for levels in shape), *products)
    return products


def shifts(levels: int, name: Name, length: float) -> Shifts:
    """A one-way pattern whose squares sum to length²."""
    if length == 0:
        return Shifts((0.0,), (levels,))
    if name == "ends" and levels > 2:
        end = length / math.sqrt(2)
        return Shifts((-end, 0.0, end), (1, levels - 2, 1))
    apart = levels // 2 if name == "balanced" else 1
    rest = levels - apart
    unit = length / math.sqrt(levels * apart * rest)
    return Shifts((-apart * unit, rest * unit), (rest, apart))


def unit_table(pattern: Pattern) -> Floats:
    """The outer product of the axes' patterns, or the cyclic table."""
    if pattern[0][1] == "cyclic":
        return _cyclic_table([levels for levels, _ in pattern])
    axes = [shifts(levels, name, 1.0) for levels, name in pattern]
    return reduce(np.multiply.outer, [np.repeat(axis.values, axis.counts) for axis in axes])


def _cyclic_table(shape: list[int]) -> Floats:
    """The interaction whose terms are the most alike in size, which heavy tails hide best.

    The balanced pattern of the shortest odd axis moves on by one place at each step along any odd
    axis, as in a Latin square. An axis's remaining levels are even in number, and cancel in pairs.
    """
    period = min(levels for levels in shape if levels % 2)
    steps, signs = [], []
    for levels in shape:
        cycled = period * (levels % 2)
        steps.append([*range(cycled), *[0] * (levels - cycled)])
        signs.append([1] * cycled + [1, -1] * ((levels - cycled) // 2))
    table = unit_table(((period, "balanced"),))[sum(np.ix_(*steps)) % period]
    table = table * math.prod(np.ix_(*signs))
    return np.asarray(table / np.linalg.norm(table))


def _first_alike(levels: int, name: Name) -> Name:
    return "balanced" if levels == 2 or (levels == 3 and name == "single") else name
