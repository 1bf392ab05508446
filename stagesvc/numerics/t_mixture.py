"""A t variable as a normal one with a random variance V, held as a few weighted values of V.

V is ν/χ²_ν, or the mean of several such copies for an effect that averages over cells. Whatever
is averaged over V here is analytic for |Im log V| < π/2, so the rules converge geometrically.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stagesvc.numerics.arrays import Complexes, Floats
from stagesvc.numerics.roots import find_root

_RULE_ERROR = 1e-10
_LEAST_WEIGHT = 1e-14
_PANEL_WIDTH = 1.5  # in log V
_GAIN_A_NODE = 17.0  # how much one more Gauss node cuts the error on such a panel
_BLOCK = 16_000  # exponentials at a time: few enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Mixture:
    """Variances in rising order, and their probabilities."""

    variances: Floats
    weights: Floats

    def quantile(self, probability: float) -> float:
        return float(self.variances[np.searchsorted(np.cumsum(self.weights), probability)])

    def reach(self, chance: float) -> float:
        """A size that the variable passes, either way, with at most this chance."""
        beyond = np.cumsum(self.weights[::-1])[::-1]
        variance = self.variances[np.count_nonzero(beyond > chance / 2) - 1]
        return math.sqrt(2 * variance * math.log(2 / chance))

    def tail(self, distance: float) -> tuple[float, float]:
        """The chance that the variable is above `distance`, and its density there."""
        above = density = 0.0
        for variance, weight in zip(self.variances.tolist(), self.weights.tolist(), strict=True):
            unit = math.sqrt(2 * variance)
            gap = distance / unit
            above += weight * math.erfc(gap) / 2
            density += weight * math.exp(-gap * gap) / (unit * math.sqrt(math.pi))
        return above, density

    def felt_at(self, frequency: float, least: float) -> "Mixture":
        """Without the variances that add less than `least` to a transform at this |s| or more."""
        kept = self.weights > least * np.sqrt(1 + 2 * frequency * self.variances)
        kept[np.argmax(self.weights)] = True
        # The dropped weight that the transform would have felt must be made good.
        lost = float(self.weights[~kept] @ (1 + 2 * frequency * self.variances[~kept]) ** -0.5)
        return Mixture(self.variances[kept], self.weights[kept] / (1 - lost))


@lru_cache(maxsize=64)
def upper_point(mixture: Mixture, chance: float) -> tuple[float, float]:
    """Roughly, the distance that has this tail, and the density there."""
    reach = mixture.reach(min(chance, 1 - chance))
    distance = find_root(lambda x: mixture.tail(x)[0] - chance, -reach, reach, rtol=1e-2)
    return distance, mixture.tail(distance)[1]


def sum_exponentials(amplitudes: Complexes, rates: Complexes, squares: Floats) -> Complexes:
    """Σ amplitude·exp(rate·square) over the variances: nearly all of an exact law's work.

    All have a row for each point of the transform, though `squares` may have one row for all.
    The first two have a column a variance, and `squares` one for each column of the answer.
    """
    mixing = np.stack([amplitudes.real, amplitudes.imag], axis=1)
    decays, half_turns = rates.real[:, :, None], rates.imag[:, :, None] / 2
    result = np.empty((len(rates), squares.shape[1]), complex)
    step = max(1, _BLOCK // (squares.shape[1] * rates.shape[1]))
    for start in range(0, len(rates), step):
        rows = slice(start, start + step)
        block = squares[rows, None, :] if len(squares) > 1 else squares
        # One real exponential and one tangent of the half angle cost a fraction of a complex
        # exponential. The floor keeps clear of subnormal numbers, which are slow.
        size = decays[rows] * block
        np.exp(np.maximum(size, -300, out=size), out=size)
        tangent = half_turns[rows] * block
        np.tan(tangent, out=tangent)
        share = tangent * tangent
        share += 1
        np.divide(size, share, out=share)
        tangent *= share
        cosines = 2 * (mixing[rows] @ share) - mixing[rows] @ size
        sines = 2 * (mixing[rows] @ tangent)
        result.real[rows] = cosines[:, 0] - sines[:, 1]
        result.imag[rows] = cosines[:, 1] + sines[:, 0]
    return result


NORMAL = Mixture(np.ones(1), np.ones(1))
"""The limit as n₀ grows, under which F̃ is noncentral χ²."""


@lru_cache(maxsize=256)
def t_mixture(df: int, copies: int = 1) -> Mixture:
    """The mixture for (a sum of `copies` independent t variables)/√copies."""
    if copies == 1:
        return _single(df)
    half = copies // 2
    first, second = t_mixture(df, half), t_mixture(df, copies - half)
    means = np.add.outer(half * first.variances, (copies - half) * second.variances) / copies
    return _condense(np.log(means).ravel(), np.outer(first.weights, second.weights).ravel())


@lru_cache(maxsize=16)
def coarsened(mixture: Mixture, error: float) -> Mixture:
    """With fewer variances, where averages over them need only be good to `error`."""
    shorter = _condense(np.log(mixture.variances), mixture.weights, error)
    return min(mixture, shorter, key=lambda each: len(each.weights))


def _single(df: int) -> Mixture:
    """The trapezoid rule in log V, at the step where the density's Fourier transform has died."""
    shape = (df + 1) / 2

    def excess(frequency: float) -> float:
        ratio = frequency / shape
        log_size = (shape - 0.5) / 2 * math.log1p(ratio**2) - frequency * math.atan(ratio)
        return log_size - math.log(_RULE_ERROR)

    step = 2 * math.pi / find_root(excess, 1, 1e4, rtol=1e-3)
    logs = step * np.arange(-20, 200)
    weights = np.exp(-df / 2 * (logs + np.expm1(-logs)))
    kept = weights > _LEAST_WEIGHT * weights.sum()
    return Mixture(np.exp(logs[kept]), weights[kept] / weights[kept].sum())


def _condense(logs: Floats, weights: Floats, error: float = _RULE_ERROR) -> Mixture:
    """Replace many weighted points by a Gauss rule of their own on each stretch of log V."""
    panels = np.floor(logs / _PANEL_WIDTH + 0.5).astype(np.int16)  # which numpy sorts in one pass
    order = np.argsort(panels, kind="stable")
    rules = []
    for inside in np.split(order, 1 + np.flatnonzero(np.diff(panels[order]))):
        mass = float(weights[inside].sum())
        if mass > _LEAST_WEIGHT:
            count = math.ceil(math.log(10 * mass / error, _GAIN_A_NODE))
            nodes, shares = _gauss_rule(logs[inside], weights[inside] / mass, max(count, 1))
            rules.append((nodes, mass * shares))
    nodes, shares = (np.concatenate(parts) for parts in zip(*rules, strict=True))
    return Mixture(np.exp(nodes), shares / shares.sum())


def _gauss_rule(points: Floats, weights: Floats, count: int) -> tuple[Floats, Floats]:
    """By the Lanczos process and the eigenvectors of its matrix (Golub & Welsch, 1969)."""
    basis = np.sqrt(weights)[None, :]
    while len(basis) < count:
        vector = points * basis[-1]
        for _ in range(2):  # the second pass removes what rounding left
            vector -= (basis @ vector) @ basis
        if (length := np.linalg.norm(vector)) < 1e-9:
            break
        basis = np.vstack([basis, vector / length])
    nodes, vectors = np.linalg.eigh((basis * points) @ basis.T)
    return nodes, vectors[0] ** 2
