"""The law behind the analysis of means: the largest standardized deviation from the grand mean.

The deviations are distributed as independent normal means, given that their weighted sum is 0. So
the chance that all stay within bounds is the density at 0 of that sum with every term cut off at
its bound, over the uncut density. Both are sums of products of characteristic functions.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from stagesvc.companions.laws.studentized import StudentizedMaximum, largest_pair
from stagesvc.numerics.arrays import Floats

RESOLVED_TAIL = 1e-7
"""Smaller tails than this lose digits to rounding."""

_REACH = 7
_PERIOD_IN_SDS = 9
_BLOCK = 32
_MOST_TERMS = 4096
_RELATIVE_ERROR = 1e-8


@lru_cache(maxsize=32)
def largest_deviation(sizes: tuple[int, ...]) -> StudentizedMaximum:
    if len(sizes) == 2:
        return largest_pair(2)
    return StudentizedMaximum(lambda b: _normal_tail(b, sizes), len(sizes), _REACH)


def _normal_tail(b: Floats, sizes: tuple[int, ...]) -> Floats:
    distinct, repeats = np.unique(sizes, return_counts=True)
    shares = distinct / sum(sizes)
    cuts = b[:, None] * np.sqrt(1 - shares)
    # The trapezoidal rule in frequency is exact once its period passes the cut sum's extent.
    extent = (cuts * np.sqrt(shares)) @ repeats
    sd_bound = np.sqrt((np.minimum(1, cuts**2 / 3) * shares) @ repeats)
    step = 2 * math.pi / np.minimum(extent, _PERIOD_IN_SDS * sd_bound)
    single = 2 * special.ndtr(-b)

    total = -np.prod((1 - 2 * special.ndtr(-cuts)) ** repeats, axis=1) / 2  # 0 counts half
    active = np.arange(len(b))
    for first in range(0, _MOST_TERMS, _BLOCK):
        frequencies = step[active, None] * np.arange(first, first + _BLOCK)
        factors = _cut_normal(frequencies[:, :, None] * np.sqrt(shares), cuts[active, None, :])
        terms = np.prod(factors**repeats, axis=2)
        total[active] += terms.sum(axis=1)
        remainder = np.abs(terms[:, _BLOCK // 2 :]).max(axis=1) * frequencies[:, -1]
        active = active[remainder > _RELATIVE_ERROR * single[active]]
        if not active.size:
            break
    inside = total * step * math.sqrt(2 / math.pi)
    return np.asarray(np.clip(1 - inside, single, len(sizes) * single))


def _cut_normal(frequency: Floats, cut: Floats) -> Floats:
    """∫ cos(frequency × z) φ(z) dz over |z| ≤ cut, through the Faddeeva function."""
    beyond = np.exp(cut * (1j * frequency - cut / 2)) * special.wofz(
        (frequency + 1j * cut) / math.sqrt(2)
    )
    return np.asarray(np.exp(-(frequency**2) / 2) - beyond.real)
