"""Many equations solved at once, where a loop over `find_root` would be too slow."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from stagesvc.companions.samples import Floats
from stagesvc.errors import AccuracyError

_MOST_STEPS = 1_000  # enough to halve the widest bracket that the limits allow


def find_zeros(
    function: Callable[[Floats], Floats],
    low: Floats,
    high: Floats,
    *,
    rtol: float,
    atol: ArrayLike,
) -> Floats:
    """Where an elementwise, monotone function is 0, by Chandrupatla's (1997) method.

    Where the sign does not change between `low` and `high`, the end nearer to a zero is returned.
    """
    new, old = low, high
    at_new, at_old = function(new), function(old)
    unbracketed = np.sign(at_new) * np.sign(at_old) > 0
    third, at_third = old, at_old
    for _ in range(_MOST_STEPS):
        best = np.where(np.abs(at_new) < np.abs(at_old), new, old)
        tolerance = rtol * np.abs(best) + np.asarray(atol)
        width = np.abs(old - new)
        done = unbracketed | (width <= 2 * tolerance) | (at_new == 0) | (at_old == 0)
        if done.all():
            return best
        with np.errstate(all="ignore"):
            step = _inverse_quadratic_step(new, old, third, at_new, at_old, at_third)
            step = np.clip(step, tolerance / width, 1 - tolerance / width)
        trial = new + np.where(done, 0.0, step) * (old - new)
        at_trial = function(trial)
        same_side = np.sign(at_trial) == np.sign(at_new)
        third, at_third = np.where(same_side, new, old), np.where(same_side, at_new, at_old)
        old, at_old = np.where(same_side, old, new), np.where(same_side, at_old, at_new)
        new, at_new = trial, at_trial
    raise AccuracyError("An equation of this method could not be solved. Try another method.")


def _inverse_quadratic_step(
    a: Floats, b: Floats, c: Floats, at_a: Floats, at_b: Floats, at_c: Floats
) -> Floats:
    """The share of the way from a to b: by interpolation where that is monotone, or else half."""
    position, level = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
    is_monotone = (level**2 < position) & ((1 - level) ** 2 < 1 - position)
    towards_b = at_a / (at_b - at_a) * (at_c / (at_b - at_c))
    towards_c = at_a / (at_c - at_a) * (at_b / (at_c - at_b))
    return np.where(is_monotone, towards_b + towards_c * (c - a) / (b - a), 0.5)
