"""Roots of functions of one number. scipy.optimize has this too, but takes 0.7 s to import."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from stagesvc.errors import AccuracyError
from stagesvc.numerics.arrays import Floats

_Number = TypeVar("_Number", float, Floats)
_Three = tuple[_Number, _Number, _Number]

_MOST_STEPS = 300
_EPSILON = 2.0**-52


def find_root(
    function: Callable[[float], float], low: float, high: float, *, rtol: float = 1e-12
) -> float:
    """Where `function` crosses 0 between `low` and `high`, by Chandrupatla's (1997) method.

    The values at the two ends must differ in sign, or one be 0. The answer is within `rtol` of
    the root, relatively; a root at 0 is found to a tiny fraction of the bracket.

    >>> round(find_root(lambda x: x * x - 2, 0, 2), 9)
    1.414213562
    """
    new, far = float(low), float(high)
    at_new, at_far = float(function(new)), float(function(far))
    if at_new == 0 or at_far == 0:
        return new if at_new == 0 else far
    if not (at_new < 0 < at_far or at_far < 0 < at_new):
        raise AccuracyError(f"No solution was found between {low:g} and {high:g}.")
    floor = abs(far - new) * _EPSILON**2
    fraction = 0.5
    for _ in range(_MOST_STEPS):
        trial = new + fraction * (far - new)
        at_trial = float(function(trial))
        if math.isnan(at_trial):
            break
        if (at_trial < 0) == (at_new < 0):
            old, at_old = new, at_new
        else:
            old, at_old, far, at_far = far, at_far, new, at_new
        new, at_new = trial, at_trial
        best = new if abs(at_new) < abs(at_far) else far
        tolerance = max(rtol, 4 * _EPSILON) * abs(best) + floor
        if at_new == 0 or abs(far - new) <= tolerance:
            return best
        margin = tolerance / abs(far - new) / 2
        known = (new, far, old), (at_new, at_far, at_old)
        fraction = interpolated_fraction(*known) if is_monotone(*known) else 0.5
        fraction = min(max(fraction, margin), 1 - margin)
    raise AccuracyError(f"The search between {low:g} and {high:g} did not settle on a solution.")


def is_monotone(points: _Three[_Number], values: _Three[_Number]) -> Any:
    """Whether the inverse quadratic through the new, far and old points can be trusted."""
    new, far, old = points
    at_new, at_far, at_old = values
    position = (new - far) / (old - far)
    height = (at_new - at_far) / (at_old - at_far)
    return (height * height < position) & ((1 - height) * (1 - height) < 1 - position)


def interpolated_fraction(points: _Three[_Number], values: _Three[_Number]) -> _Number:
    """The share of the way from the new point to the far one at which that quadratic is 0."""
    new, far, old = points
    at_new, at_far, at_old = values
    toward_far = at_new / (at_far - at_new) * (at_old / (at_far - at_old))
    toward_old = at_new / (at_old - at_new) * (at_far / (at_old - at_far))
    return toward_far + (old - new) / (far - new) * toward_old
