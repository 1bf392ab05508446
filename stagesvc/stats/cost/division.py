"""Dividing observations among groups so that z* = max(S²/n) is smallest.

Groups lie along the last axis; any axes before it, such as simulated runs, are carried through.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from stagesvc.common.names import counted
from stagesvc.numerics.arrays import Floats
from stagesvc.stats.forecasts import Share

_HALVINGS = 64  # of the logarithm's range: enough to reach neighbouring floating-point numbers


def shares(names: Sequence[str], additional: Iterable[float]) -> tuple[Share, ...]:
    pairs = zip(names, additional, strict=True)
    return tuple(Share(name=name, additional=int(each)) for name, each in pairs)


def on_unspent(spare: int) -> tuple[str, ...]:
    left = f"{counted(spare, 'observation')} of this budget"
    return (f"The study is complete with {left} unspent.",) if spare else ()


def share_out(counts: Floats, variances: Floats, most: Floats, budget: int | Floats) -> Floats:
    """The sizes after `budget` more observations, none past `most`, which is at least `counts`.

    Giving each observation to the group with the largest S²/n is optimal. That brings every group
    down to a common level, so the level is found by bisection instead.
    """

    # A group that does not vary is served last.
    floor: Floats = 1e-30 * variances.max(axis=-1, keepdims=True)
    variances = variances.clip(min=floor)

    def sizes_at(level: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.clip(np.ceil(variances / level), counts, most)

    target = counts.sum(axis=-1, keepdims=True) + budget
    # The budget can pay for `high`. It cannot pay for `low`, unless it completes every group.
    high = 2 * np.max(variances / counts, axis=-1, keepdims=True)
    low = np.min(variances / most, axis=-1, keepdims=True) / 2
    for _ in range(_HALVINGS):
        middle = np.sqrt(low) * np.sqrt(high)
        total = sizes_at(middle).sum(axis=-1, keepdims=True)
        high = np.where(total <= target, middle, high)
        low = np.where(total >= target, middle, low)
        if np.all(low == high):
            break
    # What is left goes to the groups that tie at the level, in order.
    sizes = sizes_at(high)
    tied = sizes_at(low) - sizes
    left = target - sizes.sum(axis=-1, keepdims=True)
    return np.asarray(sizes + np.clip(left - (np.cumsum(tied, axis=-1) - tied), 0, tied))
