"""What a plan will cost, for guessed standard deviations. Computed, not simulated."""

import math
from dataclasses import replace

import numpy as np

from stagesvc import checks, limits
from stagesvc.errors import InputError, LimitError
from stagesvc.names import quoted
from stagesvc.numerics.arrays import Floats
from stagesvc.progress import Progress, silent
from stagesvc.stats.cost.budget import assess_budget
from stagesvc.stats.cost.first_stage import first_stage_options
from stagesvc.stats.cost.guesses import positive_per_group
from stagesvc.stats.cost.size_law import demands, expected_sizes, total_law
from stagesvc.stats.forecasts import Cost, CostKeywords, Expected, ExpectedGroup
from stagesvc.stats.spread.design import Design
from stagesvc.stats.spread.results import Plan

_MOST_DEMAND = 1e100
UNITS_ADVICE = (
    "Check that `delta_star` and `sd` are in the same units; if they are, choose a larger "
    "`delta_star`."
)


def with_costs(
    plan: Plan, design: Design, keywords: CostKeywords, progress: Progress = silent
) -> Plan:
    """The plan with `expected` filled in. Without `cost`, a budget is in observations."""
    checks.keywords(keywords, CostKeywords.__annotations__)
    wants_best_n0 = _check_switch(keywords.get("best_n0"))
    given_cost, given_budget = keywords.get("cost"), keywords.get("budget")
    if keywords.get("sd") is None:
        if given_cost is None and given_budget is None and not wants_best_n0:
            return plan
        raise InputError(
            "`cost`, `budget` and `best_n0` need a guess of the standard deviations. "
            "Give `sd`, or a pilot study's data with `pilot`.",
            field="sd",
        )
    sds = positive_per_group(keywords.get("sd"), "sd", plan.layout)
    costs = positive_per_group(1 if given_cost is None else given_cost, "cost", plan.layout)
    amount = None if given_budget is None else checks.positive(given_budget, "budget")

    expected = _expected(plan, sds, None if given_cost is None else costs)
    warnings = size_warnings(expected.total, expected.total_p90)
    if amount is not None:
        budget, notes = assess_budget(plan, sds, costs, amount)
        expected = replace(expected, budget=budget)
        warnings += notes
    if wants_best_n0:
        options, notes = first_stage_options(design, sds, costs, progress)
        best = min(options, key=lambda option: option.cost)
        expected = replace(expected, best_n0=best, n0_options=options)
        warnings += notes
    return replace(plan, expected=expected, warnings=(*plan.warnings, *warnings))


def _check_switch(value: object) -> bool:
    if not isinstance(value, bool | None):
        raise InputError(f"`best_n0` is true or false, not {quoted(value)}.", field="best_n0")
    return bool(value)


def _expected(plan: Plan, sds: Floats, costs: Floats | None) -> Expected:
    demand = demands(sds, plan.z)
    if demand.max() > _MOST_DEMAND:
        raise LimitError(
            f"A group would need more than {_MOST_DEMAND:g} observations. {UNITS_ADVICE}",
            field="sd",
        )
    sizes = expected_sizes(demand, plan.n0)
    total = total_law(demand, np.ones_like(demand), plan.n0)
    cost = None
    if costs is not None:
        law = total_law(demand, costs, plan.n0)
        cost = Cost(mean=math.fsum(costs * sizes), median=law.quantile(0.5), p90=law.quantile(0.9))
    return Expected(
        groups=tuple(
            ExpectedGroup(name=name, sd=float(sd), size=float(size))
            for name, sd, size in zip(plan.layout.cells, sds, sizes, strict=True)
        ),
        total=math.fsum(sizes),
        total_median=round(total.quantile(0.5)),
        total_p90=round(total.quantile(0.9)),
        cost=cost,
    )


def size_warnings(total: float, total_p90: int) -> list[str]:
    if max(total, total_p90) <= limits.MAX_OBSERVATIONS:
        return []
    return [
        f"The study may well need more than {limits.MAX_OBSERVATIONS:,} observations, the most "
        f"that an experiment can hold. {UNITS_ADVICE}"
    ]
