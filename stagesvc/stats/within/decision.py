"""The decision on a planned study, and the shape that finished data share with it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stagesvc.common.names import ONE_WAY_FACTOR
from stagesvc.numerics.arrays import Floats, Indices
from stagesvc.stats.forecasts import EffectPower
from stagesvc.stats.question import Prospect, Samples, verdict_of
from stagesvc.stats.within import cautions
from stagesvc.stats.within.comparisons import Comparisons
from stagesvc.stats.within.constants import Pivot
from stagesvc.stats.within.criterion import Criterion
from stagesvc.stats.within.looks import Look, look_reached
from stagesvc.stats.within.planning import power_at
from stagesvc.stats.within.results import (
    SMALLEST_P,
    VerdictCounts,
    WithinComparison,
    WithinDecision,
    WithinGroup,
    WithinPlan,
)
from stagesvc.stats.within.wording import statement
from stagesvc.version import __version__

_MOST_STORED = 500
_STORED_OF_MORE = 100


def decide(plan: WithinPlan, samples: Samples, unit: str | None = None) -> WithinDecision:
    """`samples` has each group's values in the order recorded; if paired, they are in step."""
    look, names = look_reached(plan, samples), plan.layout.cells
    pivot = Pivot(look.n0 - 1, plan.paired, plan.looks)
    variances = [None] * len(names) if plan.paired else look.variances.tolist()
    groups = [
        summary(plan, name, used, len(values) - len(used), variance)
        for name, values, used, variance in zip(names, samples, look.used, variances, strict=True)
    ]
    recorded = [values[: group.count] for values, group in zip(samples, groups, strict=True)]
    warnings = [
        *([] if look.is_complete else cautions.on_cutting_short(plan, look.n0, _power(plan, look))),
        *cautions.on_no_scatter(plan, groups, look.comparisons),
        *cautions.on_assumptions(plan, names, recorded, look.used, look.n0),
    ]
    return decision_from(
        plan,
        groups,
        look.comparisons,
        lambda rows: pivot.tail(look.comparisons.scores[rows]),
        procedure="two_stage",
        look=look.number,
        looks=plan.looks,
        n0=look.n0,
        cut_short=not look.is_complete,
        unit=unit,
        warnings=tuple(warnings),
    )


def prospect(plan: WithinPlan, samples: Samples) -> Prospect:
    look = look_reached(plan, samples)
    powers = (EffectPower(name=ONE_WAY_FACTOR, power=_power(plan, look)),)
    if look.is_complete:
        return Prospect("two_stage", plan.n0, plan.z, powers, (plan.power,))
    z = float(look.comparisons.h.max()) ** 2
    return Prospect("single_stage", look.n0, z, powers, (plan.power,))


def _power(plan: WithinPlan, look: Look) -> float:
    h = look.comparisons.h
    if not h.min():
        return 0.0
    return plan.power if look.is_complete else power_at(plan, look.n0, float(h.max()) ** 2)


def summary(
    criterion: Criterion, name: str, used: Sequence[float], surplus: int, variance: float | None
) -> WithinGroup:
    origin = min(used)
    offset = math.fsum(value - origin for value in used) / len(used)
    squares = math.fsum((value - origin - offset) ** 2 for value in used)
    return WithinGroup(
        name=name,
        count=len(used),
        surplus=surplus,
        mean=criterion.reported(origin + offset),
        sd=criterion.reported(math.sqrt(squares / (len(used) - 1))),
        variance=variance,
    )


def decision_from(
    criterion: Criterion,
    groups: Sequence[WithinGroup],
    found: Comparisons,
    p_values: Callable[[Indices], Floats],
    **details: Any,
) -> WithinDecision:
    """`p_values` gives those of the chosen comparisons."""
    equivalent, different = found.equivalent, found.different
    rows = np.arange(len(found.a))
    if len(rows) > _MOST_STORED:
        rows = np.sort(np.lexsort((found.scores, ~different, equivalent))[:_STORED_OF_MORE])
    df, c, g = np.broadcast_arrays(found.df, found.constant, found.different_constant, found.h)[:3]

    def comparison(row: int, p: float) -> WithinComparison:
        estimate, h = float(found.estimates[row]), float(found.h[row])
        low, high = (criterion.reported(estimate + side * float(c[row]) * h) for side in (-1, 1))
        return WithinComparison(
            a=groups[found.a[row]].name,
            b=groups[found.b[row]].name,
            estimate=criterion.reported(estimate),
            interval=(low, high) if h else None,
            p_equivalence=min(max(p, SMALLEST_P), 1.0) if h else None,
            verdict=verdict_of(equivalent[row], different[row]),
            h=h,
            df=float(df[row]),
            constant=float(c[row]),
            different_constant=float(g[row]),
        )

    comparisons = tuple(map(comparison, rows.tolist(), p_values(rows).tolist()))
    counts = VerdictCounts(
        equivalent=int(equivalent.sum()),
        different=int(different.sum()),
        inconclusive=int(np.sum(~equivalent & ~different)),
    )
    decision = WithinDecision(
        **vars(Criterion.of(criterion)),
        verdict=found.verdict,
        groups=tuple(groups),
        comparisons=comparisons,
        counts=counts,
        conclusions=(),
        version=__version__,
        **details,
    )
    return replace(decision, conclusions=(statement(decision),))
