"""The first-stage size with the least expected cost.

A small n₀ forces a small z, and a large one wastes observations on quiet groups.
"""

import math
from dataclasses import replace

import numpy as np

from stagesvc import limits
from stagesvc.errors import AccuracyError
from stagesvc.numerics.arrays import Floats
from stagesvc.progress import Progress
from stagesvc.stats.cost.size_law import demands, expected_sizes
from stagesvc.stats.forecasts import FirstStageOption
from stagesvc.stats.spread.design import Design
from stagesvc.stats.spread.planning import make_plan

_LADDER = sorted({round(n0) for n0 in np.geomspace(limits.MIN_N0 + 1, limits.MAX_N0, 20)})
_MOST_TRIALS = 48
_PAST_THE_BEST = 1.25  # how far the cost must climb again, so that a chart shows the valley
_GOLDEN = (3 - math.sqrt(5)) / 2


def first_stage_options(
    design: Design, sds: Floats, costs: Floats, progress: Progress
) -> tuple[tuple[FirstStageOption, ...], list[str]]:
    """The sizes tried, in order and with the best among them, and any warnings."""
    search = _Search(replace(design, z=None, method="exact", table=None), sds, costs, progress)
    search.cost(design.n0)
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
    if design.z is None and design.method == "exact":
        return options, []
    setting = f"`method='{design.method}'`" if design.z is None else f"`z={design.z:g}`"
    return options, [
        "The first-stage sizes were compared at the exact z that each needs for a power of "
        f"{design.power:g}, so their costs differ from those under {setting}."
    ]


class _Search:
    def __init__(self, design: Design, sds: Floats, costs: Floats, progress: Progress) -> None:
        self._design, self._sds, self._costs, self._progress = design, sds, costs, progress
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
        try:
            z = make_plan(replace(self._design, n0=n0), self._report).z
        except AccuracyError:
            return None  # tails too heavy to plan for are far too heavy to be cheap
        sizes = expected_sizes(demands(self._sds, z), n0)
        return FirstStageOption(
            n0=n0, z=z, total=math.fsum(sizes), cost=math.fsum(self._costs * sizes)
        )

    def _report(self, done: int, total: int) -> None:
        """One plan's progress, as the whole search's."""
        self._progress(min(len(self.tried), _MOST_TRIALS - 1), _MOST_TRIALS)
