"""James's (1951) series for the critical value of J = Σ w (m − weighted mean)², w = n/s²."""

import numpy as np
from scipy import special

from stagesvc.companions.laws.tails import SMALLEST_P
from stagesvc.numerics.array_roots import find_zeros
from stagesvc.numerics.arrays import Floats, Indices


def weight_noise(weights: Floats, dfs: Indices) -> Floats:
    """L = Σ (1 − u)²/df over the first axis, for the shares u: the cost of estimating weights."""
    return np.asarray(((1 - weights / weights.sum(axis=0)) ** 2 / dfs).sum(axis=0))


class JamesSeries:
    """Groups run along the first axis; any further axis holds separate sets of groups."""

    def __init__(self, weights: Floats, dfs: Indices, order: int = 2) -> None:
        self._k, self._order = len(weights), order
        self._noise = weight_noise(weights, dfs)
        u = weights / weights.sum(axis=0)
        r10, r11, r12 = _power_sums(1 / dfs, u, 3)
        r20, r21, r22, r23 = _power_sums(1 / dfs**2, u, 4)
        self._coefficients = (
            8 * r23 - 10 * r22 + 4 * r21 - 6 * r12**2 + 8 * r12 * r11 - 4 * r11**2,
            2 * (r23 - 2 * r22 + r21 - (r12 - r11) ** 2),
            -(self._noise**2) / 4,
            r23 - 3 * r22 + 3 * r21 - r20,
            3 * (r12**2 - 4 * r23 + 6 * r22 - 4 * r21 + r20) / 16,
            (-2 * r22 + 4 * r21 - r20 + 2 * r12 * r10 - 4 * r11 * r10 + r10**2) / 16,
            (r11**2 - r22) / 4,
            (r23 - r12 * r11) / 4,
        )

    def critical_value(self, alpha: float) -> Floats:
        return self._series(np.asarray(special.chdtri(self._k - 1, alpha), float))

    def tail(self, j: Floats) -> Floats:
        """The α whose critical value is j. Solving for the χ² point keeps a tiny α accurate."""
        largest = np.full(np.shape(j), special.chdtri(self._k - 1, SMALLEST_P / 2), float)
        target = np.minimum(j, self._series(largest))
        point = find_zeros(
            lambda c: np.arcsinh(self._series(c)) - np.arcsinh(target),
            np.zeros_like(largest),
            largest,
            rtol=1e-14,
            atol=1e-30,
        )
        return np.asarray(special.chdtrc(self._k - 1, point))

    def _series(self, c: Floats) -> Floats:
        k = self._k
        x2 = c / (k - 1)
        x4 = x2 * c / (k + 1)
        x6 = x4 * c / (k + 3)
        x8 = x6 * c / (k + 5)
        g = 3 * x4 + x2
        first_order = c + g * self._noise / 2
        if self._order == 1:
            return first_order
        polynomials = (
            g / 2,
            g / 2 * (x2 - 1),
            g / 2 * (3 * x4 - 2 * x2 - 1),
            5 * x6 + 2 * x4 + x2,
            35 * x8 + 15 * x6 + 9 * x4 + 5 * x2,
            9 * x8 - 3 * x6 - 5 * x4 - x2,
            27 * x8 + 3 * x6 + x4 + x2,
            45 * x8 + 9 * x6 + 7 * x4 + 3 * x2,
        )
        g_over_c = (3 * c / (k + 1) + 1) / (k - 1)
        second_order = g * (g - (k - 3) * g_over_c) * self._noise**2 / 16
        for coefficient, polynomial in zip(self._coefficients, polynomials, strict=True):
            second_order = second_order + coefficient * polynomial
        return first_order + second_order


def _power_sums(factors: Floats, u: Floats, count: int) -> list[Floats]:
    """Σ factor × uᵗ for t from 0."""
    sums = []
    for _ in range(count):
        sums.append(factors.sum(axis=0))
        factors = factors * u
    return sums
