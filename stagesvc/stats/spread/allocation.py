"""In mid-study: the best use of a budget of further observations, from the variances alone."""

from collections.abc import Sequence

import numpy as np

from stagesvc.common import checks, limits
from stagesvc.common.names import counted, listing, quoted
from stagesvc.errors import ConflictError, InputError
from stagesvc.stats.cost.division import on_unspent, share_out, shares
from stagesvc.stats.forecasts import Allocation
from stagesvc.stats.sizes import required_size
from stagesvc.stats.spread.deciding.weights import cut_short_n0, single_stage_z
from stagesvc.stats.spread.planning import effects_at, powers_of
from stagesvc.stats.spread.results import Plan


def allocate(
    plan: Plan, counts: Sequence[int], variances: Sequence[float], budget: int
) -> Allocation:
    """`counts` are the observations on hand and `variances` those of the first stage, by group."""
    budget = checks.whole(budget, "budget", 0, limits.MAX_OBSERVATIONS)
    names = plan.layout.cells
    _check_stage_one(names, counts, variances, plan.n0)
    lacking = [
        max(required_size(variance, plan.z, plan.n0) - int(count), 0)
        for count, variance in zip(counts, variances, strict=True)
    ]
    if sum(lacking) <= budget:
        return Allocation(
            budget=budget,
            groups=shares(names, lacking),
            completes=True,
            n0=plan.n0,
            z=plan.z,
            effects=powers_of(plan.effects),
            warnings=on_unspent(budget - sum(lacking)),
        )

    on_hand, scatter = np.array(counts, float), np.array(variances, float)
    most = on_hand + [min(each, budget) for each in lacking]
    # A group left at n₀ would shorten every group's first stage, so those groups come first.
    start = np.maximum(on_hand, plan.n0 + 1)
    urgent = int(np.sum(start - on_hand))
    if urgent <= budget:
        sizes = share_out(start, scatter, most, budget - urgent)
        warnings: tuple[str, ...] = ()
    else:
        warnings = (_shorter_first_stage(plan.n0, urgent),)
        sizes = share_out(on_hand, scatter, most, budget)
    n0, z = int(cut_short_n0(sizes, plan.n0)), float(single_stage_z(scatter, sizes))
    return Allocation(
        budget=budget,
        groups=shares(names, sizes - on_hand),
        completes=False,
        n0=n0,
        z=z,
        effects=powers_of(effects_at(plan, n0, z)),
        warnings=warnings,
    )


def _check_stage_one(
    names: Sequence[str], counts: Sequence[int], variances: Sequence[float], n0: int
) -> None:
    if short := [quoted(name) for name, count in zip(names, counts, strict=True) if count < n0]:
        raise ConflictError(
            f"`budget` needs every group's first {n0:,} values, which are not yet in for "
            f"{listing(short)}. Finish stage one first.",
            field="budget",
        )
    if flat := [quoted(name) for name, s2 in zip(names, variances, strict=True) if s2 <= 0]:
        raise ConflictError(
            f"`budget` cannot be divided: the first stage does not vary in {listing(flat)}. "
            "Correct those values, or start again with a finer instrument.",
            field="budget",
        )


def _shorter_first_stage(n0: int, urgent: int) -> str:
    if n0 == limits.MIN_N0:
        raise InputError(
            f"No decision is possible until every group has {n0 + 1} values. "
            f"Give `budget={urgent}` or more.",
            field="budget",
        )
    return (
        f"With fewer than {counted(urgent, 'more observation')}, some group stays at {n0:,} "
        f"values, so a decision would take the first {n0 - 1:,} of every group as its first stage. "
        "That changes the variances, so the power given here is approximate."
    )
