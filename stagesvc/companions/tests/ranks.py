"""Tests on ranks and medians, as Dijkstra's dissertation compares them."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from stagesvc.companions.groups import Groups, between_squares
from stagesvc.companions.methods import Settings
from stagesvc.companions.tests.outcome import Outcome, Significance, chi2_significance
from stagesvc.errors import InputError
from stagesvc.numerics.arrays import Floats

_LOGISTIC_TAILS_FROM = 2.72
_DOUBLE_EXPONENTIAL_TAILS_FROM = 3.08
_MEDIAN_QUANTITY = "share above the pooled median"


def kruskal_wallis(groups: Groups, settings: Settings) -> Outcome:
    outcome = _score_test(groups, groups.ranks, "mean rank", settings.alpha)
    if settings.approximation == "chi2":
        return outcome
    d = _wallace_d(groups)
    within = float(groups.moments(groups.ranks)[1].sum())
    if d <= 0 or within == 0:
        raise InputError(
            "The Beta approximation does not hold for groups this small, uneven or tied. "
            "Use `approximation='chi2'`.",
            field="approximation",
        )
    a, b = (groups.k - 1) * d / 2, groups.df * d / 2
    total = float(np.var(groups.ranks)) * groups.total
    significance = Significance(
        statistic=outcome.significance.statistic,
        p_value=float(special.betainc(b, a, min(within / total, 1))),
        critical_value=(groups.total - 1) * float(special.betainccinv(a, b, settings.alpha)),
    )
    return replace(
        outcome, significance=significance, details={"approximation": "beta", "wallace_d": d}
    )


def van_der_waerden(groups: Groups, settings: Settings) -> Outcome:
    scores = special.ndtri(groups.ranks / (groups.total + 1))
    return _score_test(groups, scores, "mean normal score", settings.alpha)


def mood_brown(groups: Groups, settings: Settings) -> Outcome:
    # By value, not by midrank, which would put a whole block of ties at the median on one side.
    low, high = (np.quantile(groups.raw, 0.5, method=side) for side in ("lower", "higher"))
    scores = ((groups.raw > low) + (groups.raw >= high).astype(float)) / 2
    return _score_test(groups, scores, _MEDIAN_QUANTITY, settings.alpha)


def adaptive(groups: Groups, settings: Settings) -> Outcome:
    if settings.selection == "centered":
        groups.require_variation()
    weight = tail_weight(groups.values if settings.selection == "pooled" else groups.about_medians)
    test: Callable[[Groups, Settings], Outcome]
    if weight < _LOGISTIC_TAILS_FROM:
        name, test = "van-der-waerden", van_der_waerden
    elif weight < _DOUBLE_EXPONENTIAL_TAILS_FROM:
        name, test = "kruskal-wallis", kruskal_wallis
    else:
        name, test = "mood-brown", mood_brown
    return replace(
        test(groups, settings),
        details={"selection": settings.selection, "tail_weight": weight, "selected": name},
    )


def sen(groups: Groups, settings: Settings) -> Outcome:
    groups.require_own_variances("`test='mood-brown'`")
    if settings.dispersion == "sd":
        scales = np.sqrt(groups.variances)
    else:
        scales = groups.sums(np.abs(groups.about_medians)) / groups.sizes
    median = np.quantile(groups.raw, 0.5, method="lower")
    above = groups.sums((groups.raw > median).astype(float)) / groups.sizes
    statistic = 4 * between_squares(groups.sizes / scales**2, (above - 0.5) * scales)
    ties = int((groups.raw == median).sum())
    warning = (
        f"{ties:,} values equal the pooled median, which distorts Sen's test and can make a false "
        "difference. Use `test='james'` or `test='permutation-welch'`."
    )
    return Outcome(
        chi2_significance(float(statistic), groups.k - 1, settings.alpha),
        above,
        _MEDIAN_QUANTITY,
        {"dispersion": settings.dispersion},
        # The count above the median varies by √N/2 from chance alone.
        (warning,) if ties > max(2, math.sqrt(groups.total) / 2) else (),
    )


def _score_test(groups: Groups, scores: Floats, quantity: str, alpha: float) -> Outcome:
    """This form corrects for ties by itself."""
    means = groups.sums(scores) / groups.sizes
    statistic = between_squares(groups.sizes, means) / np.var(scores, ddof=1)
    return Outcome(chi2_significance(float(statistic), groups.k - 1, alpha), means, quantity)


def _wallace_d(groups: Groups) -> float:
    """The factor on the degrees of freedom that gives the Beta law the statistic's variance."""
    n, k = groups.total, groups.k
    unevenness = float((1 / groups.sizes).sum()) - k * k / n
    evenness = 1 - n * (n + 1) * unevenness / (2 * (k - 1) * groups.df)
    return 1 - 1.2 * (n + 1) / (n - 1) * evenness / (1.2 * evenness + n)


def tail_weight(values: Floats) -> float:
    """Hogg's Q: the span of the outer 5% means over that of the halves. 2.58 for normal data."""
    ordered = np.sort(values)
    spans = ordered[::-1] - ordered

    def outer_sum(share: float) -> float:
        return float(spans @ np.clip(share * len(spans) - np.arange(len(spans)), 0, 1))

    return 10 * outer_sum(0.05) / outer_sum(0.5)
