"""Which groups differ: simultaneous intervals and the analysis-of-means lines.

Each weighted mean misses its group's mean by √z times an independent t variable on n₀ − 1 degrees
of freedom, whatever the variances are. Each of the three families holds at 1 − α on its own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from stagesvc.numerics.t_maxima import control_point, deviation_point, range_point
from stagesvc.stats.spread.results import MeansChart, Pair


@dataclass(frozen=True, kw_only=True)
class GroupComparisons:
    pairs: tuple[Pair, ...]
    control_pairs: tuple[Pair, ...]
    """Each other group minus the control; empty without a control."""
    anom: MeansChart


def compare_groups(
    names: Sequence[str],
    weighted_means: Sequence[float],
    n0: int,
    z: float,
    alpha: float,
    control: str | None = None,
    origin: float = 0.0,
) -> GroupComparisons:
    """The means are counted from `origin`."""
    means = dict(zip(names, map(float, weighted_means), strict=True))
    law = (len(means), n0 - 1, alpha)
    unit = math.sqrt(z)
    control_pairs: tuple[Pair, ...] = ()
    if control is not None:
        allowance = control_point(*law) * unit
        control_pairs = tuple(_pair(a, control, means, allowance) for a in names if a != control)
    allowance = range_point(*law) * unit
    return GroupComparisons(
        pairs=tuple(_pair(a, b, means, allowance) for a, b in combinations(names, 2)),
        control_pairs=control_pairs,
        anom=_means_chart(means, deviation_point(*law) * unit, origin),
    )


def _pair(a: str, b: str, means: dict[str, float], allowance: float) -> Pair:
    difference = means[a] - means[b]
    return Pair(
        a=a,
        b=b,
        difference=difference,
        interval=(difference - allowance, difference + allowance),
        different=abs(difference) > allowance,
    )


def _means_chart(means: dict[str, float], allowance: float, origin: float) -> MeansChart:
    center = math.fsum(means.values()) / len(means)
    lower, upper = center - allowance, center + allowance
    outside = tuple(name for name, mean in means.items() if not lower <= mean <= upper)
    return MeansChart(
        center=center + origin, lower=lower + origin, upper=upper + origin, outside=outside
    )
