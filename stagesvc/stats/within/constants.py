"""The law behind every interval: that of t₁ − t₂, or of one t if paired, over one or more looks.

Given its variance V, such a variable is normal. So its tail is an average over V of a normal
tail, or with looks of the chance that a Brownian motion crosses Pocock's (1977) boundary.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stagesvc.errors import AccuracyError
from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.panels import gauss_panels
from stagesvc.numerics.t_mixture import t_mixture

_NORMAL = NormalDist()
_LEAST_WEIGHT = 1e-18
_MOST_STEPS = 30
_TOLERANCE = 1e-12
# Below this range a crossing is certain, and above it far rarer than any level that is asked for.
_BOUNDARIES = (-7.0, 9.0)
_PIECES, _TERMS = 5, 14
_PIECE = (_BOUNDARIES[1] - _BOUNDARIES[0]) / _PIECES
_DEVIATIONS = 7.5  # how far below 0 the motion is followed
_LONGEST_STEP = 10.0  # from which it can still cross at the next look


@dataclass(frozen=True)
class Pivot:
    """A bound on the law of (estimate − truth)/h, at its largest over the looks."""

    df: int
    paired: bool
    looks: int = 1

    def tail(self, x: ArrayLike) -> Floats:
        scales, weights = _scales(self.df, self.paired)
        return crossing_chance(np.divide.outer(x, scales), self.looks) @ weights

    def upper_point(self, chance: float) -> float:
        """For a chance below one half.

        >>> round(Pivot(df=9, paired=False).upper_point(0.05), 6)
        2.614119
        """

        # Against the point of one t with the same tail, the point is nearly straight on the asinh
        # scale, with a slope near 1. So secant steps need no bracket, and half the evaluations.
        def of_one_t(tail: float) -> float:
            """Roughly, from the normal point."""
            normal = -_NORMAL.inv_cdf(tail)
            size = math.sqrt(self.df * math.expm1(normal**2 / self.df))
            return math.asinh(math.copysign(size, normal))

        goal, slope, step = of_one_t(chance), 1.0, 1.0
        point = of_one_t(chance / self.looks**0.7) + 0.3 * (not self.paired)
        miss = of_one_t(float(self.tail(math.sinh(point)))) - goal
        for _ in range(_MOST_STEPS):
            step, last_step = -miss / slope, step
            if abs(step * last_step) < _TOLERANCE:  # more than the error that this step leaves
                return math.sinh(point + step)
            point, before = point + step, miss
            miss = of_one_t(float(self.tail(math.sinh(point)))) - goal
            slope = (miss - before) / step
        raise AccuracyError("The search for a critical value did not settle. Try a larger `n0`.")


def crossing_chance(boundary: Floats, looks: int) -> Floats:
    """G(b) = P(W(l)/√l > b for some l up to `looks`), for a standard Brownian motion W."""
    at_one_look: Floats = special.ndtr(-boundary)
    if looks == 1:
        return at_one_look
    steps = (boundary.clip(*_BOUNDARIES) - _BOUNDARIES[0]) / _PIECE
    pieces = np.minimum(steps.astype(int), _PIECES - 1)
    steps -= pieces
    first = int(pieces.min())
    inflation, *terms = _inflation(looks, first).take(pieces - first, axis=1)
    for coefficients in terms:  # in place, which `polyval` is not
        inflation *= steps
        inflation += coefficients
    return np.asarray(np.minimum(at_one_look * inflation, 1.0))


def clear_caches() -> None:
    """Forget the quadrature rules, the only thing that planning keeps between calls."""
    for cached in (t_mixture, _scales, _inflation):
        cached.cache_clear()


@lru_cache(maxsize=64)
def _scales(df: int, paired: bool) -> tuple[Floats, Floats]:
    """Values of √V and their chances. No rule is condensed, so a far tail keeps its digits."""
    one = t_mixture(df)
    if paired:
        return np.sqrt(one.variances), one.weights
    weights = np.outer(one.weights, one.weights) * (2 - np.eye(len(one.weights)))
    kept = (weights > _LEAST_WEIGHT) & (one.variances[:, None] <= one.variances)
    return np.sqrt(np.add.outer(one.variances, one.variances)[kept]), weights[kept]


@cache
def _inflation(looks: int, first: int) -> Floats:
    """G(b) over the normal tail, which rises smoothly from 1 to the number of looks.

    A column holds the coefficients of its polynomial on one piece of b's range, highest power
    first. Pieces below the `first` are left out: planning asks for no boundary below 0.
    """
    nodes = (1 + np.cos(math.pi * np.arange(0.5, _TERMS) / _TERMS)) / 2
    boundaries = _BOUNDARIES[0] + _PIECE * np.add.outer(nodes, np.arange(first, _PIECES)).ravel()
    values = _by_recursion(boundaries, looks) / special.ndtr(-boundaries)
    powers = np.vander(nodes)
    return np.asarray(np.linalg.solve(powers, values.reshape(_TERMS, -1)))


def _by_recursion(boundaries: Floats, looks: int) -> Floats:
    """Follow the density of the motion's distance below the boundary, from look to look.

    The boundary's rise only tilts the normal kernel, so one matrix serves every boundary.
    """
    reach = (_BOUNDARIES[1] + _DEVIATIONS) * math.sqrt(looks - 1)
    distances, weights = gauss_panels(reach, width=3.0, nodes=12)
    kernel = _normal_density(np.subtract.outer(distances, distances))
    masses = weights * _normal_density(np.subtract.outer(boundaries, distances))
    chance: Floats = special.ndtr(-boundaries)
    near = slice(np.searchsorted(distances, _LONGEST_STEP))
    for look in range(1, looks):
        rise = boundaries[:, None] * (math.sqrt(look + 1) - math.sqrt(look))
        chance += np.sum(masses[:, near] * special.ndtr(-distances[near] - rise), axis=1)
        if look < looks - 1:
            tilt = np.exp(rise * distances)
            masses = (masses / tilt) @ kernel * tilt * np.exp(-(rise**2) / 2) * weights
    return chance


def _normal_density(x: Floats) -> Floats:
    # The floor keeps clear of subnormal numbers, which are slow.
    return np.exp(-np.minimum(x * x / 2, 300)) / math.sqrt(2 * math.pi)
