"""Going through a study's looks in order, to the one at which it stands."""

from dataclasses import dataclass

import numpy as np

from stagesvc.common.limits import MIN_N0
from stagesvc.common.names import counted, listing, quoted
from stagesvc.errors import InputError
from stagesvc.numerics.arrays import Floats
from stagesvc.stats.question import Samples
from stagesvc.stats.sizes import first_stage_variance
from stagesvc.stats.within.comparisons import (
    Comparisons,
    differences_of_means,
    pairs_of,
    variances_of_differences,
)
from stagesvc.stats.within.constants import Pivot
from stagesvc.stats.within.results import WithinPlan


@dataclass(frozen=True)
class Look:
    number: int
    is_complete: bool
    n0: int
    variances: Floats
    """Of the first stage: for each group, or if paired for each comparison."""
    used: Samples
    """Each group's values that count at this look, on the scale analysed."""
    comparisons: Comparisons


def paired_variance(plan: WithinPlan, first_stages: Samples) -> float:
    """The largest of any comparison, which sets the number of samples."""
    return float(_variances(plan, _analysed(plan, first_stages), plan.n0).max())


def look_reached(plan: WithinPlan, recorded: Samples) -> Look:
    """The first look that is incomplete or decisive, or else the last."""
    samples = _analysed(plan, recorded)
    n0 = min(plan.n0, _fewest_values(plan, samples))
    variances = _variances(plan, samples, n0)
    # A first stage that is cut short leaves standing the sizes that were already asked for.
    sizing = [
        0.0 if len(values) < plan.n0 else first_stage_variance(values[: plan.n0])
        for values in samples
    ]
    if plan.paired:
        sizing = [float(variances.max())] * len(samples)
    constant, different_constant = _constants(plan, n0)
    a, b = pairs_of(plan, plan.layout.cells)
    for number in range(1, plan.looks + 1):
        asked = [plan.required_size(variance, number) for variance in sizing]
        used = [values[:size] for values, size in zip(samples, asked, strict=True)]
        counts = [len(values) for values in used]
        if plan.paired:
            squares = variances / counts[0]
        else:
            squares = np.maximum((variances / counts)[a], (variances / counts)[b])
        comparisons = Comparisons(
            bounds=plan.bounds,
            a=a,
            b=b,
            estimates=differences_of_means(used, a, b),
            h=np.sqrt(squares),
            df=n0 - 1,
            constant=constant,
            different_constant=different_constant,
        )
        if counts != asked or comparisons.verdict != "inconclusive":
            break
    return Look(number, counts == asked, n0, variances, used, comparisons)


def _analysed(plan: WithinPlan, samples: Samples) -> Samples:
    return [plan.analysed_values(*each) for each in zip(plan.layout.cells, samples, strict=True)]


def _variances(plan: WithinPlan, samples: Samples, n0: int) -> Floats:
    firsts = [values[:n0] for values in samples]
    if plan.paired:
        return variances_of_differences(plan, plan.layout.cells, firsts)
    return np.array([first_stage_variance(values) for values in firsts])


def _constants(plan: WithinPlan, n0: int) -> tuple[float, float]:
    if n0 == plan.n0:
        return plan.constant, plan.different_constant
    point = Pivot(n0 - 1, plan.paired, plan.looks).upper_point
    return point(plan.alpha), point(plan.level_of_different(plan.layout.size))


def _fewest_values(plan: WithinPlan, samples: Samples) -> int:
    if (fewest := min(map(len, samples))) >= MIN_N0:
        return fewest
    short = [
        f"{quoted(name)} has {len(values) or 'none'}"
        for name, values in zip(plan.layout.cells, samples, strict=True)
        if len(values) < MIN_N0
    ]
    lack = (
        f"complete samples, and the study has {counted(fewest, 'complete sample')}"
        if plan.paired
        else f"values in every group, but {listing(short)}"
    )
    raise InputError(f"A decision needs at least {MIN_N0} {lack}. Measure more first.")
