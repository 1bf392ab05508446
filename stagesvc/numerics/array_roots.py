"""Many equations solved at once, where a loop over `find_root` would be too slow."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from stagesvc.errors import AccuracyError
from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.roots import interpolated_fraction, is_monotone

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
    new, far = low, high
    at_new, at_far = function(new), function(far)
    unbracketed = np.sign(at_new) * np.sign(at_far) > 0
    old, at_old = far, at_far
    for _ in range(_MOST_STEPS):
        best = np.where(np.abs(at_new) < np.abs(at_far), new, far)
        tolerance = rtol * np.abs(best) + np.asarray(atol)
        width = np.abs(far - new)
        done = unbracketed | (width <= 2 * tolerance) | (at_new == 0) | (at_far == 0)
        if done.all():
            return best
        known = (new, far, old), (at_new, at_far, at_old)
        with np.errstate(all="ignore"):
            fraction = np.where(is_monotone(*known), interpolated_fraction(*known), 0.5)
            fraction = np.clip(fraction, tolerance / width, 1 - tolerance / width)
        trial = new + np.where(done, 0.0, fraction) * (far - new)
        at_trial = function(trial)
        same_side = np.sign(at_trial) == np.sign(at_new)
        old, at_old = np.where(same_side, new, far), np.where(same_side, at_new, at_far)
        far, at_far = np.where(same_side, far, new), np.where(same_side, at_far, at_new)
        new, at_new = trial, at_trial
    raise AccuracyError("An equation of this method could not be solved. Try another method.")
