"""Checks of the method's assumptions, as warnings in plain words. They never change a verdict.

Every kind of warning shares one small chance of a false alarm among all the groups.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stagesvc.common.names import counted, named_groups
from stagesvc.numerics.arrays import Floats
from stagesvc.stats.diagnostics.outliers import Suspect, describe_suspect, find_suspects

FALSE_ALARMS_A_CHECK = 0.004
_MOST_SUSPECTS_SHOWN = 5
_RATIOS = (
    " Positive values with a long upper tail are usually better compared by their logarithms: "
    "state the limit as a ratio, with `within_ratio`."
)


@dataclass(frozen=True)
class _Sample:
    """A group's values in order, without its suspects, with mean 0 and mean square 1."""

    name: str
    values: Floats
    first_stage: int


@dataclass(frozen=True)
class _Evidence:
    score: float
    """Standard normal when the assumption holds."""
    size: float
    """Of the departure, with the score's sign."""


@dataclass(frozen=True)
class _Check:
    measure: Callable[[_Sample], _Evidence | None]
    least_size: float
    """Large samples prove departures that are too small to matter."""
    warning: str


class Series:
    """Each group's values as they were recorded. A subclass speaks for values made from those."""

    are_recorded = True
    are_independent = True

    def named(self, names: list[str]) -> str:
        return named_groups(names)

    def suspects(self, name: str, values: list[float], false_alarms: float) -> list[Suspect]:
        return find_suspects(values, false_alarms=false_alarms)

    def describe(self, suspect: Suspect, name: str) -> str:
        return describe_suspect(suspect, name)


def check_assumptions(
    names: Sequence[str], samples: Sequence[ArrayLike], n0: int | None, series: Series | None = None
) -> tuple[str, ...]:
    """`samples` are the values used, in the order recorded; with no `n0`, in no known order."""
    series = series or Series()
    arrays = [np.asarray(sample, dtype=float) for sample in samples]
    suspects: list[tuple[str, Suspect]] = []
    cleaned = []
    for name, values in zip(names, arrays, strict=True):
        found = series.suspects(name, values.tolist(), FALSE_ALARMS_A_CHECK / len(names))
        suspects += [(name, suspect) for suspect in found]
        if standardized := _standardize(name, values, n0 or 0, found):
            cleaned.append(standardized)
    suits_ratios = series.are_recorded and min(values.min() for values in arrays) > 0
    suits_ratios = suits_ratios and sum(np.mean(each.values**3) for each in cleaned) > 0
    return (
        *_describe_suspects(suspects, series),
        *(
            check.warning.format(where=where, ratios=_RATIOS if suits_ratios else "")
            for check in _CHECKS + (_CHECKS_OF_ORDER if n0 else ())
            if (where := _where(check, cleaned, series))
        ),
    )


def _standardize(name: str, values: Floats, n0: int, suspects: list[Suspect]) -> _Sample | None:
    indices = [suspect.index for suspect in suspects]
    kept = np.delete(values, indices)
    if not (extent := np.ptp(kept)):
        return None
    kept = (kept - kept[0]) / extent  # fourth powers of the raw values could overflow
    return _Sample(name, (kept - kept.mean()) / kept.std(), n0 - sum(i < n0 for i in indices))


def _describe_suspects(suspects: list[tuple[str, Suspect]], series: Series) -> list[str]:
    slips_first = sorted(suspects, key=lambda found: found[1].meant is None)
    shown, rest = slips_first[:_MOST_SUSPECTS_SHOWN], slips_first[_MOST_SUSPECTS_SHOWN:]
    warnings = list(dict.fromkeys(series.describe(suspect, name) for name, suspect in shown))
    if rest:
        warnings.append(
            f"The same holds for {counted(len(rest), 'more value')}, in "
            f"{series.named(list(dict.fromkeys(name for name, _ in rest)))}. So many suspect "
            "values suggest mixed units, a faulty instrument or data that are far from normal."
        )
    return warnings


def _where(check: _Check, samples: list[_Sample], series: Series) -> str | None:
    """The groups that fail the check; small groups may fail it only together."""
    evidence = {each.name: found for each in samples if (found := check.measure(each))}
    if not evidence:
        return None

    def is_clear(score: float, size: float, false_alarms: float) -> bool:
        return abs(size) >= check.least_size and abs(score) > _normal_score(false_alarms / 2)

    share = FALSE_ALARMS_A_CHECK / 2
    failing = [n for n, e in evidence.items() if is_clear(e.score, e.size, share / len(evidence))]
    if failing:
        return series.named(failing)
    if not series.are_independent:
        return None
    score = sum(each.score for each in evidence.values()) / math.sqrt(len(evidence))
    size = sum(each.size for each in evidence.values()) / len(evidence)
    return "the groups taken together" if is_clear(score, size, share) else None


