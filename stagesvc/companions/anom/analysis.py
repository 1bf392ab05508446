"""The analysis of means (Nelson, Copeland & Wludyka): which groups stand out from the rest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from stagesvc.common.names import listing, quoted
from stagesvc.common.number_formatting import percent
from stagesvc.common.progress import Progress, silent
from stagesvc.companions import cautions
from stagesvc.companions.anom.law import RESOLVED_TAIL, largest_deviation
from stagesvc.companions.groups import Groups
from stagesvc.companions.laws.rearrange import Deals, lowest_tie, rearrange
from stagesvc.companions.laws.tails import SMALLEST_P, bounded, t_tail
from stagesvc.companions.methods import Family, Method, Settings
from stagesvc.companions.options import AnomKeywords, AnomName
from stagesvc.companions.results import Anom, AnomGroup
from stagesvc.companions.samples import Data
from stagesvc.companions.tests.outcome import Sampling
from stagesvc.numerics.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class _Lines:
    """The lines lie `below` and `above` standard errors from the center."""

    quantity: str
    center: float
    deviations: Floats
    errors: Floats
    below: float
    above: float
    p_value: float
    p_value_is_bound: bool = False
    sampling: Sampling | None = None


def _normal_lines(groups: Groups, settings: Settings, quantity: str = "mean") -> _Lines:
    variance = groups.pooled_fit().variance
    means = groups.relative(groups.offsets)
    center = float(np.average(means, weights=groups.sizes))
    errors = np.sqrt(variance * (1 / groups.sizes - 1 / groups.total))
    law = largest_deviation(tuple(sorted(groups.sizes.tolist())))
    largest = np.abs((means - center) / errors).max()
    p_value = float(law.tail(largest, groups.df))
    is_bound = groups.k > 2 and p_value < RESOLVED_TAIL
    h = float(law.point(settings.alpha, groups.df))
    return _Lines(
        quantity=quantity,
        center=groups.origin + center,
        deviations=means - center,
        errors=errors,
        below=h,
        above=h,
        p_value=_bonferroni_bound(largest, groups) if is_bound else p_value,
        p_value_is_bound=is_bound,
    )


def _bonferroni_bound(t: float, groups: Groups) -> float:
    """Raised to a power of ten, so that it stays a bound however it is printed."""
    bound = max(groups.k * float(t_tail(t, groups.df)), SMALLEST_P)
    return float(f"1e{math.ceil(math.log10(bound))}")


def _transformed_ranks_lines(groups: Groups, settings: Settings) -> _Lines:
    scores = special.ndtri(0.5 + groups.ranks / (2 * groups.total + 1))
    return _normal_lines(groups.with_values(scores), settings, "mean transformed rank")


def _ranks_lines(groups: Groups, settings: Settings) -> _Lines:
    return _permutation_lines(groups.with_values(groups.ranks), settings, "mean rank")


def _permutation_lines(
    groups: Groups, settings: Settings, quantity: str = "mean", *, sides: int = 1
) -> _Lines:
    """With two `sides`, each line has its own reference and half of alpha."""
    center = float(groups.values.mean())
    errors = groups.values.std(ddof=1) * np.sqrt(1 / groups.sizes - 1 / groups.total)

    def extremes(deals: Deals) -> Floats:
        standardized = deals.means() / errors[:, None]
        if sides == 1:
            return np.asarray(np.abs(standardized).max(axis=0))
        return np.stack([-standardized.min(axis=0), standardized.max(axis=0)])

    references = rearrange(groups, groups.values - center, extremes, settings, extra_work=groups.k)
    strongest = min(references, key=lambda reference: reference.p_value)
    return _Lines(
        quantity=quantity,
        center=groups.origin + center,
        deviations=groups.relative(groups.offsets) - center,
        errors=errors,
        below=references[0].critical_value(settings.alpha / sides),
        above=references[-1].critical_value(settings.alpha / sides),
        p_value=sides * strongest.p_value,
        sampling=strongest.sampling(settings.alpha, sides),
    )


_MOST_NAMED = 4
_VARIANCES = cautions.unequal_variances("compare with `method='games-howell'`")
_OUTLIERS = cautions.outliers("`method='anomr'`")
_SKEWNESS = cautions.skewness("Use `method='panom-asymmetric'`.")

METHODS: dict[AnomName, Method[_Lines]] = {
    "anom": Method(
        "the analysis of means",
        _normal_lines,
        (_VARIANCES, _OUTLIERS, _SKEWNESS, cautions.constant_groups),
    ),
    "anomr": Method("the analysis of mean ranks", _ranks_lines, (_VARIANCES,)),
    "anomtr": Method("the analysis of transformed ranks", _transformed_ranks_lines, (_VARIANCES,)),
    "panom": Method(
        "the permutation analysis of means", _permutation_lines, (_VARIANCES, _OUTLIERS)
    ),
    "panom-asymmetric": Method(
        "the asymmetric permutation analysis of means",
        partial(_permutation_lines, sides=2),
        (_VARIANCES, _OUTLIERS),
    ),
}
_FAMILY = Family(methods=METHODS, keywords=AnomKeywords, key="method")


def anom(data: Data, keywords: AnomKeywords, progress: Progress = silent) -> Anom:
    """Draw decision lines around the overall level, and find the groups strictly outside them.

    >>> chart = anom({"a": [1, 2, 3], "b": [2, 3, 4], "c": [4, 5, 6]}, {})
    >>> [group.name for group in chart.groups if group.outside]
    ['c']
    """
    run = _FAMILY.apply(data, keywords, progress)
    settings, groups, lines, unsafe = run.settings, run.groups, run.outcome, run.unsafe
    charted = tuple(_charted(groups, lines, index) for index in range(groups.k))
    high = [g.name for g, d in zip(charted, lines.deviations, strict=True) if g.outside and d > 0]
    low = [group.name for group in charted if group.outside and group.name not in high]
    p_value, is_bound = bounded(lines.p_value)
    sampling = lines.sampling or Sampling()
    return Anom(
        method=run.name,
        title=run.title,
        conclusion=cautions.qualified(_conclusion(high, low, settings.alpha), unsafe),
        alpha=settings.alpha,
        quantity=lines.quantity,
        center=lines.center,
        groups=charted,
        p_value=p_value,
        p_value_is_bound=is_bound or lines.p_value_is_bound,
        critical_value=None if lines.sampling else lines.above,
        exact=sampling.exact,
        seed=sampling.seed,
        draws=sampling.draws,
        p_value_se=sampling.p_value_se,
        warnings=(*run.missing, *unsafe, *sampling.warnings),
    )


def _charted(groups: Groups, lines: _Lines, index: int) -> AnomGroup:
    deviation, error = float(lines.deviations[index]), float(lines.errors[index])
    lower, upper = lines.center - lines.below * error, lines.center + lines.above * error
    outside = lowest_tie(abs(deviation) / error) > (lines.above if deviation > 0 else lines.below)
    value = lines.center + deviation
    return AnomGroup(
        name=groups.names[index],
        count=int(groups.sizes[index]),
        # A group that ties with its line must not seem, by rounding, to lie past it.
        value=value if outside else min(max(value, lower), upper),
        lower=lower,
        upper=upper,
        outside=outside,
    )


def _conclusion(above: Sequence[str], below: Sequence[str], alpha: float) -> str:
    findings = [
        f"{listing([quoted(name) for name in names], _MOST_NAMED)} "
        f"{'lies' if len(names) == 1 else 'lie'} {side}"
        for names, side in ((above, "above the upper line"), (below, "below the lower line"))
        if names
    ]
    if not findings:
        return (
            f"Every group lies within its decision lines at the {percent(alpha)} level, "
            "which is no proof that the groups are equal."
        )
    return (
        f"Not all groups match the overall level: {', and '.join(findings)}; if all were equal, "
        f"some group would fall outside about {percent(alpha)} of the time."
    )
