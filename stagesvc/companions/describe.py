"""A first look at a finished data set, and advice on which test suits it."""

import math

import numpy as np

from stagesvc.companions import cautions, diagnostics
from stagesvc.companions.cautions import OTHER_QUESTION
from stagesvc.companions.diagnostics import Diagnosis
from stagesvc.companions.groups import Groups, checked_arithmetic, mad_scale
from stagesvc.companions.laws.tails import bounded
from stagesvc.companions.options import TestName
from stagesvc.companions.results import Description, GroupDescription, Levene
from stagesvc.companions.samples import Data, check_samples, missing_warnings
from stagesvc.errors import InputError
from stagesvc.stats.diagnostics.outliers import Suspect, describe_suspect

_MOST_SUSPECTS = 10


def describe(data: Data) -> Description:
    """Summarize each group, look for typing errors and unequal variances, and suggest a test.

    >>> describe({"a": [1, 2, 3, 4], "b": [5, 7, 9, 11]}).suggested_test
    'james'
    """
    samples = check_samples(data, fewest_groups=1)
    with checked_arithmetic():
        groups = Groups(samples)
        diagnosis = Diagnosis(groups)
        suspects = [
            sorted(found, key=lambda suspect: -abs(suspect.value - anchor))
            for found, anchor in zip(diagnosis.suspects, groups.anchors, strict=True)
        ]
        test, reason = _advice(diagnosis)
        return Description(
            groups=tuple(_summary(groups, index, found) for index, found in enumerate(suspects)),
            levene=_levene(groups),
            alpha=diagnostics.LEVEL,
            suggested_test=test,
            reason=reason,
            warnings=(*missing_warnings(data, samples), *_suspect_warnings(groups, suspects)),
        )


def _summary(groups: Groups, index: int, suspects: list[Suspect]) -> GroupDescription:
    sample, start = groups.samples[index], groups.starts[index]
    lower, median, upper = np.quantile(sample, [0.25, 0.5, 0.75]).tolist()
    return GroupDescription(
        name=groups.names[index],
        count=len(sample),
        mean=float(groups.means[index]),
        sd=math.sqrt(groups.variances[index]) if len(sample) > 1 else None,
        minimum=float(sample[0]),
        lower_quartile=lower,
        median=median,
        upper_quartile=upper,
        maximum=float(sample[-1]),
        mad_scale=mad_scale(groups.residuals[start : start + len(sample)]),
        suspects=tuple(suspect.value for suspect in suspects[:_MOST_SUSPECTS]),
    )


def _levene(groups: Groups) -> Levene | None:
    if (significance := diagnostics.levene(groups)) is None:
        return None
    p_value, is_bound = bounded(significance.p_value)
    return Levene(
        statistic=significance.statistic,
        df=tuple(map(float, significance.df)),
        p_value=p_value,
        p_value_is_bound=is_bound,
    )


def _suspect_warnings(groups: Groups, suspects: list[list[Suspect]]) -> list[str]:
    found = [(one, name) for name, some in zip(groups.names, suspects, strict=True) for one in some]
    warnings = [describe_suspect(suspect, name) for suspect, name in found[:_MOST_SUSPECTS]]
    if len(found) > _MOST_SUSPECTS:
        warnings.append(
            f"In all, {len(found):,} values are far from the rest of their groups. So many may "
            "mean long tails rather than typing errors."
        )
    return warnings


def _advice(diagnosis: Diagnosis) -> tuple[TestName | None, str]:
    groups = diagnosis.groups
    if groups.k < 2:
        return None, "There is only one group, so there is nothing to compare."
    try:
        groups.require_comparable()
    except InputError as error:
        return None, error.message
    if not groups.squares.all():
        return _advice_for_flat_groups(groups)
    if diagnosis.has_long_tail:
        return _advice_for_long_tails(diagnosis)
    if diagnosis.variances_differ:
        return "james", _reason_for_unequal_variances(diagnosis)
    if diagnosis.has_gross_error:
        stray = f"A stray value in {groups.named(diagnosis.has_suspects)} would mislead a test"
        resists = f"resists it, but {OTHER_QUESTION}. For the means, correct the value first."
        if cautions.small_for_huber(diagnosis) or not mad_scale(groups.about_medians):
            return "kruskal-wallis", (
                f"{stray} of means, and the groups are too small or tied for Huber's test. A test "
                f"of ranks {resists}"
            )
        return "huber", f"{stray} of means. Huber's test {resists}"
    if _too_small_for_james(diagnosis):
        return "permutation-welch", (
            "Nothing unusual shows, but the groups are too small, for their number, for James's "
            "test. A permutation test holds its error rate if the variances are alike."
        )
    return "james", (
        "No outlier, skewness or unequal variance shows. James's test is the safe choice: it loses "
        "little if the variances are equal, and holds its error rate if they are not."
    )


def _advice_for_flat_groups(groups: Groups) -> tuple[TestName, str]:
    if not groups.squares.any():
        return "kruskal-wallis", (
            f"No group's values vary, so only a test of ranks can run. It {OTHER_QUESTION}."
        )
    if (single := groups.sizes == 1).any():
        return "anova", (
            f"There is only one value in {groups.named(single)}, so its variance is unknown. The "
            "classical F test does without it, but assumes that the variances are alike."
        )
    return "brown-forsythe", (
        f"The values do not vary within {groups.named(groups.squares == 0)}. The Brown–Forsythe "
        "test of the means allows that, and does not assume equal variances."
    )


def _advice_for_long_tails(diagnosis: Diagnosis) -> tuple[TestName, str]:
    """Skewed groups with equal means can differ in their typical values, which ranks would find."""
    if diagnosis.is_skewed:
        finding, other = "The data are skewed.", "`test='kruskal-wallis'`"
    else:
        where = diagnosis.groups.named(diagnosis.has_suspects)
        finding, other = f"A far value in {where} may be an error or a long tail.", "`test='huber'`"
    return "james" if cautions.suits_james(diagnosis) else "brown-forsythe", (
        f"{finding} No test of means is then exact, but this one tends to come nearest. "
        f"Another, {other}, is less affected but {OTHER_QUESTION}, and assumes equal "
        "variances."
    )


def _reason_for_unequal_variances(diagnosis: Diagnosis) -> str:
    finding = f"The variances differ: {cautions.ratio_text(diagnosis)}."
    if diagnosis.has_gross_error:
        return (
            f"{finding} There is also a stray value, and no test copes with both. Check that "
            "value first: this test allows for the variances, but an outlier can hide a difference."
        )
    if _too_small_for_james(diagnosis):
        return (
            f"{finding} The groups are too small, for their number, for any overall test to hold "
            "its error rate. This one comes nearest; compare with `method='tamhane'` is safer."
        )
    return f"{finding} James's test holds its error rate best in that case."


def _too_small_for_james(diagnosis: Diagnosis) -> bool:
    return cautions.variances_are_rough(diagnosis.groups, cautions.JAMES_LIMIT)
