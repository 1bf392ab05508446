"""Warnings that a method is unsafe for the data at hand. A method's table entry lists its own."""

import math
from collections.abc import Callable, Sequence

from stagesvc.companions.diagnostics import NOTABLE_SD_RATIO, Diagnosis
from stagesvc.companions.groups import Groups
from stagesvc.stats.diagnostics.outliers import describe_suspect

Caution = Callable[[Diagnosis], str | None]

# For `rough_variances`: about where a simulated 5% test of normal data rejects 7% of the time.
WELCH_LIMIT = 0.06
JAMES_LIMIT = 0.25
_MANY_PAIRS_LIMIT = 0.8  # the same for Games–Howell, on (log k)² × the mean of 1/df
_ENOUGH_VALUES = 5
_ENOUGH_FOR_SKEWED_MEANS = 100
_ENOUGH_FOR_SKEWED_WEIGHTS = 20
OTHER_QUESTION = "compares typical values, not means"


def unequal_variances(instead: str, tolerant: str | None = None) -> Caution:
    """`tolerant` takes a constant group, if `instead` does not."""

    def caution(diagnosis: Diagnosis) -> str | None:
        if not diagnosis.variances_differ:
            return None
        groups, remedy = diagnosis.groups, f"Use {instead}."
        if (flat := groups.squares == 0).sum() > 1 or groups.sizes.min() == 1:
            remedy = f"Leave out {groups.named(flat)}, and use {instead}."
        elif flat.any():
            remedy = f"Use {tolerant or instead}."
        return (
            f"This method assumes equal variances, but {ratio_text(diagnosis)}, so its error rate "
            f"may be far from the stated one. {remedy}"
        )

    return caution


def outliers(instead: str) -> Caution:
    def caution(diagnosis: Diagnosis) -> str | None:
        groups = diagnosis.groups
        found = [
            (abs(suspect.value - anchor), name, suspect)
            for name, anchor, suspects in zip(
                groups.names, groups.anchors, diagnosis.suspects, strict=True
            )
            for suspect in suspects
        ]
        if not found:
            return None
        _, name, suspect = max(found, key=lambda entry: entry[:2])
        others = f" The describe command finds {len(found) - 1:,} more." if found[1:] else ""
        return (
            f"{describe_suspect(suspect, name)}{others} One stray value can hide a real "
            f"difference from this method: correct it, or use {instead}, which {OTHER_QUESTION}."
        )

    return caution


def skewness(remedy: str) -> Caution:
    def caution(diagnosis: Diagnosis) -> str | None:
        if diagnosis.groups.sizes.min() >= _ENOUGH_FOR_SKEWED_MEANS or not diagnosis.is_skewed:
            return None
        return (
            "The data are skewed, so this method may find a false difference more often than "
            f"stated. {remedy} A test of ranks or of logarithms {OTHER_QUESTION}."
        )

    return caution


def small_groups(consequence: str) -> Caution:
    def caution(diagnosis: Diagnosis) -> str | None:
        small = diagnosis.groups.sizes < _ENOUGH_VALUES
        if not small.any():
            return None
        return (
            f"There are fewer than {_ENOUGH_VALUES} values in {diagnosis.groups.named(small)}, "
            f"so {consequence}."
        )

    return caution


small_for_huber = small_groups("Huber's method may find a false difference more often than stated")


def variances_are_rough(groups: Groups, limit: float, exempt_groups: int = 3) -> bool:
    """Weighting by estimated variances turns liberal as Σ(1/df²)/√k grows."""
    dfs = groups.sizes - 1
    roughness = float((1 / dfs**2).sum()) / math.sqrt(groups.k) * (1 - exempt_groups / groups.k)
    return roughness > limit or (groups.k > 2 and bool(dfs.min() == 1))


def rough_variances(limit: float, instead: str, *, exempt_groups: int = 3) -> Caution:
    def caution(diagnosis: Diagnosis) -> str | None:
        if not variances_are_rough(diagnosis.groups, limit, exempt_groups):
            return None
        return (
            "The groups are too small, for their number, to estimate each variance well, so this "
            f"method finds a false difference more often than stated. Use {instead}."
        )

    return caution


def many_small_pairs(diagnosis: Diagnosis) -> str | None:
    groups = diagnosis.groups
    if math.log(groups.k) ** 2 * (1 / (groups.sizes - 1)).mean() <= _MANY_PAIRS_LIMIT:
        return None
    return (
        "The groups are too small, for their number, for this method: it finds a false "
        "difference more often than stated. Use `method='tamhane'`."
    )


def suits_james(diagnosis: Diagnosis) -> bool:
    """Better than Brown–Forsythe. A long tail ties a small group's weight to its mean."""
    enough = _ENOUGH_FOR_SKEWED_WEIGHTS if diagnosis.variances_differ else _ENOUGH_FOR_SKEWED_MEANS
    groups = diagnosis.groups
    is_misled = diagnosis.has_long_tail and groups.sizes.min() < enough
    return bool(groups.squares.all() and not is_misled)


def brown_forsythe_variances(diagnosis: Diagnosis) -> str | None:
    if diagnosis.groups.k == 2 or not diagnosis.variances_differ:
        return None
    return (
        f"Here {ratio_text(diagnosis)}. With more than two groups, that can make this test find "
        "a false difference more often than stated."
        + " Use `test='james'`."
        * suits_james(diagnosis)
    )


def small_for_permutation(diagnosis: Diagnosis) -> str | None:
    groups = diagnosis.groups
    if groups.sizes.min() >= max(10, 3 * groups.k) or not diagnosis.variances_differ:
        return None
    return (
        f"Here {ratio_text(diagnosis)}. A permutation test is then only approximate, and in "
        "groups this small it can find a false difference more often than stated. If the data "
        "are near normal, use `test='james'`."
    )


def constant_groups(diagnosis: Diagnosis) -> str | None:
    constant = (diagnosis.groups.squares == 0) & (diagnosis.groups.sizes > 1)
    if not constant.any():
        return None
    return (
        f"The values do not vary within {diagnosis.groups.named(constant)}. If that comes from "
        "rounding or a detection limit, the result overstates the precision."
    )


def manly_model(diagnosis: Diagnosis) -> str | None:
    if diagnosis.sd_ratio < NOTABLE_SD_RATIO:
        return None
    return (
        "Manly's tests assume that one fixed set of values was dealt out to the groups and then "
        f"rescaled. Here {ratio_text(diagnosis)}: if the groups are independent samples, a 5% "
        "test finds a false difference more often than that: up to 17% of the time at a ratio of "
        "8. Use `test='james'` or `test='permutation-welch'`."
    )


def ratio_text(diagnosis: Diagnosis) -> str:
    if math.isinf(diagnosis.sd_ratio):
        return "some groups vary and others hardly do"
    ratio = float(f"{diagnosis.sd_ratio:.2g}")
    return f"the largest standard deviation is {ratio:g} times the smallest"


def qualified(conclusion: str, unsafe: Sequence[str]) -> str:
    """A conclusion is often quoted alone, so it must not promise a rate that a warning doubts."""
    caveat = " (but the method may not suit these data)."
    return conclusion.removesuffix(".") + caveat if unsafe else conclusion
