"""Dealing pooled values out to the groups again: every way if they are few, or else at random."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from stagesvc.companions.groups import Groups
from stagesvc.companions.methods import Settings
from stagesvc.companions.options import DEFAULT_DRAWS
from stagesvc.companions.tests.outcome import Sampling, Significance
from stagesvc.errors import LimitError
from stagesvc.numerics.arrays import Floats, Indices

TIE = 1e-9
"""Standardized statistics this close, relatively, are equal but for rounding."""
MOST_WORK = 1_000_000_000
"""Draws times values, for one call."""
_DEFAULT_WORK = 200_000_000
_FEWEST_DEFAULT_DRAWS = 999
_MOST_ENUMERATED = 100_000
_MOST_ENUMERATED_VALUES = 5_000_000
_BLOCK_VALUES = 65_536  # small enough to stay in the processor's cache
_MOST_SORTED = 256  # a power of two
_CANCELLATION = 1e-4


class Deals:
    """A block of deals, one a row. Summaries have a row a group and a column a deal."""

    def __init__(self, rows: Floats, sizes: Indices, order: Indices) -> None:
        self._rows = rows
        self._sizes = sizes[order]
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._restore = np.argsort(order)

    def means(self) -> Floats:
        return self._by_group(self._sums(self._rows) / self._sizes)

    def moments(self) -> tuple[Floats, Floats]:
        """Means and sums of squares: by the short formula, except where that loses digits."""
        sums, raw_squares = self._sums(self._rows), self._sums(self._rows * self._rows)
        means = sums / self._sizes
        squares = raw_squares - sums * means
        if (lossy := squares < _CANCELLATION * raw_squares).any():
            deals = lossy.any(axis=1)
            rows = self._rows[deals]
            firsts = rows[:, self._starts]
            rows -= np.repeat(firsts, self._sizes, axis=1)
            shifts = self._sums(rows) / self._sizes
            means[deals] = firsts + shifts
            squares[deals] = self._sums((rows - np.repeat(shifts, self._sizes, axis=1)) ** 2)
        return self._by_group(means), self._by_group(squares)

    def _sums(self, rows: Floats) -> Floats:
        return np.add.reduceat(rows, self._starts, axis=1)

    def _by_group(self, summaries: Floats) -> Floats:
        return summaries.T.take(self._restore, axis=0)


@dataclass(frozen=True)
class Reference:
    """A statistic's values over the deals, the observed deal among them; large is extreme."""

    observed: float
    values: Floats
    seed: int | None
    """None when every deal was counted."""

    @property
    def p_value(self) -> float:
        return self._share_from(self.observed)

    def critical_value(self, alpha: float) -> float:
        """The smallest value with at most the share alpha of the deals beyond it."""
        position = len(self.values) - 1 - math.floor(alpha * len(self.values) + TIE)
        return float(np.partition(self.values, position)[position])

    def significance(self, alpha: float) -> Significance:
        critical_value = self.critical_value(alpha)
        return Significance(
            statistic=self.observed,
            p_value=self.p_value,
            critical_value=critical_value if math.isfinite(critical_value) else None,
            sampling=self.sampling(alpha),
        )

    def sampling(self, alpha: float, sides: int = 1) -> Sampling:
        if self.seed is None:
            return enumerated(sides * self._share_from(float(self.values.max())), alpha)
        return sampled(self.p_value, sides, len(self.values) - 1, self.seed, alpha)

    def _share_from(self, value: float) -> float:
        return float(np.mean(self.values >= lowest_tie(value)))


def lowest_tie(value: float) -> float:
    """The smallest statistic that counts as equal to `value`, which is not negative."""
    return min(value * (1 - TIE), value - TIE)


def rearrange(
    groups: Groups,
    values: Floats,
    statistics: Callable[[Deals], Floats],
    settings: Settings,
    *,
    extra_work: int = 0,
) -> list[Reference]:
    """The reference of each row of `statistics`. `extra_work` is its cost a deal, in values."""
    as_observed = Deals(values[None, :], groups.sizes, np.arange(groups.k))
    observed = np.atleast_2d(statistics(as_observed))
    # Dealing sorted values in the order of the names makes a seed mean the same in any file.
    pool, order = np.sort(values), np.argsort(groups.names)
    seed: int | None
    if count := _enumerable_deals(groups):
        seed, blocks = None, _every_deal(pool, groups.sizes[order])
    else:
        seed, count = settings.seed, draws_for(groups.total + extra_work, settings)
        blocks = shuffles(pool, count, np.random.default_rng(seed))
    results = np.repeat(observed, count + (seed is not None), axis=1)
    done = 0
    for rows in blocks:
        results[:, done : done + len(rows)] = statistics(Deals(rows, groups.sizes, order))
        done += len(rows)
        settings.progress(done, count)
    return [
        Reference(float(one), row, seed) for one, row in zip(observed[:, 0], results, strict=True)
    ]


