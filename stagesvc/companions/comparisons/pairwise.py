"""Comparisons that judge each pair by its own t statistic."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from stagesvc.companions.groups import Fit, Groups
from stagesvc.companions.laws.studentized import largest_pair
from stagesvc.companions.laws.tails import sidak, t_point, t_tail
from stagesvc.companions.methods import Settings
from stagesvc.companions.tests import normal_theory, robust
from stagesvc.numerics.arrays import Flags, Floats, Indices

OTHER_METHODS = ("`method='tukey-kramer'`", "`method='games-howell'`")
# A pair is nearly balanced when its ratios of sizes and of squared errors are within one of these.
_NEAR_BALANCE = ((10 / 9, math.inf), (math.inf, 10 / 9), (5 / 4, 2), (3 / 2, 4 / 3))


@dataclass(frozen=True)
class PairOutcome:
    """Arrays over the pairs are in the order of `all_pairs`."""

    offsets: Floats
    quantity: str
    p_values: Floats
    half_widths: Floats | None = None
    sets: list[Indices] | None = None
    warnings: tuple[str, ...] = ()


class FamilyLaw(Protocol):
    """The law, or a bound on it, of the largest |t| of a family of pairs."""

    def tail(self, t: ArrayLike, df: ArrayLike) -> Floats: ...
    def point(self, alpha: float, df: ArrayLike) -> Floats: ...


@dataclass(frozen=True)
class _Bonferroni:
    pairs: int

    def tail(self, t: ArrayLike, df: ArrayLike) -> Floats:
        return self.pairs * t_tail(t, df)

    def point(self, alpha: float, df: ArrayLike) -> Floats:
        return t_point(alpha / self.pairs, df)


@dataclass(frozen=True)
class _Sidak:
    pairs: int

    def tail(self, t: ArrayLike, df: ArrayLike) -> Floats:
        return sidak(t_tail(t, df), self.pairs)

    def point(self, alpha: float, df: ArrayLike) -> Floats:
        return t_point(float(sidak(alpha, 1 / self.pairs)), df)


def all_pairs(groups: Groups) -> Indices:
    """Two rows of group indices: (0, 1), (0, 2), …, (1, 2), …"""
    return np.array(np.triu_indices(groups.k, 1))


def games_howell(groups: Groups, settings: Settings) -> PairOutcome:
    return _unpooled(groups, settings, largest_pair(groups.k))


def tamhane(groups: Groups, settings: Settings) -> PairOutcome:
    return _unpooled(groups, settings, _Sidak(math.comb(groups.k, 2)))


def ury_wiggins(groups: Groups, settings: Settings) -> PairOutcome:
    return _unpooled(groups, settings, _Bonferroni(math.comb(groups.k, 2)))


def tukey_kramer(groups: Groups, settings: Settings) -> PairOutcome:
    return _pooled(groups, groups.pooled_fit(), settings, largest_pair(groups.k))


def huber_kramer(groups: Groups, settings: Settings) -> PairOutcome:
    return _pooled(groups, robust.huber_fit(groups), settings, largest_pair(groups.k))


def huber_sidak(groups: Groups, settings: Settings) -> PairOutcome:
    return _pooled(groups, robust.huber_fit(groups), settings, _Sidak(math.comb(groups.k, 2)))


def hayter(groups: Groups, settings: Settings) -> PairOutcome:
    pairs = _pooled(groups, groups.pooled_fit(), settings, largest_pair(max(groups.k - 1, 2)))
    return _after(normal_theory.anova(groups, settings).significance.p_value, pairs)


def hayter_james(groups: Groups, settings: Settings) -> PairOutcome:
    groups.require_own_variances(*OTHER_METHODS)
    pairs = _unpooled(groups, settings, largest_pair(max(groups.k - 1, 2)))
    return _after(normal_theory.james(groups, settings).significance.p_value, pairs)


def _after(overall_p_value: float, pairs: PairOutcome) -> PairOutcome:
    """No pair differs unless the overall test rejects; two steps give no intervals."""
    return replace(pairs, p_values=np.maximum(pairs.p_values, overall_p_value), half_widths=None)


def _pooled(groups: Groups, fit: Fit, settings: Settings, law: FamilyLaw) -> PairOutcome:
    pairs = all_pairs(groups)
    errors = np.sqrt(fit.variance * (1 / groups.sizes[pairs]).sum(axis=0))
    t = np.abs(groups.gaps(fit.offsets, *pairs)) / errors
    half_widths = law.point(settings.alpha, groups.df) * errors
    return PairOutcome(fit.offsets, fit.quantity, law.tail(t, groups.df), half_widths)


def _unpooled(groups: Groups, settings: Settings, law: FamilyLaw) -> PairOutcome:
    groups.require_own_variances(*OTHER_METHODS, constant_allowed=1)
    pairs = all_pairs(groups)
    sizes = groups.sizes[pairs]
    parts = groups.variances[pairs] / sizes
    df = normal_theory.satterthwaite_df(parts, sizes - 1)
    if settings.pool_df:
        nearly_balanced = [
            _within(sizes, size_ratio) & _within(parts, part_ratio)
            for size_ratio, part_ratio in _NEAR_BALANCE
        ]
        df = np.where(np.any(nearly_balanced, axis=0), sizes.sum(axis=0) - 2, df)
    errors = np.sqrt(parts.sum(axis=0))
    t = np.abs(groups.gaps(groups.offsets, *pairs)) / errors
    half_widths = law.point(settings.alpha, df) * errors
    return PairOutcome(groups.offsets, "mean", law.tail(t, df), half_widths)


def _within(pairs: Floats | Indices, ratio: float) -> Flags:
    return np.asarray(pairs.max(axis=0) / ratio <= pairs.min(axis=0) * (1 + 1e-12))
