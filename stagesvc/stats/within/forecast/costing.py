"""What the forecast of a study's cost needs to know of a limit on pairs.

Early stops and paired samples give sizes with no law in closed form, so those are simulated.
"""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cached_property
from typing import Self

import numpy as np

from stagesvc.common.number_formatting import percent
from stagesvc.common.progress import Progress
from stagesvc.common.settings import as_text, mention
from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.roots import find_root
from stagesvc.stats.cost.costing import Affordable, Costing, Forecast
from stagesvc.stats.cost.guesses import Guess
from stagesvc.stats.cost.simulation import Truth
from stagesvc.stats.cost.sizes import DrawnTotals, Law, Sizes, forecast_runs
from stagesvc.stats.forecasts import Expected, LooksForecast
from stagesvc.stats.within.design import Design, allows_looks, limits_as_typed
from stagesvc.stats.within.forecast.simulation import Studies, numbers_a_look, run_studies
from stagesvc.stats.within.planning import PowerLaw, make_plan
from stagesvc.stats.within.results import WithinPlan
from stagesvc.stats.within.wording import limits_in_words

SUGGESTED_LOOKS = 3
LEAST_SAVING = 0.15


class WithinCosting(Costing):
    plan: WithinPlan

    def __init__(self, plan: WithinPlan, design: Design, guess: Guess) -> None:
        self.plan, self._design, self._guess = plan, design, guess
        self.margin = plan.setting
        self._runs = forecast_runs(numbers_a_look(plan))

    @cached_property
    def sizes(self) -> Sizes:
        plan = self.plan
        shared = self._if_equal.variances if plan.paired else None
        return Sizes(self._guess, plan.n0, plan.n0, plan.looks, shared)

    @property
    def forecast(self) -> Forecast:
        return self if self.plan.looks > 1 else self.sizes

    def means(self, z: float) -> Floats:
        """Groups that are alike share one figure, so that simulation noise sets none apart."""
        is_control = [name == self.plan.control for name in self.plan.layout.cells]
        kinds = np.unique(np.where(is_control, 0, self._guess.sds), return_inverse=True)[1]
        return (np.bincount(kinds, self._if_equal.mean_sizes) / np.bincount(kinds))[kinds]

    def total(self, z: float, costs: Floats) -> Law:
        doubt = self._guess.doubt(costs, self._runs)
        studies = run_studies(self.plan, self._truth(), self._runs, costs=costs, doubt=doubt)
        return DrawnTotals(studies.spent)

    def completed(self, expected: Expected) -> Expected:
        """With what looks do; for a plan without them, only if they would save enough."""
        plan = self.plan
        if not allows_looks(plan.n0, plan.alpha):
            return expected
        other = self._replanned(looks=1 if plan.looks > 1 else SUGGESTED_LOOKS)
        several, single = (self, other) if plan.looks > 1 else (other, self)
        equal = math.fsum(several.means(several.plan.z))
        one_look = math.fsum(single.sizes.means(single.plan.z))
        if single is self and equal > (1 - LEAST_SAVING) * one_look:
            return expected
        z, ones = several.plan.z, np.ones(plan.layout.size)
        far_apart = run_studies(several.plan, self._truth(far_apart=True), self._runs)
        looks = LooksForecast(
            looks=several.plan.looks,
            equal=equal,
            far_apart=math.fsum(far_apart.mean_sizes),
            largest=math.fsum(several.sizes.means(z)),
            largest_p90=round(several.sizes.total(z, ones).quantile(0.9)),
            one_look=one_look,
        )
        return replace(expected, looks=looks)

    def with_first_stage(self, n0: int, progress: Progress) -> Self | None:
        progress(0, 1)
        is_allowed = self.plan.looks == 1 or allows_looks(n0, self.plan.alpha)
        return self._replanned(n0=n0) if is_allowed else None

    def affordable(self, z: float | None, likely: float) -> Affordable:
        plan, fits = self.plan, f"it with a chance of {percent(likely)}"
        if z is None:
            return Affordable({"advice": f"No limits fit {fits}."}, [])
        factor = self._widening(z)
        lower, upper = (
            None if math.isinf(bound) else plan.reported(factor * bound) for bound in plan.bounds
        )
        low, high = _outward(plan, lower), _outward(plan, upper)
        if high is not None and math.isclose(-plan.bounds[0], plan.bounds[1]):
            low = 1 / high if plan.on_log_scale else -high
        shown = replace(plan, limits=(low, high))
        typed = limits_as_typed(shown)
        setting = mention(plan.setting, typed if isinstance(typed, float) else as_text(typed))
        advice = f"The closest limits that fit {fits} are {limits_in_words(shown)} ({setting})."
        return Affordable({"affordable_limits": (lower, upper), "advice": advice}, [])

    def _widening(self, z: float) -> float:
        """The factor on the limits that gives this z. A default `assume` follows the limits."""
        plan = self.plan
        in_step = math.sqrt(z / plan.z)
        if "assume" in plan.defaults or not (assumed := plan.analysed(plan.assume)):
            return in_step
        law = PowerLaw.of(plan, plan.layout.size, plan.n0)
        least = assumed / plan.nearer_bound

        def excess(step: float) -> float:
            factor = least + step * in_step
            return law.power(z / factor**2, assumed / factor) - plan.power

        return least + in_step * find_root(excess, 0, 2, rtol=1e-9)

    @cached_property
    def _if_equal(self) -> Studies:
        return run_studies(self.plan, self._truth(), self._runs)

    def _truth(self, *, far_apart: bool = False) -> Truth:
        plan, means = self.plan, np.zeros(self.plan.layout.size)
        last = -2 if plan.control == plan.layout.cells[-1] else -1
        means[last] = 2 * far_apart * min(reversed(plan.bounds), key=abs)
        return Truth(means=means, guess=self._guess)

    def _replanned(self, **changes: int) -> Self:
        design = replace(self._design, **changes)  # type: ignore[arg-type]
        return type(self)(make_plan(self.plan.layout, design), design, self._guess)


def _outward(plan: WithinPlan, limit: float | None) -> float | None:
    """Rounded away from no difference, so that the limit as it is shown still fits."""
    if limit is None:
        return None
    centre = plan.reported(0)
    rounding = Context(prec=3, rounding=ROUND_CEILING if limit > centre else ROUND_FLOOR)
    return float(int(centre) + rounding.create_decimal(f"{limit - centre:.12g}")) or limit
