"""The law of the required sizes, and of their total cost, for guessed standard deviations.

S²/z is σ²/z times χ²/ν, so a group's size depends on σ and z only through its *demand* σ²/z.
The size is S²/z rounded up, and no less than `least`: n₀ or n₀ + 1, as the question has it.
"""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import special

from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.decimal_step import common_step

_SUMMED_TERMS = 48
_NEGLIGIBLE = 1e-10
_MOST_EXACT_CELLS = 2**16
_ROUNDED_CELLS = 2**14
_DEMAND_RANGE = (1e-150, 1e150)


def demands(sds: Floats, z: float) -> Floats:
    """σ²/z, held within a range that later products cannot overflow."""
    low, high = np.sqrt(_DEMAND_RANGE) * math.sqrt(z)
    return (np.clip(sds, low, high) / math.sqrt(z)) ** 2


def required_sizes(variance_over_z: Floats, least: int) -> Floats:
    """In floating point: for forecasts, not for real groups."""
    return np.asarray(np.maximum(np.floor(variance_over_z) + 1, least))


def expected_sizes(demand: Floats, n0: int, least: int) -> Floats:
    """E[N] = Σ P(N > n). Past its first terms the sum is smooth, and Euler–Maclaurin ends it."""
    df = n0 - 1
    terms = _chance_above(least + np.arange(_SUMMED_TERMS + 1.0), demand[:, None], n0)
    join = least + _SUMMED_TERMS - 0.5
    integral = demand * special.chdtrc(df + 2, df * join / demand)
    integral -= join * _chance_above(np.asarray(join), demand, n0)
    rest = integral + (terms[:, -1] - terms[:, -2]) / 24
    return np.asarray(least + terms[:, :-1].sum(axis=1) + np.maximum(rest, 0))


def size_exceeded(chance: float, demand: Floats, n0: int, least: int) -> Floats:
    """The size that each group passes with at most this chance."""
    return required_sizes(demand * float(special.chdtri(n0 - 1, chance)) / (n0 - 1), least)


def ample_z(sds: Floats, n0: int, chance: float) -> float:
    """A z at which any group needs more than n₀ observations with at most this chance."""
    largest_variance = sds.max() ** 2 * special.chdtri(n0 - 1, chance / len(sds)) / (n0 - 1)
    return float(largest_variance) / n0


def _chance_above(size: Floats, demand: Floats | float, n0: int) -> Floats:
    """P(N > size), for sizes from the least."""
    return np.asarray(special.chdtrc(n0 - 1, (n0 - 1) * size / demand))


@dataclass(frozen=True)
class TotalLaw:
    """The law of a total on the points `start`, `start + step`, ..."""

    start: float
    step: float
    cumulative: Floats
    slack: float
    """The part of a step by which a point may overstate the total that it stands for."""

    def chance_within(self, amount: float) -> float:
        position = min((amount - self.start) / self.step + self.slack, len(self.cumulative) - 1)
        return float(self.cumulative[int(position)]) if position >= 0 else 0.0

    def quantile(self, chance: float) -> float:
        point = self.start + self.step * int(np.searchsorted(self.cumulative, chance))
        return float(f"{point:.15g}")


def total_law(demand: Floats, costs: Floats, n0: int, least: int) -> TotalLaw:
    """The law of Σ costᵢ·Nᵢ, by convolution.

    It is exact when the costs share a step that gives a lattice of moderate size. Otherwise the
    lattice is coarser, with steps of about a five-hundredth of the total's standard deviation.
    """
    lows = size_exceeded(1 - _NEGLIGIBLE, demand, n0, least)
    highs = size_exceeded(_NEGLIGIBLE, demand, n0, least)
    spans = costs * (highs - lows)
    floor = math.fsum(costs * lows)
    # From here on, amounts are measured from `floor`.
    mean = max(float(costs @ (expected_sizes(demand, n0, least) - lows)), 0.0)
    reach = math.hypot(*spans)
    bottom = max(mean - reach, 0.0)
    width = min(mean + reach, float(spans.sum())) - bottom
    step = common_step(set(costs.tolist()))
    is_exact = width <= step * (_MOST_EXACT_CELLS - 4)
    if not is_exact:
        step = width / (_ROUNDED_CELLS - 4)
    cells = 1 << math.ceil(math.log2(width / step + 3.5))

    transform = np.ones(cells // 2 + 1, complex)
    lattice_mean = 0.0
    for (low, high, cost, own), copies in Counter(
        zip(lows, highs, costs, demand, strict=True)
    ).items():
        edges = (np.arange(round(cost * (high - low) / step)) + 0.5) * step
        sizes, repeats = np.unique(low + np.floor(edges / cost), return_counts=True)
        above = np.repeat(_chance_above(sizes, own, n0), repeats)
        transform *= np.fft.rfft(-np.diff(above, prepend=1, append=0), cells) ** copies
        lattice_mean += copies * step * float(above.sum())

    first = math.floor(bottom / step)
    masses = np.roll(np.maximum(np.fft.irfft(transform, cells), 0), -first)
    cumulative = np.cumsum(masses)
    rounding_bias = 0.0 if is_exact else lattice_mean - mean
    return TotalLaw(
        start=floor + first * step - rounding_bias,
        step=step,
        cumulative=cumulative / cumulative[-1],
        slack=1e-6 if is_exact else 0.5,
    )
