"""Randomization tests for unequal variances: Welch's statistic, and Manly's (1995) tests."""

import numpy as np

from stagesvc.companions.groups import Groups, between_squares
from stagesvc.companions.laws.rearrange import Deals, rearrange
from stagesvc.companions.methods import Settings
from stagesvc.companions.tests.normal_theory import OTHER_TESTS, welch_statistic
from stagesvc.companions.tests.outcome import Outcome
from stagesvc.errors import InputError
from stagesvc.numerics.array_roots import find_zeros
from stagesvc.numerics.arrays import Floats, Indices

# With ties a deal can make a group constant. This share of the least observed variance stands in.
_VARIANCE_FLOOR = 1e-12
_WORK_A_GROUP = 4
_REFITTING_WORK_A_GROUP = 50
_ENOUGH_FOR_TEST_ONE = 20


def permutation_welch(groups: Groups, settings: Settings) -> Outcome:
    groups.require_own_variances(*OTHER_TESTS)
    sizes = groups.sizes[:, None]
    floor = _VARIANCE_FLOOR * groups.variances.min()

    def statistic(deals: Deals) -> Floats:
        means, squares = deals.moments()
        return welch_statistic(means, sizes / np.maximum(squares / (sizes - 1), floor), sizes - 1)

    (reference,) = rearrange(
        groups, groups.values, statistic, settings, extra_work=_WORK_A_GROUP * groups.k
    )
    return Outcome(reference.significance(settings.alpha), groups.means)


def manly(groups: Groups, settings: Settings) -> Outcome:
    """Group i is taken to be μ + Bᵢ(U − μ); the test is the F test of U, under rearrangement."""
    variant = _manly_variant(groups, settings)
    sizes, means = groups.sizes[:, None], groups.relative(groups.offsets)
    if settings.scales is not None:
        # Only their ratios matter, and scales far from the data's would underflow the squares.
        scales = np.array(settings.scales) / min(settings.scales)
    elif variant == 1:
        scales = np.sqrt(groups.variances)
    else:
        scales = _fit_model(sizes, means[:, None], groups.squares[:, None] / sizes)[1][:, 0]
    center = np.average(means, weights=groups.sizes / scales)
    floor = _VARIANCE_FLOOR * groups.variances.min()

    def statistic(deals: Deals) -> Floats:
        dealt_means, squares = deals.moments()
        if variant == 3:
            dealt_means, squares = dealt_means * scales[:, None], squares * scales[:, None] ** 2
            centers, refitted = _fit_model(sizes, dealt_means, np.maximum(squares / sizes, floor))
            dealt_means, squares = (dealt_means - centers) / refitted, squares / refitted**2
        between = between_squares(sizes, dealt_means) / (groups.k - 1)
        within = squares.sum(axis=0) / groups.df
        with np.errstate(divide="ignore"):
            return np.asarray(between / within)

    work = (_REFITTING_WORK_A_GROUP if variant == 3 else _WORK_A_GROUP) * groups.k
    rescaled = (groups.values - center) / groups.each_value(scales)
    (reference,) = rearrange(groups, rescaled, statistic, settings, extra_work=work)
    details: dict[str, float | str] = {
        "variant": variant or "known scales",
        "center": groups.origin + float(center),
    }
    for name, scale in zip(groups.names, settings.scales or scales, strict=True):
        details[f"scale of {name}"] = float(scale)
    warning = "Test 1 finds a false difference far too often in small groups. Use `variant=3`."
    is_liberal = variant == 1 and groups.sizes.min() < _ENOUGH_FOR_TEST_ONE
    return Outcome(
        reference.significance(settings.alpha),
        groups.means,
        details=details,
        warnings=(warning,) if is_liberal else (),
    )


def _manly_variant(groups: Groups, settings: Settings) -> int | None:
    """None for known scales."""
    if settings.scales is None:
        groups.require_own_variances(*OTHER_TESTS)
        return settings.variant or 3
    if settings.variant is not None:
        raise InputError(
            "`variant` chooses how to estimate the scales, and `scales` gives them. Drop one.",
            field="variant",
        )
    if len(settings.scales) != groups.k:
        raise InputError(
            f"`scales` needs one number for each of the {groups.k} groups, in their order, "
            f"not {len(settings.scales):,}.",
            field="scales",
        )
    groups.require_variation()
    return None


def _fit_model(sizes: Indices, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """μ and B with B² = variance + (mean − μ)² and Σ n (mean − μ)/B = 0, for each column.

    The sum falls steadily with μ, so this is the one point at which Manly's iteration settles.
    """

    def imbalance(center: Floats) -> Floats:
        gaps = means - center
        scales = np.sqrt(variances + gaps * gaps)
        # gap/B is ±1 less a small part; summing the two apart keeps that part for distant groups.
        signed = sizes * np.sign(gaps)
        parts = variances / (scales * (scales + np.abs(gaps)))
        return np.asarray(signed.sum(axis=0) - (signed * parts).sum(axis=0))

    center = find_zeros(
        imbalance,
        means.min(axis=0),
        means.max(axis=0),
        rtol=1e-15,
        atol=1e-13 * np.sqrt(variances.min(axis=0)),
    )
    return center, np.sqrt(variances + (means - center) ** 2)
