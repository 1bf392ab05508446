"""The sizes of a study that runs to its end: computed where their law is known, or else drawn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stagesvc.numerics.arrays import Floats
from stagesvc.stats.cost.guesses import Guess
from stagesvc.stats.cost.size_law import TotalLaw, ample_z, demands, expected_sizes, total_law

_MOST_RUNS, _FEWEST_RUNS = 10_000, 200
_NUMBERS_DRAWN = 1_000_000
_MOST_DEMAND = 1e200


def forecast_runs(numbers_a_run: int) -> int:
    """How many simulated studies stand behind a forecast."""
    return min(max(_NUMBERS_DRAWN // numbers_a_run, _FEWEST_RUNS), _MOST_RUNS)


class DrawnTotals:
    """The law of a total, as simulated studies give it."""

    def __init__(self, totals: Floats) -> None:
        self._totals = totals

    def chance_within(self, amount: float) -> float:
        return float(np.mean(self._totals <= amount * (1 + 1e-12)))

    def quantile(self, chance: float) -> float:
        return float(f"{np.quantile(self._totals, chance, method='inverted_cdf'):.15g}")


Law = TotalLaw | DrawnTotals


@dataclass(frozen=True)
class Sizes:
    """A group needs S²/z, rounded up to a multiple of `step`, and at least `least`."""

    guess: Guess
    n0: int
    least: int
    step: int = 1
    shared_variances: Floats | None = None
    """Draws of the S² that sets every group's size, if one does; otherwise each has its own."""

    @property
    def fewest(self) -> int:
        return max(self.least, self.step)

    def means(self, z: float) -> Floats:
        if self._has_a_law:
            return expected_sizes(demands(self.guess.sds, z), self.n0, self.least)
        return np.resize(self._of(self._variances, z).mean(axis=0), len(self.guess.sds))

    def total(self, z: float, costs: Floats) -> Law:
        if self._is_computed:
            return total_law(demands(self.guess.sds, z), costs, self.n0, self.least)
        return DrawnTotals(np.sum(self._of(self._in_doubt(costs), z) * costs, axis=1))

    def ample_z(self, costs: Floats, chance: float) -> float:
        """A z at which some group needs more than the fewest with at most this chance."""
        if self._is_computed:
            return ample_z(self.guess.sds, self.n0, chance)
        return 2 * float(self._in_doubt(costs).max())

    @property
    def _has_a_law(self) -> bool:
        return self.step == 1 and self.shared_variances is None

    @property
    def _is_computed(self) -> bool:
        return self._has_a_law and self.guess.pilot_sizes is None

    @cached_property
    def _variances(self) -> Floats:
        if self.shared_variances is not None:
            return self.shared_variances[:, None]
        sds, df = self.guess.sds, self.n0 - 1
        rng = np.random.default_rng(1945)  # always the same, so that a plan's forecast is too
        return sds**2 * rng.chisquare(df, (forecast_runs(len(sds)), len(sds))) / df

    def _in_doubt(self, costs: Floats) -> Floats:
        return self._variances * self.guess.doubt(costs, len(self._variances))

    def _of(self, variances: Floats, z: float) -> Floats:
        with np.errstate(over="ignore"):
            steps = np.floor(np.minimum(variances / z, _MOST_DEMAND) / self.step) + 1
        return np.asarray(np.maximum(self.step * steps, self.least))
