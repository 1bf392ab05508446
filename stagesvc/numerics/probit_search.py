"""Solving for a probability in few evaluations, from a good start and without a bracket."""

import math
from collections.abc import Callable
from statistics import NormalDist

from stagesvc.errors import AccuracyError

TOLERANCE = 1e-8

_NORMAL = NormalDist()
_RESOLVED = 2e-8  # nearer than this to 0 or 1, a probability is mostly numerical error
_MOST_STEPS = 120


def probit(probability: float) -> float:
    return _NORMAL.inv_cdf(min(max(probability, _RESOLVED), 1 - _RESOLVED))


def probit_density(probability: float) -> float:
    """How fast a probability grows with its probit."""
    return _NORMAL.pdf(probit(probability))


def search(
    probability: Callable[[float], tuple[float, float | None]],
    target: float,
    start: float,
    bounds: tuple[float, float],
    *,
    slope: float = 1.0,
    tolerance: float = TOLERANCE,
) -> float:
    """Where a rising probability reaches `target`, or the bound if it never does.

    `probability` also gives its derivative, or None. On the probit scale the curve is nearly
    straight, so Newton or secant steps converge at once; bisection guards them. `slope` guesses
    the first gradient on that scale. The last step is taken on trust, once the error that it
    leaves is about `tolerance`.
    """
    low, high = bounds
    point, goal = min(max(start, low), high), probit(target)
    stride, last_step = 2.0, math.inf
    previous: tuple[float, float] | None = None
    for _ in range(_MOST_STEPS):
        value, derivative = probability(point)
        miss = probit(value) - goal
        low, high = (point, high) if miss < 0 else (low, point)
        if abs(value - target) < TOLERANCE / 2 or high - low < tolerance / 10:
            return point
        left_over = math.inf
        resolved = _RESOLVED < value < 1 - _RESOLVED
        if derivative is not None:
            slope, left_over = derivative / probit_density(value), miss**2
        elif previous is not None:
            slope, left_over = (miss - previous[1]) / (point - previous[0]), abs(miss * previous[1])
        step = -miss / slope if resolved and slope > 0 else math.copysign(math.inf, -miss)
        previous = (point, miss) if resolved else None
        if left_over < tolerance and step**2 < 10 * tolerance and low <= point + step <= high:
            return point + step
        is_bracketed = bounds[0] < low and high < bounds[1]
        if abs(step) > stride:
            step, stride = math.copysign(stride, step), 2 * stride
        if not low < point + step < high or (is_bracketed and abs(step) > 0.7 * last_step):
            step = (low + high) / 2 - point
        point, last_step = point + step, abs(step)
    raise AccuracyError("The search for a critical value did not settle. Try a larger `n0`.")
