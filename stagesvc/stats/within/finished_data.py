"""Two one-sided tests on data that had no plan: Welch's for each comparison, or paired t tests."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from stagesvc.common.names import listing, quoted
from stagesvc.errors import InputError
from stagesvc.numerics.arrays import Floats, Indices
from stagesvc.stats.design import check_layout
from stagesvc.stats.question import Request, Samples
from stagesvc.stats.sizes import first_stage_variance
from stagesvc.stats.within import cautions
from stagesvc.stats.within.comparisons import (
    Comparisons,
    differences_of_means,
    pairs_of,
    variances_of_differences,
)
from stagesvc.stats.within.decision import decision_from, summary
from stagesvc.stats.within.design import check_criterion
from stagesvc.stats.within.results import WithinDecision


def analyze(data: Mapping[str, Sequence[float]], request: Request) -> WithinDecision:
    layout = check_layout(list(data), None)
    criterion, names = check_criterion(request, layout), layout.cells
    _check_sizes(data, criterion.paired)
    samples = [criterion.analysed_values(name, values) for name, values in data.items()]
    a, b = pairs_of(criterion, names)
    variances = [first_stage_variance(sorted(values)) for values in samples]
    if criterion.paired:
        squares = variances_of_differences(criterion, names, samples) / len(samples[0])
        df = np.full(len(a), len(samples[0]) - 1.0)
    else:
        squares, df = _welch(samples, np.array(variances), a, b)
    found = Comparisons(
        bounds=criterion.bounds,
        a=a,
        b=b,
        estimates=differences_of_means(samples, a, b),
        h=np.sqrt(squares),
        df=df,
        constant=np.asarray(-special.stdtrit(df, criterion.alpha)),
        different_constant=np.asarray(
            -special.stdtrit(df, criterion.level_of_different(len(names)))
        ),
    )
    groups = [
        summary(criterion, name, values, 0, None if criterion.paired else variance)
        for name, values, variance in zip(names, samples, variances, strict=True)
    ]
    return decision_from(
        criterion,
        groups,
        found,
        lambda rows: special.stdtr(df[rows], -found.scores[rows]),
        procedure="finished_data",
        look=1,
        looks=1,
        n0=0,
        warnings=(
            *cautions.on_no_scatter(criterion, groups, found),
            *cautions.on_assumptions(criterion, names, list(data.values()), samples, None),
        ),
    )


def _welch(samples: Samples, variances: Floats, a: Indices, b: Indices) -> tuple[Floats, Floats]:
    """The variance of each difference, and Satterthwaite's degrees of freedom."""
    counts = np.array([len(values) for values in samples])
    of_means = variances / counts
    squares = of_means[a] + of_means[b]
    share = np.divide(of_means[a], squares, out=np.full_like(squares, 0.5), where=squares > 0)
    return squares, 1 / (share**2 / (counts[a] - 1) + (1 - share) ** 2 / (counts[b] - 1))


def _check_sizes(data: Mapping[str, Sequence[float]], paired: bool) -> None:
    if paired and len(set(map(len, data.values()))) > 1:
        sizes = listing([f"{quoted(name)} has {len(values):,}" for name, values in data.items()])
        raise InputError(
            f"`paired` needs one value of each sample in every group, but {sizes}. Give the "
            "groups' values in step, with a missing one marked as such.",
            field="data",
        )
    if lone := [quoted(name) for name, values in data.items() if len(values) < 2]:
        raise InputError(
            f"Every group needs at least two values, and {listing(lone)} "
            f"{'has' if len(lone) == 1 else 'have'} only one.",
            field="data",
        )
