"""The law of F̃ by simulation, for a table of any shape.

One set of draws serves every radius and shift, so the estimate is smooth and can be solved. Given
the variances, F̃ is a quadratic in the normal variable that points along the true means, and that
variable is integrated exactly; with no shift, the length of the normal vector can be.
"""

import math
from collections.abc import Sequence

import numpy as np

from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.t_mixture import Mixture
from stagesvc.stats.spread.law.draws import BLOCK, Draws
from stagesvc.stats.spread.law.interface import ACCURACY, Tail, certain_tail
from stagesvc.stats.spread.law.patterns import Pattern, unit_table
from stagesvc.stats.spread.projections import centre

_SWAMPING = 50.0  # passed by one variance in a hundred when n₀ is 2 or 3


class SimulatedLaw:
    """Keeps four numbers a run and pattern, whatever the number of cells."""

    def __init__(
        self, shape: tuple[int, ...], mixture: Mixture, patterns: Sequence[Pattern], draws: Draws
    ) -> None:
        self.shape, self.mixture = shape, mixture
        self._replicate = draws.replicate
        # Where one variance swamps the rest, the lattice does more with its own normal variable.
        self._by_length = not (draws.is_stratified and mixture.quantile(0.99) > _SWAMPING)
        self._weights, self._stretches = np.empty(draws.runs), np.empty(draws.runs)
        tables = np.array([unit_table(pattern).ravel() for pattern in patterns])
        quadratics = np.empty((4, len(patterns), draws.runs))
        order = np.lexsort(np.abs(tables[::-1]).round(9))
        for block, (variances, normals, weights) in draws.blocks(mixture, order):
            self._weights[block] = weights
            noise = self._project(np.sqrt(variances) * normals)
            self._stretches[block] = _dot(noise, noise) / _dot(normals, normals)
            quadratics[..., block] = self._along_tables(tables, variances, noise)
        self._quadratics = dict(zip(patterns, quadratics.swapaxes(0, 1), strict=True))
        self._weights /= self._weights.sum()

    def tail(
        self, radius: float, shift: float, pattern: Pattern, accuracy: float = ACCURACY
    ) -> Tail:
        if certain := certain_tail(self, radius, shift):
            return certain._replace(se=0.0)
        chances, density = np.empty_like(self._weights), 0.0
        for start in range(0, len(chances), BLOCK // 4):
            block = slice(start, start + BLOCK // 4)
            chances[block], densities = (
                _along_means(self._quadratics[pattern][:, block], radius, shift)
                if shift or not self._by_length
                else _along_radius(self._stretches[block], radius, math.prod(self.shape))
            )
            density += float(self._weights[block] @ densities)
        above = float(self._weights @ chances)
        starts = np.arange(0, len(chances), self._replicate)
        se = float(np.linalg.norm(np.add.reduceat(self._weights * (chances - above), starts)))
        return Tail(min(above, 1.0), density, se=se)

    def _project(self, columns: Floats) -> Floats:
        table = columns.reshape(*self.shape, -1)
        return centre(table, range(len(self.shape))).reshape(columns.shape)

    def _along_tables(self, tables: Floats, variances: Floats, noise: Floats) -> list[Floats]:
        """The noise is ξ·lever + rest, with ξ standard normal and the rest across the table.

        For each table: lever², lever·rest, rest², and the lever's part along the table.
        """
        scales = np.sqrt(tables**2 @ variances)
        levers = (self._project(variances * table[:, None]) for table in tables)
        squares = np.array([_dot(lever, lever) for lever in levers]) / scales**2
        xi, with_noise = tables @ noise / scales, tables @ (variances * noise) / scales
        crosses = with_noise - xi * squares
        return [squares, crosses, _dot(noise, noise) - xi * (with_noise + crosses), scales]


def _dot(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", left, right))


def _along_means(quadratics: Floats, radius: float, shift: float) -> tuple[Floats, Floats]:
    """Each run's tail and density: F̃ exceeds radius² when ξ is outside two roots."""
    from scipy.special import ndtr

    square, cross, rest, scale = quadratics
    linear = cross + shift * scale
    constant = rest + (shift - radius) * (shift + radius)
    discriminant = linear**2 - square * constant
    crosses = discriminant > 0
    gap = np.sqrt(discriminant[crosses])
    pivot = np.abs(linear[crosses]) + gap  # ξ is symmetric, and this sign avoids cancellation
    low, high = -pivot / square[crosses], -constant[crosses] / pivot
    heights = np.exp(-np.minimum(low**2, 600) / 2) + np.exp(-np.minimum(high**2, 600) / 2)
    chances, densities = np.ones_like(rest), np.zeros_like(rest)
    chances[crosses] = ndtr(low) + ndtr(-high)
    densities[crosses] = heights * radius / (gap * math.sqrt(2 * math.pi))
    return chances, densities


def _along_radius(stretches: Floats, radius: float, cells: int) -> tuple[Floats, Floats]:
    """Each run's tail and density: with no shift, F̃ is its stretch times a χ² variable."""
    from scipy.special import gammaincc

    halves = radius**2 / (2 * stretches)
    logs = cells / 2 * np.log(halves) - halves - math.lgamma(cells / 2)
    chances = np.asarray(gammaincc(cells / 2, halves), float)
    return chances, np.exp(np.maximum(logs, -300)) * 2 / radius
