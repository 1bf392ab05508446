"""What a plan will cost, for guessed standard deviations."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from stagesvc.common import checks, limits
from stagesvc.common.progress import Progress, silent
from stagesvc.common.settings import mention
from stagesvc.errors import InputError, LimitError
from stagesvc.numerics.arrays import Floats
from stagesvc.stats.cost.budget import assess_budget
from stagesvc.stats.cost.costing import Costing
from stagesvc.stats.cost.first_stage import first_stage_options
from stagesvc.stats.cost.guesses import Guess, check_guess, positive_per_group
from stagesvc.stats.cost.size_law import demands
from stagesvc.stats.design import check_switch
from stagesvc.stats.forecasts import Cost, Expected
from stagesvc.stats.question import AnyPlan, Request

_Plan = TypeVar("_Plan", bound=AnyPlan)
_MOST_DEMAND = 1e100


def with_costs(
    plan: _Plan,
    costing_of: Callable[[Guess], Costing],
    request: Request,
    progress: Progress = silent,
) -> _Plan:
    """The plan with `expected` filled in. Without `cost`, a budget is in observations."""
    wants_best_n0 = check_switch(request.get("best_n0"), "best_n0")
    given_cost, given_budget = request.get("cost"), request.get("budget")
    if (guess := check_guess(plan, request)) is None:
        if given_cost is None and given_budget is None and not wants_best_n0:
            return plan
        raise InputError(
            "`cost`, `budget` and `best_n0` need a guess of the standard deviations. "
            f"Give {'`cv`' if plan.on_log_scale else '`sd`'}, or a pilot's data with `pilot`.",
            field="cv" if plan.on_log_scale else "sd",
        )
    costs = positive_per_group(1 if given_cost is None else given_cost, "cost", plan.layout)
    amount = None if given_budget is None else checks.positive(given_budget, "budget")

    costing = costing_of(guess)
    refuse_vast_sizes(guess, plan.z, _MOST_DEMAND, costing.margin)
    expected = costing.completed(_expected(costing, guess, None if given_cost is None else costs))
    warnings = [*guess.warnings]
    warnings += size_warnings(expected.total, expected.total_p90, guess, costing.margin)
    if amount is not None:
        budget, notes = assess_budget(costing, costs, amount)
        expected = replace(expected, budget=budget)
        warnings += notes
    if wants_best_n0:
        options = first_stage_options(costing, costs, progress)
        best = min(options, key=lambda option: option.cost)
        expected = replace(expected, best_n0=best, n0_options=options)
        warnings += costing.on_first_stages()
    return replace(plan, expected=expected, warnings=(*plan.warnings, *warnings))


def _expected(costing: Costing, guess: Guess, costs: Floats | None) -> Expected:
    forecast, z = costing.forecast, costing.plan.z
    sizes = forecast.means(z)
    total = forecast.total(z, np.ones_like(sizes))
    cost = None
    if costs is not None:
        law = forecast.total(z, costs)
        cost = Cost(mean=math.fsum(costs * sizes), median=law.quantile(0.5), p90=law.quantile(0.9))
    return Expected(
        groups=guess.groups(costing.plan, sizes),
        total=math.fsum(sizes),
        total_median=round(total.quantile(0.5)),
        total_p90=round(total.quantile(0.9)),
        cost=cost,
        from_pilot=guess.pilot_sizes is not None,
    )


def refuse_vast_sizes(guess: Guess, z: float, most: float, margin: str) -> None:
    if demands(guess.sds, z).max() > most:
        raise LimitError(
            f"A group would need more than {most:g} observations. {_on_units(guess, margin)}",
            field=guess.setting,
        )


def size_warnings(total: float, total_p90: int, guess: Guess, margin: str) -> list[str]:
    if max(total, total_p90) <= limits.MAX_OBSERVATIONS:
        return []
    return [
        f"The study may well need more than {limits.MAX_OBSERVATIONS:,} observations, the most "
        f"that an experiment can hold. {_on_units(guess, margin)}"
    ]


def _on_units(guess: Guess, margin: str) -> str:
    return (
        f"Check that {mention(margin)} and {mention(guess.setting)} are in the same units; if they "
        f"are, choose a larger {mention(margin)}."
    )