def _skewness(sample: _Sample) -> _Evidence | None:
    """D'Agostino's test."""
    if (n := len(sample.values)) < 8:
        return None
    skewness = float(sample.values**2 @ sample.values) / n
    y = skewness * math.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    beta = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w2 = math.sqrt(2 * (beta - 1)) - 1
    score = math.asinh(y * math.sqrt((w2 - 1) / 2)) / math.sqrt(math.log(w2) / 2)
    return _Evidence(score, skewness)


def _heavy_tails(sample: _Sample) -> _Evidence | None:
    """Anscombe and Glynn's test. Light tails do the method no harm, so they have no size."""
    if (n := len(sample.values)) < 20:
        return None
    squares = sample.values**2
    excess = float(squares @ squares) / n - 3 * (n - 1) / (n + 1)
    x = excess / math.sqrt(24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5)))
    skew = 6 * (n * n - 5 * n + 2) / ((n + 7) * (n + 9))
    skew *= math.sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)))
    a = 6 + 8 / skew * (2 / skew + math.sqrt(1 + 4 / skew**2))
    ratio = (1 - 2 / a) / max(1 + x * math.sqrt(2 / (a - 4)), 1e-3)
    score = (1 - 2 / (9 * a) - math.cbrt(ratio)) / math.sqrt(2 / (9 * a))
    return _Evidence(score, max(excess, 0.0))


def _trend(sample: _Sample) -> _Evidence | None:
    return _correlation(sample.values, np.arange(len(sample.values), dtype=float))


def _shift_between_stages(sample: _Sample) -> _Evidence | None:
    if not 0 < sample.first_stage < len(sample.values):
        return None
    is_later = np.arange(len(sample.values)) >= sample.first_stage
    return _correlation(sample.values, is_later.astype(float))


def _correlation(values: Floats, time: Floats) -> _Evidence | None:
    if (df := len(values) - 2) < 2:
        return None
    r = float(values @ (time - time.mean())) / (len(values) * float(time.std()))
    tail = float(special.betainc(df / 2, 0.5, max(1 - r * r, 0.0))) / 2
    return _Evidence(math.copysign(_normal_score(tail), r), r)


def _scatter_between_stages(sample: _Sample) -> _Evidence | None:
    """The F test; the size is the logarithm of the ratio of the standard deviations."""
    first, later = np.split(sample.values, [sample.first_stage])
    if min(len(first), len(later)) < 5 or not (np.ptp(first) and np.ptp(later)):
        return None
    before, after = (max(float(stage.var(ddof=1)), 1e-100) for stage in (first, later))
    arguments = (len(later) - 1, len(first) - 1, after / before)
    below, above = float(special.fdtr(*arguments)), float(special.fdtrc(*arguments))
    score = math.copysign(_normal_score(min(below, above)), below - above)
    return _Evidence(score, math.log(after / before) / 2)


def _normal_score(tail: float) -> float:
    return -float(special.ndtri(max(tail, 1e-300)))


_CHECKS = (
    _Check(
        _skewness,
        0.7,
        "The values are clearly skewed in {where}. The method assumes normal data, so its error "
        "rates hold only roughly.{ratios}",
    ),
    _Check(
        _heavy_tails,
        1.5,
        "Values far from the rest are clearly more common in {where} than in normal data, which "
        "the method assumes. Its error rates hold only roughly.",
    ),
)
_CHECKS_OF_ORDER = (
    _Check(
        _trend,
        0.0,
        "In {where}, the values rise or fall with the order of recording. Either something drifted "
        "during the study, or the values were sorted before they were entered. The method assumes "
        "neither, so the verdict may be wrong.",
    ),
    _Check(
        _shift_between_stages,
        0.0,
        "In {where}, the later values run higher or lower than the first stage. The method assumes "
        "that nothing changes between the stages: look for a new batch, instrument or operator.",
    ),
    _Check(
        _scatter_between_stages,
        math.log(2),
        "The scatter of the values changed after the first stage in {where}. The method takes its "
        "precision from the first stage, so its error rates may not hold.",
    ),
)
