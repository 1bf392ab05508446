"""Gauss–Legendre rules on panels: even ones, and ones that widen away from chosen points."""

import math
from collections.abc import Iterable
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import special

from stagesvc.numerics.arrays import Floats

_unit_rule = cache(np.polynomial.legendre.leggauss)


def gauss_panels(length: float, *, width: float, nodes: int) -> tuple[Floats, Floats]:
    """Nodes and weights from 0 to `length`, on panels of at most this width."""
    unit_nodes, unit_weights = _unit_rule(nodes)
    panels = max(math.ceil(length / width), 1)
    half = length / panels / 2
    points = half * (2 * np.arange(panels)[:, None] + 1 + unit_nodes)
    return points.ravel(), np.tile(half * unit_weights, panels)


def graded_panels(
    turns: Iterable[float], reach: float, *, width: float, nodes: int
) -> tuple[Floats, Floats]:
    """A rule for an integrand that changes fast only near `turns`, and ends `reach` beyond them.

    The panels are even in the inverse hyperbolic sine of the distance from the nearest turn.
    """
    ordered = sorted(set(turns))
    stretches = [(ordered[0], -1, reach), (ordered[-1], 1, reach)]
    for low, high in pairwise(ordered):
        stretches += [(low, 1, (high - low) / 2), (high, -1, (high - low) / 2)]
    points, weights = [], []
    for origin, direction, length in stretches:
        steps, shares = gauss_panels(math.asinh(length), width=width, nodes=nodes)
        points.append(origin + direction * np.sinh(steps))
        weights.append(shares * np.cosh(steps))
    return np.concatenate(points), np.concatenate(weights)


def t_density(df: int, t: Floats) -> Floats:
    logs = -(df + 1) / 2 * np.log1p(t * t / df) - special.betaln(df / 2, 0.5)
    return np.asarray(np.exp(logs) / math.sqrt(df))
