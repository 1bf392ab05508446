"""The first-stage size with the least expected cost.

A small n₀ forces a small z, and a large one wastes observations on quiet groups.
"""

import math

import numpy as np

from stagesvc.common import limits
from stagesvc.common.progress import Progress
from stagesvc.errors import AccuracyError
from stagesvc.numerics.arrays import Floats
from stagesvc.stats.cost.costing import Costing
from stagesvc.stats.forecasts import FirstStageOption

_LADDER = sorted({round(n0) for n0 in np.geomspace(limits.MIN_N0 + 1, limits.MAX_N0, 20)})
_MOST_TRIALS = 48
_PAST_THE_BEST = 1.25  # how far the cost must climb again, so that a chart shows the valley
_GOLDEN = (3 - math.sqrt(5)) / 2


def first_stage_options(
    costing: Costing, costs: Floats, progress: Progress
) -> tuple[FirstStageOption, ...]:
    """The sizes tried, in order and with the best among them."""
    search = _Search(costing, costs, progress)
    search.cost(costing.plan.n0)
    for n0 in _LADDER:
        if search.cost(n0) > _PAST_THE_BEST * search.cost(search.best) and n0 > search.best:
            break
    if search.best == _LADDER[0]:
        search.cost(limits.MIN_N0)
    search.refine()
    progress(_MOST_TRIALS, _MOST_TRIALS)
    options = tuple(option for _, option in sorted(search.tried.items()) if option)
    if not options:
        raise AccuracyError("No first-stage size could be planned exactly. Drop `best_n0`.")
    return options


class _Search:
    def __init__(self, costing: Costing, costs: Floats, progress: Progress) -> None:
        self._costing, self._costs, self._progress = costing, costs, progress
        self.tried: dict[int, FirstStageOption | None] = {}

    @property
    def best(self) -> int:
        return min(sorted(self.tried), key=self.cost)

    def cost(self, n0: int) -> float:
        if n0 not in self.tried:
            self.tried[n0] = self._option(n0)
        option = self.tried[n0]
        return option.cost if option else math.inf

    def refine(self) -> None:
        """Golden-section search, until the best size's neighbours have both been tried."""
        while True:
            best = self.best
            below = max((n0 for n0 in self.tried if n0 < best), default=best)
            above = min((n0 for n0 in self.tried if n0 > best), default=best)
            gap = max(below - best, above - best, key=abs)
            if abs(gap) <= 1:
                return
            self.cost(best + round(_GOLDEN * gap))

    def _option(self, n0: int) -> FirstStageOption | None:
        if (costing := self._costing.with_first_stage(n0, self._report)) is None:
            return None
        z = costing.plan.z
        sizes = costing.forecast.means(z)
        return FirstStageOption(
            n0=n0, z=z, total=math.fsum(sizes), cost=math.fsum(self._costs * sizes)
        )

    def _report(self, done: int, total: int) -> None:
        """One plan's progress, as the whole search's."""
        self._progress(min(len(self.tried), _MOST_TRIALS - 1), _MOST_TRIALS)