def draws_for(work_a_draw: int, settings: Settings) -> int:
    if settings.draws is None:
        draws = DEFAULT_DRAWS
        while draws > _FEWEST_DEFAULT_DRAWS and draws * work_a_draw > _DEFAULT_WORK:
            draws //= 10
        return draws
    most = max(MOST_WORK // work_a_draw, _FEWEST_DEFAULT_DRAWS)
    if settings.draws > most:
        raise LimitError(
            f"For data of this size the limit on `draws` is {most:,}. Ask for fewer, or use a "
            "method that needs none, such as `test='james'` or anom with `method='anomtr'`.",
            field="draws",
        )
    return settings.draws


def shuffles(values: Floats, draws: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Blocks of uniformly random orders of `values`, `draws` rows in all."""
    size = len(values)
    while draws:
        rows = min(draws, max(1, _BLOCK_VALUES // size))
        if size <= _MOST_SORTED:
            block: Floats = values.take(_orders_by_sorting(rows, size, rng), mode="clip")
        else:
            block = rng.permuted(
                np.broadcast_to(values, (rows, size)), axis=1, out=np.empty((rows, size))
            )
        if len(block):
            draws -= len(block)
            yield block


def _orders_by_sorting(rows: int, size: int, rng: np.random.Generator) -> NDArray[np.uint32]:
    """In short rows, sorting random keys that carry the index in their low bits beats swapping.

    Dropping the rare rows in which two keys tie leaves every order exactly as likely as another.
    """
    index_mask = np.uint32(_MOST_SORTED - 1)
    words = rng.bit_generator.random_raw(math.ceil(rows * size / 2))
    flat = words.view(np.uint32)[: rows * size]
    keys = flat.reshape(rows, size)
    keys &= ~index_mask
    keys |= np.arange(size, dtype=np.uint32)
    keys.sort(axis=1)
    tied = np.flatnonzero((flat[1:] ^ flat[:-1]) <= index_mask)
    keys &= index_mask
    tied_rows = tied[(tied + 1) % size > 0] // size
    return np.delete(keys, tied_rows, axis=0) if tied_rows.size else keys


def enumerated(least_p: float, alpha: float) -> Sampling:
    warning = (
        f"These data are too few or too tied for this method to find any difference at `alpha` "
        f"{alpha:g}: the smallest p-value possible is {min(least_p, 1):.2g}. Add values."
    )
    return Sampling(exact=True, warnings=(warning,) if least_p > alpha else ())


def sampled(share: float, sides: int, draws: int, seed: int, alpha: float) -> Sampling:
    """For the p-value `sides` × `share`, where the share includes the observed deal."""
    error = sides * math.sqrt(share * (1 - share) / draws)
    warnings = []
    if sides / (draws + 1) > alpha:
        warnings.append(
            f"{draws:,} draws are too few to find any difference at `alpha={alpha:g}`. "
            f"Raise `draws` to at least {math.ceil(sides / alpha):,}."
        )
    elif abs(sides * share - alpha) < 2 * error:
        warnings.append(
            "The p-value is within its Monte Carlo error of `alpha`, so another seed could "
            "change the conclusion. Raise `draws`."
        )
    return Sampling(seed=seed, draws=draws, p_value_se=error, warnings=tuple(warnings))


def _enumerable_deals(groups: Groups) -> int:
    """The number of deals, or 0 if they are too many to list."""
    log_count = math.lgamma(groups.total + 1) - sum(math.lgamma(n + 1) for n in groups.sizes)
    most = min(_MOST_ENUMERATED, _MOST_ENUMERATED_VALUES / groups.total)
    return round(math.exp(log_count)) if log_count <= math.log(most) else 0


def _every_deal(pool: Floats, sizes: Indices) -> Iterator[Floats]:
    deals: NDArray[np.int16] = np.arange(len(pool), dtype=np.int16)[None, :]
    dealt = 0
    for size in sizes[:-1]:
        left = len(pool) - dealt
        hands = np.array(list(combinations(range(left), size)))
        is_left = np.ones((len(hands), left), dtype=bool)
        np.put_along_axis(is_left, hands, False, axis=1)
        rest = dealt + np.argsort(is_left, axis=1, kind="stable")
        moves = np.hstack([np.tile(np.arange(dealt), (len(hands), 1)), rest])
        deals = deals[:, moves].reshape(-1, len(pool))
        dealt += size
    rows = max(1, _BLOCK_VALUES // len(pool))
    for start in range(0, len(deals), rows):
        yield pool.take(deals[start : start + rows])
