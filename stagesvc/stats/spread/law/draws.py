"""The random variances and normal variables behind a simulated law, a column a run."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stagesvc.numerics.arrays import Floats, Indices
from stagesvc.numerics.t_mixture import Mixture

BLOCK = 65_536  # numbers at a time
_REPLICATES = 20
_LEADING = 2  # the largest variances, which settle a heavy tail between them
_IRRATIONALS = (2**0.5, 3**0.5, (1 + 5**0.5) / 2, 7**0.5, 11**0.5)
_TILTED_SHARE = 0.2
_RAREST = 1e-6  # tilting gives each decade of V's tail an equal share, down to this chance


class Block(NamedTuple):
    variances: Floats
    normals: Floats
    weights: Floats
    """Large variances are drawn too often and weighted down, to steady small levels."""


class Draws(NamedTuple):
    runs: int
    seed: int
    is_stratified: bool = True
    """False under rules 1."""

    @property
    def replicate(self) -> int:
        """How many runs in a row depend on each other."""
        return math.ceil(self.runs / _REPLICATES) if self.is_stratified else 1

    def blocks(self, mixture: Mixture, order: Indices) -> Iterator[tuple[slice, Block]]:
        """`order` lists the cells with like ones together, which makes for better strata."""
        cells, rows = len(order), np.argsort(order)
        rng, step = np.random.default_rng(self.seed), BLOCK // cells
        lattice = np.array([1 / self.replicate, *_IRRATIONALS])[:, None]
        offsets = rng.random((len(lattice), _REPLICATES)) if self.is_stratified else None
        for start in range(0, self.runs, step):
            runs = np.arange(start, min(start + step, self.runs))
            if offsets is None:
                block = _independent(mixture, cells, len(runs), rng)
            else:
                points = (lattice * runs + offsets[:, runs // self.replicate]) % 1
                variances, normals, weights = _stratified(mixture, cells, points, rng)
                block = Block(variances[rows], normals[rows], weights)
            yield slice(start, start + step), block


def _stratified(mixture: Mixture, cells: int, points: Floats, rng: np.random.Generator) -> Block:
    """A randomly shifted lattice gives the leading variances, their cells and their normals."""
    from scipy.special import ndtri

    sizes, places, chances = points.reshape(_LEADING, 3, -1).swapaxes(0, 1)
    sizes, weights, runs = 1 - sizes**2, (2 * sizes).prod(axis=0), np.arange(points.shape[1])
    # As uniform order statistics, from the largest down; the rest lie anywhere below them.
    ranks = rng.random((cells, len(runs)))
    ranks[:_LEADING] = np.cumprod(sizes ** (1 / (cells - np.arange(_LEADING)[:, None])), axis=0)
    ranks[_LEADING:] *= ranks[_LEADING - 1]
    normals = rng.standard_normal(ranks.shape)
    normals[:_LEADING] = ndtri(np.maximum(chances, math.ulp(1)))
    for row in reversed(range(_LEADING)):
        other = row + (places[row] * (cells - row)).astype(int)
        for table in (ranks, normals):
            table[row, runs], table[other, runs] = table[other, runs], table[row, runs]
    drawn = np.searchsorted(np.cumsum(mixture.weights[:-1]), ranks)
    return Block(mixture.variances[drawn], normals, weights)


def _independent(mixture: Mixture, cells: int, runs: int, rng: np.random.Generator) -> Block:
    """Some runs draw one variance from far in its tail."""
    chances = mixture.weights
    tilt = 1 / (np.cumsum(chances[::-1])[::-1] + _RAREST)
    tilt /= tilt @ chances
    drawn = rng.choice(len(chances), (cells, runs), p=chances)
    tilted = np.flatnonzero(rng.random(runs) < _TILTED_SHARE)
    drawn[rng.integers(cells, size=len(tilted)), tilted] = rng.choice(
        len(chances), len(tilted), p=tilt * chances
    )
    likelihoods = 1 - _TILTED_SHARE + _TILTED_SHARE * tilt[drawn].mean(axis=0)
    return Block(mixture.variances[drawn], rng.standard_normal(drawn.shape), 1 / likelihoods)
