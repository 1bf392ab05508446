"""The law of max|Zⱼ|/S, for correlated standard normal Zⱼ and S = √(χ²/df), on whole arrays.

The tail of max|Zⱼ| is that of one |Z| times a factor that rises smoothly from 1 to the number of
terms. That factor is tabulated once. Averaging over S then takes one short quadrature, done in
logarithms around the integrand's peak, so a tail of 1e-200 is as accurate as one of 0.05.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import ArrayLike
from scipy import special

from stagesvc.companions.laws.tails import t_point
from stagesvc.numerics.array_roots import find_zeros
from stagesvc.numerics.arrays import Floats

_NODES = chebyshev.chebpts1(20)
_NODES_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_LEGENDRE_NODES, _LEGENDRE_WEIGHTS = legendre.leggauss(20)
_BELOW_PEAK = np.array([1, 1 / 2, 1 / 4, 1 / 16])
_ABOVE_PEAK = np.array([0, 1 / 2, 3 / 4, 1])
_NEGLIGIBLE_LOG = 30.0
_BLOCK = 256


class StudentizedMaximum:
    """`normal_tail(b)` is P(max|Zⱼ| > b); past `reach` it must be `terms` times that of one."""

    def __init__(self, normal_tail: Callable[[Floats], Floats], terms: int, reach: int) -> None:
        self._terms, self._reach = terms, reach
        b = np.arange(reach)[:, None] + (_NODES + 1) / 2
        log_factor = np.log(normal_tail(b.ravel())).reshape(b.shape) - _log_single_tail(b)
        self._series = _NODES_TO_SERIES @ log_factor.T

    def tail(self, t: ArrayLike, df: ArrayLike) -> Floats:
        """P(max|Zⱼ|/S > t)."""
        ts, dfs = np.broadcast_arrays(np.asarray(t, float), np.asarray(df, float))
        logs = [
            self._log_tail(ts.flat[start : start + _BLOCK], dfs.flat[start : start + _BLOCK])
            for start in range(0, ts.size, _BLOCK)
        ]
        return np.asarray(np.exp(np.minimum(np.concatenate(logs), 0))).reshape(ts.shape)

    def point(self, alpha: float, df: ArrayLike) -> Floats:
        """The upper α point; for many df, through a smooth curve in log df."""
        distinct, where = np.unique(np.asarray(df, float), return_inverse=True)
        low, high = math.log(distinct[0]), math.log(distinct[-1]) + 0.01
        degree = math.ceil(12 + 4 * (high - low))
        if len(distinct) <= degree:
            return np.asarray(np.exp(self._log_point(alpha, distinct))[where])
        curve = chebyshev.Chebyshev.interpolate(
            lambda log_df: self._log_point(alpha, np.exp(log_df)), degree, domain=[low, high]
        )
        return np.asarray(np.exp(curve(np.log(distinct)))[where])

    def _log_point(self, alpha: float, df: Floats) -> Floats:
        return find_zeros(
            lambda log_t: self._log_tail(np.exp(log_t), df) - math.log(alpha),
            np.log(t_point(alpha, df)),
            np.log(t_point(alpha / self._terms, df)),
            rtol=0,
            atol=1e-12,
        )

    def _log_tail(self, t: Floats, df: Floats) -> Floats:
        """The integral over log S. Moved by `peak`, it has nearly the shape of log S's own law."""
        t, df = t[:, None], df[:, None]
        steps, weights = _quadrature((_NEGLIGIBLE_LOG + math.log(self._terms)) / df)
        peak = -np.log1p(t * t / df) / 2
        b = t * np.exp(peak + steps)
        logs = _log_density(peak + steps, df) + _log_single_tail(b) + self._log_factor(b)
        top = logs.max(axis=1, keepdims=True)
        integral = (weights * np.exp(logs - top)).sum(axis=1)
        whole = (weights * np.exp(_log_density(steps, df))).sum(axis=1)
        return np.asarray(top[:, 0] + np.log(integral / whole))

    def _log_factor(self, b: Floats) -> Floats:
        """Clenshaw's recurrence on each unit interval's Chebyshev series."""
        within = np.minimum(b, np.nextafter(self._reach, 0))
        interval = within.astype(np.intp)
        x = 2 * (within - interval) - 1
        last, previous = np.zeros_like(x), np.zeros_like(x)
        for coefficients in self._series[:0:-1]:
            last, previous = coefficients.take(interval) + 2 * x * last - previous, last
        tabulated = self._series[0].take(interval) + x * last - previous
        return np.where(b < self._reach, tabulated, math.log(self._terms))


@lru_cache(maxsize=32)
def largest_pair(means: int) -> StudentizedMaximum:
    """The largest |t| among all pairs of `means` means: the studentized range over √2."""
    return StudentizedMaximum(
        lambda b: _range_tail(b * math.sqrt(2), means), math.comb(means, 2), reach=14
    )


def _range_tail(r: Floats, means: int) -> Floats:
    """Given the largest of the normal variables, z, the chance that another lies below z − r."""
    step = 0.1
    z = r[:, None] / 2 + step * np.arange(-80, 86)
    below = special.ndtr(z)
    far_below = np.minimum(special.ndtr(z - r[:, None]) / below, np.nextafter(1, 0))
    density = means * np.exp(-z * z / 2) / math.sqrt(2 * math.pi) * below ** (means - 1)
    return np.asarray(step * (density * -np.expm1((means - 1) * np.log1p(-far_below))).sum(axis=1))


def _quadrature(depth: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights over the span where `_log_density` is above −depth × df."""
    low = -(depth + np.sqrt(depth))
    high = np.log1p(2 * depth + 2 * np.sqrt(depth)) / 2
    edges = np.concatenate([low * _BELOW_PEAK, high * _ABOVE_PEAK], axis=1)[:, :, None]
    halves = np.diff(edges, axis=1) / 2
    nodes = edges[:, :-1] + halves * (1 + _LEGENDRE_NODES)
    return nodes.reshape(len(depth), -1), (halves * _LEGENDRE_WEIGHTS).reshape(len(depth), -1)


def _log_density(log_s: Floats, df: Floats) -> Floats:
    """Of log S, but for a constant."""
    return np.asarray(df * (log_s - np.expm1(2 * log_s) / 2))


def _log_single_tail(b: Floats) -> Floats:
    return np.asarray(math.log(2) + special.log_ndtr(-b))
