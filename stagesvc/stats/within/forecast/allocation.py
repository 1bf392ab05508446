"""In mid-study: the best use of a budget of further observations, from the variances alone."""

from collections.abc import Sequence

import numpy as np

from stagesvc.common import checks, limits
from stagesvc.common.names import ONE_WAY_FACTOR, counted
from stagesvc.stats.cost.division import on_unspent, share_out, shares
from stagesvc.stats.forecasts import Allocation, EffectPower
from stagesvc.stats.within.planning import power_at
from stagesvc.stats.within.results import WithinPlan


def allocate(
    plan: WithinPlan, counts: Sequence[int], variances: Sequence[float], budget: int, look: int
) -> Allocation:
    """Up to the present look. If paired, `counts` are of complete samples."""
    budget = checks.whole(budget, "budget", 0, limits.MAX_OBSERVATIONS)
    asked = [plan.required_size(variance, look) for variance in variances]
    lacking = [max(size - count, 0) for size, count in zip(asked, counts, strict=True)]
    completes, z, power = sum(lacking) <= budget, plan.z, plan.power
    if completes:
        is_last = look == plan.looks or not any(lacking)  # a complete look has stopped the study
        additional, warnings = lacking, _on_completion(is_last, budget - sum(lacking))
    else:
        used = np.array(list(map(min, counts, asked)), float)
        if plan.paired:
            sizes = used + budget // len(counts)
        else:
            most = used + [min(each, budget) for each in lacking]
            sizes = share_out(used, np.array(variances), most, budget)
        additional, warnings = (sizes - used).astype(int).tolist(), ()
        z = float(np.max(np.array(variances) / sizes))
        power = power_at(plan, plan.n0, z)
    return Allocation(
        budget=budget,
        groups=shares(plan.layout.cells, additional),
        completes=completes,
        n0=plan.n0,
        z=z,
        effects=(EffectPower(name=ONE_WAY_FACTOR, power=power),),
        warnings=warnings,
    )


def _on_completion(is_last: bool, spare: int) -> tuple[str, ...]:
    if is_last:
        return on_unspent(spare)
    left = f"{counted(spare, 'observation')} of this budget" if spare else "nothing"
    return (
        f"That leaves {left} for later looks. The study has its planned power only if it can go "
        "on to any that it asks for.",
    )
