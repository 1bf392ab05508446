"""Tests of means for normal data: Fisher's F, Welch (1951), Brown & Forsythe (1974), James."""

import numpy as np

from stagesvc.companions.groups import Fit, Groups, between_squares
from stagesvc.companions.methods import Settings
from stagesvc.companions.tests.james import JamesSeries, weight_noise
from stagesvc.companions.tests.outcome import Outcome, Significance, f_significance
from stagesvc.numerics.arrays import Floats, Indices

OTHER_TESTS = ("`test='anova'`", "`test='brown-forsythe'`")


def anova(groups: Groups, settings: Settings) -> Outcome:
    return pooled_f(groups, groups.pooled_fit(), groups.sizes, settings.alpha)


def pooled_f(groups: Groups, fit: Fit, sizes: Indices, alpha: float) -> Outcome:
    """The F test of any estimates of location, each as precise as a mean of `sizes` values."""
    between = between_squares(sizes, groups.relative(fit.offsets)) / (groups.k - 1)
    significance = f_significance(
        float(between / fit.variance), groups.k - 1, int(sizes.sum()) - groups.k, alpha
    )
    return Outcome(
        significance, groups.anchors + fit.offsets, fit.quantity, {"variance": fit.variance}
    )


def welch(groups: Groups, settings: Settings) -> Outcome:
    groups.require_own_variances(*OTHER_TESTS)
    weights, dfs = groups.sizes / groups.variances, groups.sizes - 1
    statistic = welch_statistic(groups.relative(groups.offsets), weights, dfs)
    df2 = (groups.k**2 - 1) / (3 * float(weight_noise(weights, dfs)))
    return Outcome(
        f_significance(float(statistic), groups.k - 1, df2, settings.alpha), groups.means
    )


def welch_statistic(means: Floats, weights: Floats, dfs: Indices) -> Floats:
    """W, for groups along the first axis."""
    k = len(means)
    correction = 1 + 2 * (k - 2) * weight_noise(weights, dfs) / (k**2 - 1)
    return between_squares(weights, means) / (k - 1) / correction


def brown_forsythe(groups: Groups, settings: Settings) -> Outcome:
    groups.require_own_variances(*OTHER_TESTS, constant_allowed=groups.k)
    parts = (1 - groups.sizes / groups.total) * groups.variances
    statistic = between_squares(groups.sizes, groups.relative(groups.offsets)) / parts.sum()
    df2 = float(satterthwaite_df(parts, groups.sizes - 1))
    return Outcome(
        f_significance(float(statistic), groups.k - 1, df2, settings.alpha), groups.means
    )


def satterthwaite_df(parts: Floats, dfs: Indices) -> Floats:
    """Of a sum, over the first axis, of independent variance estimates."""
    return np.asarray(1 / ((parts / parts.sum(axis=0)) ** 2 / dfs).sum(axis=0))


def james(groups: Groups, settings: Settings, order: int = 2) -> Outcome:
    groups.require_own_variances(*OTHER_TESTS)
    weights = groups.sizes / groups.variances
    statistic = between_squares(weights, groups.relative(groups.offsets))
    series = JamesSeries(weights, groups.sizes - 1, order)
    significance = Significance(
        statistic=float(statistic),
        df=(groups.k - 1,),
        p_value=float(series.tail(statistic)),
        critical_value=float(series.critical_value(settings.alpha)),
    )
    return Outcome(significance, groups.means)
