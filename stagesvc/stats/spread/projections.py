"""Main effects and interactions of a table of cell means, and the statistic F̃."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from stagesvc.numerics.arrays import Floats
from stagesvc.stats.layout import Layout


def centre(table: Floats, axes: Sequence[int]) -> Floats:
    """What is left when the mean along each of the axes is taken out."""
    for axis in axes:
        table = table - table.mean(axis=axis, keepdims=True)
    return table


def effect_spread(layout: Layout, effect: str, means: ArrayLike) -> Floats:
    """The root mean square of an effect. Cells lie along the last axis, which is dropped.

    >>> from stagesvc.stats.design import check_layout
    >>> float(effect_spread(check_layout(2, None), "group", [10, 14]))
    2.0
    """
    cells = np.asarray(means, float)
    axes = tuple(range(-len(layout.shape), 0))
    spanned = [axes[axis] for axis in layout.effects[effect]]
    table = cells.reshape(*cells.shape[:-1], *layout.shape)
    table = table.mean(axis=tuple(axis for axis in axes if axis not in spanned), keepdims=True)
    table = centre(table, spanned)
    # In units of the largest term, so that squaring neither overflows nor underflows.
    unit = np.maximum(np.abs(table).max(axis=axes, keepdims=True), math.ulp(0))
    return np.asarray(unit.squeeze(axes) * np.sqrt(((table / unit) ** 2).mean(axis=axes)))


def statistic(layout: Layout, effect: str, means: ArrayLike, z: ArrayLike) -> Floats:
    """F̃ = cells·spread²/z for weighted means of shape (..., cells) and z of shape (...)."""
    return layout.size * (effect_spread(layout, effect, means) / np.sqrt(z)) ** 2
