"""Layouts: factors, their cells and their effects. A one-way layout has one factor."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from stagesvc.common.names import (
    CELL_SEPARATOR,
    EFFECT_SEPARATOR,
    did_you_mean,
    fold,
    listing,
    match,
    quoted,
)
from stagesvc.errors import InputError


@dataclass(frozen=True)
class Factor:
    """Something that the study varies. Plain groups are the levels of one, named `group`."""

    name: str
    """The factor's name."""
    levels: tuple[str, ...]
    """The names of its levels, in order."""


@dataclass(frozen=True)
class Layout:
    """Cells are in row-major order: the last factor changes fastest."""

    factors: tuple[Factor, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(factor.levels) for factor in self.factors)

    @property
    def levels(self) -> dict[str, tuple[str, ...]]:
        return {factor.name: factor.levels for factor in self.factors}

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_factorial(self) -> bool:
        return len(self.factors) > 1

    @cached_property
    def cell_levels(self) -> tuple[tuple[str, ...], ...]:
        return tuple(itertools.product(*(factor.levels for factor in self.factors)))

    @cached_property
    def cells(self) -> tuple[str, ...]:
        return tuple(CELL_SEPARATOR.join(levels) for levels in self.cell_levels)

    @cached_property
    def effects(self) -> dict[str, tuple[int, ...]]:
        """Each effect's name and the axes it spans, main effects first."""
        axes = range(len(self.factors))
        return {
            EFFECT_SEPARATOR.join(self.factors[axis].name for axis in spanned): spanned
            for order in axes
            for spanned in itertools.combinations(axes, order + 1)
        }

    def cell_index(self, name: object, field: str = "group") -> int:
        text = str(name)
        if self.is_factorial:
            parts = split_cell(text, [factor.levels for factor in self.factors])
            text = CELL_SEPARATOR.join(part.strip() for part in parts)
        index = match(text, self.cells)
        if index is None:
            # Levels in the wrong order are nearer in spelling to some other cell.
            parts = sorted(fold(text).split(CELL_SEPARATOR))
            reordered = [c for c in self.cells if sorted(fold(c).split(CELL_SEPARATOR)) == parts]
            suggestion = did_you_mean(reordered[0] if reordered else text, self.cells)
            raise InputError(
                f"There is no group {quoted(name)}.{suggestion} "
                f"The groups are {listing(self.cells)}.",
                field=field,
            )
        return index

    def effect_name(self, name: object, field: str = "effects") -> str:
        """The effect's own name; an interaction's factors may be given in any order."""
        factors = [factor.name for factor in self.factors]
        axes = [match(part, factors) for part in str(name).split(EFFECT_SEPARATOR)]
        for effect, spanned in self.effects.items():
            if len(axes) == len(spanned) and set(axes) == set(spanned):
                return effect
        raise InputError(
            f"There is no effect {quoted(name)}.{did_you_mean(str(name), self.effects)} "
            f"The effects are {listing(list(self.effects))}.",
            field=field,
        )


def split_cell(name: str, levels: Sequence[Sequence[str]]) -> list[str]:
    """A cell's name as a part for each factor, though a level may hold the separator.

    >>> split_cell("100 kg/ha/wet", [["none", "100 kg/ha"], ["dry", "wet"]])
    ['100 kg/ha', 'wet']
    """
    pieces = name.split(CELL_SEPARATOR)
    if len(pieces) > len(levels):
        wanted = _pieces([name])
        for cell in itertools.product(*levels):
            if _pieces(cell) == wanted:
                ends = itertools.accumulate(_lengths(cell), initial=0)
                return [CELL_SEPARATOR.join(pieces[a:b]) for a, b in itertools.pairwise(ends)]
    return pieces


def refuse_ambiguous_cells(levels: Sequence[Sequence[str]], field: str) -> None:
    """The levels a/b and c would give their cell the same name as a and b/c."""
    seen: dict[tuple[str, ...], tuple[str, ...]] = {}
    for cell in itertools.product(*levels):
        other = seen.setdefault(_pieces(cell), cell)
        if _lengths(other) != _lengths(cell):
            first, second = (listing([quoted(level) for level in each]) for each in (other, cell))
            raise InputError(
                f"The levels {first} give their group the same name as {second} do, because "
                f"'{CELL_SEPARATOR}' joins the levels in a name. Rename one of them.",
                field=field,
            )


def _pieces(cell: Sequence[str]) -> tuple[str, ...]:
    return tuple(fold(piece) for level in cell for piece in level.split(CELL_SEPARATOR))


def _lengths(cell: Sequence[str]) -> list[int]:
    return [level.count(CELL_SEPARATOR) + 1 for level in cell]
