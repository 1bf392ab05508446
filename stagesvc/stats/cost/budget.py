"""What a budget can do: its chance of seeing a plan through, and the closest margin it affords."""

import math

import numpy as np

from stagesvc.common import limits
from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.probit_search import probit
from stagesvc.numerics.roots import find_root
from stagesvc.stats.cost.costing import Costing
from stagesvc.stats.cost.sizes import Sizes
from stagesvc.stats.forecasts import Budget

LIKELY = 0.9
_Z_TOLERANCE = 1e-5


def assess_budget(costing: Costing, costs: Floats, amount: float) -> tuple[Budget, list[str]]:
    """The budget's figures, and any warnings. No early stop is counted on."""
    chance = costing.sizes.total(costing.plan.z, costs).chance_within(amount)
    z, warnings = _affordable_z(costing.sizes, costs, amount)
    fields, notes = costing.affordable(z, LIKELY)
    budget = Budget(amount=amount, chance=chance, likely=LIKELY, affordable_z=z, **fields)
    return budget, warnings + notes


def _affordable_z(sizes: Sizes, costs: Floats, amount: float) -> tuple[float | None, list[str]]:
    """The smallest z that is likely to fit both the budget and the limit on observations."""
    least = sizes.fewest * math.fsum(costs)
    if least > amount * (1 + 1e-13):
        return None, [
            f"No study with `n0={sizes.n0}` fits this budget: {sizes.fewest:,} observations a "
            f"group, the fewest possible, come to {least:,.10g}. Choose a smaller `n0` or fewer "
            "groups."
        ]
    most = limits.MAX_OBSERVATIONS
    if sizes.fewest * len(costs) > most:
        return None, []  # the plan has its own warning for that
    for_money = _likely_z(sizes, costs, amount) if amount <= most * costs.max() else 0.0
    for_room = _likely_z(sizes, np.ones_like(costs), most) if amount > most * costs.min() else 0.0
    if for_money > for_room:
        return for_money, []
    return for_room, [
        f"This budget buys more than the {most:,} observations that an experiment can hold, so "
        "that limit sets what is affordable."
    ]


def _likely_z(sizes: Sizes, costs: Floats, amount: float) -> float:
    # At `low`, one group alone overruns the amount more often than not.
    low = float(np.max(costs / amount * sizes.guess.sds**2)) / 4
    high = sizes.ample_z(costs, (1 - LIKELY) / 2)

    def excess(point: float) -> float:
        law = sizes.total(low * math.exp(point - 1), costs)
        return probit(law.chance_within(amount)) - probit(LIKELY)

    end = 1 + math.log(high / low)
    point = find_root(excess, 1, end, rtol=_Z_TOLERANCE / end)
    return low * math.exp(point - 1 + _Z_TOLERANCE)  # on the safe side of the root
