"""Layouts: factors, their cells and their effects. A one-way layout has one factor."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

from stagesvc.errors import InputError
from stagesvc.names import (
    CELL_SEPARATOR,
    EFFECT_SEPARATOR,
    did_you_mean,
    fold,
    listing,
    match,
    quoted,
)


@dataclass(frozen=True)
class Factor:
    name: str
    levels: tuple[str, ...]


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
            text = CELL_SEPARATOR.join(part.strip() for part in text.split(CELL_SEPARATOR))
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
