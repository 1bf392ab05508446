"""The patterns of true means at which a level or a power is taken, scaled to unit length."""

import itertools
import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from stagesvc.stats.design import Configuration
from stagesvc.stats.mixture import Complexes
from stagesvc.stats.weights import Floats

OneWayName = Literal["balanced", "single", "ends"]
Name = OneWayName | Literal["cyclic"]
Side = Literal["null", "alternative"]
"""Whether the spread is δ, where the level is taken, or δ*, where the power is."""

Pattern = tuple[tuple[int, Name], ...]
"""For each axis of a table of means, its length and its pattern. Only a later axis is cyclic."""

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
        result = np.ones_like(factors[:, 0])
        for column, count in enumerate(self.counts):
            power = factors[:, column]
            for bit in reversed(f"{count:b}"):  # by squaring: numpy's high powers are slow
                if bit == "1":
                    result *= power
                power = power * power
        return result


def patterns_for(
    shape: tuple[int, ...], configuration: Configuration, side: Side
) -> tuple[Pattern, ...]:
    """The distinct patterns to try. Axes of equal length can swap theirs without effect."""
    names = get_args(OneWayName) if configuration == "worst" else (_PAPER[side],)
    choices = [[(levels, _first_alike(levels, name)) for name in names] for levels in shape]
    patterns = {tuple(sorted(axes)) for axes in itertools.product(*choices)}
    if configuration == "worst":
        patterns.add(_evenest(shape))
    return tuple(sorted(patterns))


def _evenest(shape: tuple[int, ...]) -> Pattern:
    """Heavy tails weigh most when the means are of one size, which a product of odd axes is not.

    So odd axes after the first turn it instead: in a 3×3 table, the diagonal stands apart.
    """
    lengths = sorted(shape)
    turning = [axis for axis, levels in enumerate(lengths) if levels % 2][1:]
    return tuple(
        (levels, "cyclic" if axis in turning else "balanced") for axis, levels in enumerate(lengths)
    )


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
    """The outer product of the axes' patterns, but a cyclic axis turns the first odd one."""
    table = np.ones(())
    for levels, name in pattern:
        if name == "cyclic":
            table = _turned(table, levels)
        else:
            axis = shifts(levels, name, 1.0)
            table = np.multiply.outer(table, np.repeat(axis.values, axis.counts))
    return table


def _turned(table: Floats, levels: int) -> Floats:
    """Every turn of the table, and then pairs of opposite sign, so that the new axis sums to 0."""
    axis = next(axis for axis, length in enumerate(table.shape) if length % 2)
    turns = [np.roll(table, turn, axis) for turn in range(table.shape[axis])]
    pairs = [table, -table] * ((levels - len(turns)) // 2)
    return np.asarray(np.stack(turns + pairs, axis=-1) / math.sqrt(levels))


def _first_alike(levels: int, name: Name) -> Name:
    return "balanced" if levels == 2 or (levels == 3 and name == "single") else name
