"""Step-down comparisons at Welsch's levels: two groups differ when no accepted set holds both.

A set is accepted if it, or any set around it, passes its test. So its adjusted p-value is the
largest of theirs, and all sets of one size can be tested at once.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from stagesvc.common.progress import silent
from stagesvc.companions.comparisons.pairwise import OTHER_METHODS, PairOutcome, all_pairs
from stagesvc.companions.groups import Fit, Groups, between_squares
from stagesvc.companions.laws.studentized import largest_pair
from stagesvc.companions.laws.tails import f_tail, sidak
from stagesvc.companions.methods import Settings
from stagesvc.companions.tests import robust
from stagesvc.companions.tests.james import JamesSeries
from stagesvc.errors import LimitError
from stagesvc.numerics.arrays import Floats, Indices

MOST_GROUPS_FOR_ALL_SUBSETS = 16

SetTest = Callable[[Indices], Floats]
"""The p-values of sets of one size, given as columns of group indices."""
_Step = tuple[Indices, Floats, Floats]
"""Sets of one size, their adjusted p-values, and the largest such p-value of a set around each."""

_DOUBTFUL_RUNS = (
    "With unequal sizes or variances, testing only runs of ordered means can assert a difference "
    "that is in doubt."
)


def multiple_range(groups: Groups, settings: Settings) -> PairOutcome:
    fit = _fit(groups, settings)

    def test(sets: Indices) -> Floats:
        errors = np.sqrt(fit.variance * (1 / groups.sizes[sets[[0, -1]]]).sum(axis=0))
        t = np.abs(groups.gaps(fit.offsets, sets[-1], sets[0])) / errors
        return largest_pair(len(sets)).tail(t, groups.df)

    warning = (
        "The multiple range test is made for groups of one size; with these it can miss a clear "
        "difference or assert a doubtful one. Use `method='tukey-kramer'`."
    )
    outcome = _step_down(groups, fit.offsets, fit.quantity, test, settings)
    return replace(outcome, warnings=(warning,) if np.ptp(groups.sizes) else ())


def multiple_f(groups: Groups, settings: Settings) -> PairOutcome:
    fit = _fit(groups, settings)

    def test(sets: Indices) -> Floats:
        between = between_squares(groups.sizes[sets], groups.gaps(fit.offsets, sets, sets[:1]))
        return f_tail(between / (len(sets) - 1) / fit.variance, len(sets) - 1, groups.df)

    outcome = _step_down(groups, fit.offsets, fit.quantity, test, settings)
    return _doubt_runs(outcome, groups, test, settings) if np.ptp(groups.sizes) else outcome


def multiple_james(groups: Groups, settings: Settings) -> PairOutcome:
    groups.require_own_variances(*OTHER_METHODS)

    def test(sets: Indices) -> Floats:
        weights = (groups.sizes / groups.variances)[sets]
        statistics = between_squares(weights, groups.gaps(groups.offsets, sets, sets[:1]))
        return JamesSeries(weights, groups.sizes[sets] - 1).tail(statistics)

    outcome = _step_down(groups, groups.offsets, "mean", test, settings)
    return _doubt_runs(outcome, groups, test, settings)


def _fit(groups: Groups, settings: Settings) -> Fit:
    return robust.huber_fit(groups) if settings.huber else groups.pooled_fit()


def _step_down(
    groups: Groups, offsets: Floats, quantity: str, test: SetTest, settings: Settings
) -> PairOutcome:
    k = groups.k
    if settings.all_subsets and k > MOST_GROUPS_FOR_ALL_SUBSETS:
        raise LimitError(
            f"`all_subsets` takes at most {MOST_GROUPS_FOR_ALL_SUBSETS} groups, and the data have "
            f"{k}. Drop it, or use `method='games-howell'`.",
            field="all_subsets",
        )

    def adjusted(sets: Indices) -> Floats:
        return test(sets) if len(sets) >= k - 1 else sidak(test(sets), k / len(sets))

    order = _ascending(groups, offsets)
    steps = _subsets(order, adjusted) if settings.all_subsets else _runs(order, adjusted)
    p_values, accepted = np.zeros((k, k)), []
    for done, (sets, closed, around) in enumerate(steps, 1):
        accepted += list(sets.T[(closed > settings.alpha) & (around <= settings.alpha)])
        # The smallest set with these two ends comes last, and has the largest p-value.
        p_values[sets[0], sets[-1]] = p_values[sets[-1], sets[0]] = closed
        settings.progress(done, k - 1)
    places = np.argsort(order)
    accepted.sort(key=lambda members: places[members].tolist())
    return PairOutcome(offsets, quantity, p_values[*all_pairs(groups)], sets=accepted)


def _ascending(groups: Groups, offsets: Floats) -> Indices:
    """Locations equal but for rounding go by name, so that the file's order never matters."""
    locations = groups.relative(offsets)
    order = np.argsort(locations)
    noise = 1e-12 * (np.abs(locations) + np.abs(offsets) + np.median(np.abs(groups.residuals)))
    is_higher = np.diff(locations[order]) > np.maximum(noise[order][1:], noise[order][:-1])
    levels = np.concatenate([[0], np.cumsum(is_higher)])
    return order[np.lexsort((np.array(groups.names)[order], levels))]


def _runs(order: Indices, test: SetTest) -> Iterator[_Step]:
    closed = np.empty(0)
    for size in range(len(order), 1, -1):
        sets = order[np.arange(size)[:, None] + np.arange(len(order) - size + 1)]
        around = np.maximum(np.append(closed, 0), np.append(0, closed))
        closed = np.maximum(test(sets), around)
        yield sets, closed, around


def _subsets(order: Indices, test: SetTest) -> Iterator[_Step]:
    bits = 1 << np.arange(len(order))
    closed_by_mask = np.zeros(1 << len(order))
    for size in range(len(order), 1, -1):
        places = np.array(list(combinations(range(len(order)), size))).T
        masks = bits[places].sum(axis=0)
        around = closed_by_mask[masks | bits[:, None]].max(axis=0)
        closed_by_mask[masks] = np.maximum(test(order[places]), around)
        yield order[places], closed_by_mask[masks], around


def _doubt_runs(
    outcome: PairOutcome, groups: Groups, test: SetTest, settings: Settings
) -> PairOutcome:
    """Warn unless testing all subsets is known to find the same differences."""
    found = outcome.p_values <= settings.alpha
    if settings.all_subsets or not found.any():
        return outcome
    if groups.k <= MOST_GROUPS_FOR_ALL_SUBSETS:
        thorough = replace(settings, all_subsets=True, progress=silent)
        p_values = _step_down(groups, outcome.offsets, outcome.quantity, test, thorough).p_values
        if (p_values[found] <= settings.alpha).all():
            return outcome
        remedy = "Here some of the differences vanish when every set is tested: add `all_subsets`."
    else:
        remedy = "Use `method='games-howell'`."
    return replace(outcome, warnings=(f"{_DOUBTFUL_RUNS} {remedy}",))
