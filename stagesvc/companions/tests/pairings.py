"""Proschan and Follmann's two-group tests, which average a paired test over all pairings.

The difference is the second group's mean minus the first's.
"""

from dataclasses import replace

import numpy as np

from stagesvc.companions.groups import Groups
from stagesvc.companions.laws.rearrange import TIE, draws_for, enumerated, sampled, shuffles
from stagesvc.companions.laws.tails import t_point, t_tail
from stagesvc.companions.methods import Settings
from stagesvc.companions.tests.normal_theory import OTHER_TESTS
from stagesvc.companions.tests.outcome import Outcome, Significance
from stagesvc.errors import InputError
from stagesvc.numerics.arrays import Floats

_MOST_FOR_EXACT = 20


def all_pairings_t(groups: Groups, settings: Settings) -> Outcome:
    difference = _difference(groups)
    groups.require_own_variances(*OTHER_TESTS, constant_allowed=1)
    statistic = difference / np.sqrt((groups.variances / groups.sizes).sum())
    df = int(groups.sizes.min()) - 1
    significance = Significance(
        statistic=float(statistic),
        df=(df,),
        p_value=float(t_tail(statistic, df)),
        critical_value=float(t_point(settings.alpha, df)),
    )
    return Outcome(significance, groups.means, details={"difference": difference})


def scramble_relabel(groups: Groups, settings: Settings) -> Outcome:
    """Swapping j random pairs sets j random values of one group against j of the other.

    So only those subsets matter, and not the pairing. Dropping values of the larger group at
    random leaves its subsets as random as before, and grouping them by r makes them r times as big.
    """
    difference = _difference(groups)
    small, large = sorted(range(2), key=lambda index: (groups.sizes[index], groups.names[index]))
    samples = np.split(groups.values, groups.starts[1:])
    ratio = _grouping_ratio(len(samples[small]), len(samples[large]), settings)
    x, y = samples[small], samples[large] / ratio
    tolerance = TIE * float(groups.values.std())
    sampling = enumerated(2.0 ** (1 - len(x)), settings.alpha)
    if len(y) <= _MOST_FOR_EXACT:
        tails = _exact_tails(x, y, ratio, tolerance)
    else:
        draws = draws_for(groups.total, settings)
        tails = _sampled_tails(x, y, ratio, tolerance, draws, settings)
        drawn = sampled(min(tails), 2, draws, settings.seed, settings.alpha)
        sampling = replace(drawn, warnings=sampling.warnings or drawn.warnings)
    lower, upper = tails if large == 1 else tails[::-1]
    details: dict[str, float | str] = {"p_lower": lower, "p_upper": upper}
    if len(x) < len(y):
        details["balance"] = "group" if ratio > 1 else "drop"
    significance = Significance(
        statistic=difference, p_value=2 * min(tails), critical_value=None, sampling=sampling
    )
    return Outcome(
        significance, groups.means, details=details, warnings=_waste(len(x), len(y), ratio)
    )


def _difference(groups: Groups) -> float:
    if groups.k != 2:
        raise InputError(
            f"This test compares two groups, and the data have {groups.k}. "
            "Keep two, or use the test that describe suggests.",
            field="test",
        )
    first, second = groups.relative(groups.offsets)
    return float(second - first)


def _grouping_ratio(fewer: int, more: int, settings: Settings) -> int:
    if settings.balance == "group" and more % fewer:
        raise InputError(
            f"`balance` group needs one group's size to be a multiple of the other's, not "
            f"{fewer:,} and {more:,}. Use `balance` drop.",
            field="balance",
        )
    return 1 if settings.balance == "drop" or more % fewer else more // fewer


def _waste(fewer: int, more: int, ratio: int) -> tuple[str, ...]:
    if more < 1.5 * fewer * ratio:
        return ()
    return (
        f"Each pairing leaves out {more - fewer:,} of the larger group's {more:,} values, which "
        "costs power. Dropping is meant for nearly equal sizes; see `test='permutation-welch'`.",
    )


def _exact_tails(x: Floats, y: Floats, ratio: int, tolerance: float) -> tuple[float, float]:
    """The chances that the swapped part of y is at least, and at most, that of x."""
    y_sums = _subset_sums(y, len(x) * ratio)
    lower = upper = 0.0
    for swapped, from_x in enumerate(_subset_sums(x, len(x))):
        from_y = y_sums[swapped * ratio]
        weight = 1 / (2 ** len(x) * len(from_y))
        lower += weight * int(np.searchsorted(from_x, from_y + tolerance, side="right").sum())
        upper += weight * int(np.searchsorted(from_y, from_x + tolerance, side="right").sum())
    return min(lower, 1.0), min(upper, 1.0)


def _subset_sums(values: Floats, largest: int) -> list[Floats]:
    """The sorted sums of all subsets, by the size of the subset."""
    sums = [np.zeros(1), *[np.empty(0)] * largest]
    for value in values:
        for size in range(largest, 0, -1):
            sums[size] = np.concatenate([sums[size], sums[size - 1] + value])
    return [np.sort(of_size) for of_size in sums]


def _sampled_tails(
    x: Floats, y: Floats, ratio: int, tolerance: float, draws: int, settings: Settings
) -> tuple[float, float]:
    rng = np.random.default_rng(settings.seed)
    lower = upper = done = 0
    for y_rows in shuffles(y, draws, rng):
        x_rows = np.concatenate(list(shuffles(x, len(y_rows), rng)))
        swapped = rng.binomial(len(x), 0.5, size=(len(y_rows), 1))
        gains = y_rows.sum(axis=1, where=np.arange(len(y)) < swapped * ratio)
        gains -= x_rows.sum(axis=1, where=np.arange(len(x)) < swapped)
        lower += int((gains >= -tolerance).sum())
        upper += int((gains <= tolerance).sum())
        done += len(y_rows)
        settings.progress(done, draws)
    return (1 + lower) / (1 + draws), (1 + upper) / (1 + draws)
