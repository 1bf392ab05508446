"""Upper α points of three maxima of k independent t variables, computed without random numbers.

Each function integrates the tail itself, not its complement, so a small α keeps its digits.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from scipy import special

from stagesvc.numerics.arrays import Floats, Indices, whole_power
from stagesvc.numerics.panels import graded_panels, t_density
from stagesvc.numerics.probit_search import search
from stagesvc.numerics.roots import find_root

_NEGLIGIBLE = 1e-14
_TINY = np.finfo(float).tiny
_PANEL_WIDTH = 0.25
_PANEL_NODES = 8
_CELLS_A_HALF_WINDOW = 256
_BIN_GROWTH = 0.05
_BLOCK = 32_768  # cells at a time


@lru_cache(maxsize=64)
def range_point(groups: int, df: int, alpha: float, *, with_zero: bool = False) -> float:
    """q: the upper α point of max|tᵢ − tⱼ|. `with_zero` takes max|tᵢ| into the maximum too."""

    def tail(q: float) -> float:
        # Given the smallest variable t, the chance that another lies past t + q.
        t, masses = _t_quadrature(df, q)
        above = special.stdtr(df, -t)
        beyond = _any_of(groups - 1, special.stdtr(df, -t - q) / np.maximum(above, _TINY))
        all_positive = 0.0
        if with_zero:
            beyond[t < -q], beyond[t > 0] = 1, 0
            all_positive = 0.5**groups * float(_any_of(groups, 2 * special.stdtr(df, np.array(-q))))
        return groups * float(masses @ (above ** (groups - 1) * beyond)) + all_positive

    return _difference_point(tail, groups, df, alpha)


@lru_cache(maxsize=64)
def control_point(groups: int, df: int, alpha: float, *, with_zero: bool = False) -> float:
    """d: the upper α point of max|tᵢ − t₁|. `with_zero` takes max|tᵢ| into the maximum too."""

    def tail(d: float) -> float:
        t, masses = _t_quadrature(df, d)
        t, masses = t[t < 0], 2 * masses[t < 0]  # the integrand is even
        below = special.stdtr(df, -d if with_zero else t - d)
        beyond = _any_of(groups - 1, below + special.stdtr(df, -t - d))
        if with_zero:
            beyond[t < -d] = 1
        return float(masses @ beyond)

    return _difference_point(tail, groups, df, alpha)


@lru_cache(maxsize=64)
def deviation_point(groups: int, df: int, alpha: float) -> float:
    """H: the upper α point of max|tᵢ − t̄|, to about four digits."""
    q = range_point(groups, df, alpha)
    if groups == 2:
        return q / 2

    def inside(log_h: float) -> tuple[float, None]:
        return 1 - _deviation_tail(math.exp(log_h), groups, df, alpha), None

    # It lies between half the range and the whole of it: near the whole, if a lone stray sets both.
    bounds = (math.log(q / 2), math.log(q))
    start = q * (0.6 + (0.4 - 1 / groups) / df)
    return math.exp(
        search(inside, 1 - alpha, math.log(start), bounds, slope=0.5 * df**0.5, tolerance=1e-6)
    )


def _difference_point(tail: Callable[[float], float], groups: int, df: int, alpha: float) -> float:
    """A difference is wider than one variable, and needs one of its two to go half the way."""
    low = -float(special.stdtrit(df, alpha / 2))
    high = -2.01 * float(special.stdtrit(df, alpha / (2 * groups)))
    return find_root(lambda x: math.log(max(tail(x), _NEGLIGIBLE) / alpha), low, high, rtol=1e-10)


def _any_of(count: int, chance: Floats) -> Floats:
    """The chance of at least one of `count` independent events."""
    log_none: Floats = count * np.log1p(-np.minimum(chance, math.nextafter(1.0, 0.0)))
    return -np.expm1(log_none)


def _t_quadrature(df: int, width: float) -> tuple[Floats, Floats]:
    """Nodes and masses of the t law, dense around 0 and −width, where the integrands turn."""
    reach = -float(special.stdtrit(df, _NEGLIGIBLE))
    t, weights = graded_panels([-width, 0], reach, width=_PANEL_WIDTH, nodes=_PANEL_NODES)
    return t, weights * t_density(df, t)


def _deviation_tail(h: float, groups: int, df: int, alpha: float) -> float:
    """P(max|tᵢ − t̄| > h).

    While t̄ lies in a narrow bin around m, no deviation passes h just when every variable is within
    h of m. That separates the variables: the chance is the k-fold convolution of the t law cut to
    m ± h, summed over the bin. The bins crowd around h/(k − 1), where a lone stray puts t̄.
    """
    cell, stray = h / _CELLS_A_HALF_WINDOW, h / (groups - 1)
    period = _period(groups, _cut_masses(df, h, np.zeros(1))[1][0])
    edges, low, inside = _bin_edges(h, groups), 0.0, 0.0
    while True:
        highs = np.fromiter(edges, float, max(1, _BLOCK // period))
        lows = np.append(low, highs[:-1])
        firsts, masses = _cut_masses(df, h, (lows + highs) / 2)
        sums = np.fft.irfft(whole_power(np.fft.rfft(masses, period), groups), period)
        starts, stops = ((groups * (end / cell - firsts) + 0.5)[:, None] for end in (lows, highs))
        covered = np.floor(starts).astype(int) + np.arange(math.ceil((stops - starts).max()) + 1)
        shares = np.clip(covered + 1, starts, stops) - np.clip(covered, starts, stops)
        chances = np.sum(np.take_along_axis(sums, covered % period, axis=1) * shares, axis=1)
        for high, chance in zip(highs.tolist(), chances.tolist(), strict=True):
            inside += 2 * chance  # the bins below 0 mirror these
            if high > stray and chance * high / (high - low) < 1e-6 * alpha:
                return float(1 - inside)
            low = high


def _bin_edges(h: float, groups: int) -> Iterator[float]:
    stray, edge = h / (groups - 1), 0.0
    scale = max(1 / math.sqrt(groups), h / _CELLS_A_HALF_WINDOW / groups)
    while True:
        position = math.asinh((edge - stray) / scale) + _BIN_GROWTH
        edge = min(stray + scale * math.sinh(position), edge + h / 16)
        yield edge


def _cut_masses(df: int, h: float, middles: Floats) -> tuple[Indices, Floats]:
    """For the t law cut to each middle ± h: the first cell that it meets, and the cells' chances.

    Cell i is centred on i·h/256. The middles are in rising order.
    """
    cell = h / _CELLS_A_HALF_WINDOW
    firsts = np.floor((middles - h) / cell + 0.5).astype(np.intp)
    cells = firsts[:, None] + np.arange(2 * _CELLS_A_HALF_WINDOW + 2)
    cdf = special.stdtr(df, (np.arange(firsts[0], cells[-1, -1] + 1) - 0.5) * cell)
    low, high = (special.stdtr(df, middles[:, None] + end) for end in (-h, h))
    return firsts, np.diff(np.clip(cdf[cells - firsts[0]], low, high))


def _period(groups: int, masses: Floats) -> int:
    """A length of transform, in cells, at which the sum of the cut variables does not wrap."""
    variance = float(masses @ (np.arange(len(masses)) - _CELLS_A_HALF_WINDOW) ** 2)
    reach = 7 * math.sqrt(groups * variance) + 3 * _CELLS_A_HALF_WINDOW
    needed = min(2 * reach, 1.1 * groups * _CELLS_A_HALF_WINDOW)
    return 1 << math.ceil(math.log2(needed))
