"""The weights that make each group's mean a t variable of known scale (Chen, Chen & Ding, 2000).

Groups lie along the last axis; any axes before it, such as simulated runs, are carried through.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stagesvc.numerics.arrays import Floats


class Weights(NamedTuple):
    """The weight of each of the first n₀ values, and of each later one."""

    first: Floats
    second: Floats

    def mean(self, first_sum: ArrayLike, second_sum: ArrayLike) -> Floats:
        """The weighted mean, from the sums of the two stages."""
        first, second = np.asarray(first_sum, float), np.asarray(second_sum, float)
        return np.asarray(self.first * first + self.second * second)


def two_stage_weights(variances: ArrayLike, sizes: ArrayLike, n0: int, z: ArrayLike) -> Weights:
    """Weights that sum to 1 and have S²·Σ(weights²) = z, leaning on the second stage."""
    return _weights(variances, sizes, n0, z, lean=-1)


def single_stage_z(variances: ArrayLike, sizes: ArrayLike) -> Floats:
    """z* = max(S²/n), the smallest z that every group can reach. The groups' axis is dropped."""
    return np.asarray(np.max(np.asarray(variances, float) / np.asarray(sizes, float), axis=-1))


def single_stage_weights(variances: ArrayLike, sizes: ArrayLike, n0: int) -> Weights:
    """Weights that sum to 1 and have S²·Σ(weights²) = z*, leaning on the first n₀ values."""
    return _weights(variances, sizes, n0, single_stage_z(variances, sizes)[..., None], lean=1)


def cut_short_n0(sizes: ArrayLike, n0: int) -> NDArray[np.int64]:
    """The planned n₀, or less so that every group has a later value. The groups' axis is dropped.

    A result below 2 means that some group has fewer than `FEWEST_VALUES`.
    """
    return np.asarray(np.minimum(np.min(np.asarray(sizes, np.int64), axis=-1) - 1, n0))


def _weights(variances: ArrayLike, sizes: ArrayLike, n0: int, z: ArrayLike, lean: int) -> Weights:
    count = np.asarray(sizes, float)
    variance = np.asarray(variances, float)
    # As a difference from S²/n, so that the group that sets z* has no excess, even by rounding;
    # as a ratio of roots, so that a tiny variance does not overflow.
    excess = np.maximum(np.asarray(z, float) - variance / count, 0)
    tilt = lean * np.sqrt(excess * count) / np.sqrt(variance)
    balance = np.sqrt((count - n0) / n0)
    return Weights((1 + tilt * balance) / count, (1 - tilt / balance) / count)
