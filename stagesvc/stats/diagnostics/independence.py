"""Signs that values are not independent: pairing that nobody declared, and repeated samples.

Pairing is looked for by sample id, by each other column and by row, with Friedman's test on normal
scores within each group. So neither the groups' means nor their SDs or shapes play a part.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from stagesvc.common.names import counted, listing, quoted
from stagesvc.common.settings import mention
from stagesvc.numerics.arrays import Floats

MOVE_TOGETHER = "The groups' values move together"
"""How the warning of pairing opens."""
FALSE_ALARMS = 0.004
LEAST_CORRELATION = 0.3
"""Large samples prove correlations that are too small to matter."""
_MOST_VALUES = 20_000
_FEWEST_SORTED = 8
_FEWEST_WITH_A_SLIP = 6
_SORTED_MISFIT = 0.02
_BY_ROW = "in the order given, first with first and so on"


class Labelled(Protocol):
    """A group's values in order, with NaN for a missing one, and their labels in step."""

    @property
    def name(self) -> str: ...
    @property
    def values(self) -> Sequence[float]: ...
    @property
    def samples(self) -> Sequence[str | None] | None: ...
    @property
    def details(self) -> Mapping[str, Sequence[str]] | None: ...


_Blocks = list[list[tuple[Hashable, float]]]
"""Each group's values, with the block of each."""


class _Agreement(NamedTuple):
    correlation: float
    chance: float
    has_replicates: bool


def independence_warnings(groups: Sequence[Labelled]) -> tuple[str, ...]:
    """For an analysis that takes every value to be independent."""
    return tuple(filter(None, (_pairing(groups), _repeated_samples(groups))))


def _repeated_samples(groups: Sequence[Labelled]) -> str | None:
    found = []
    for group in groups:
        present = zip(group.samples or (), group.values, strict=False)
        ids = Counter(id for id, value in present if id and not math.isnan(value))
        if len(ids) < ids.total():
            found.append(
                f"{ids.total():,} values from {counted(len(ids), 'sample')} in {quoted(group.name)}"
            )
    if not found:
        return None
    return (
        f"Some values share a sample id: {listing(found, 3)}. Readings of one sample are not "
        "independent, so the result looks more precise than it is. Use one value a sample, such "
        "as the mean of its readings."
    )


def _pairing(groups: Sequence[Labelled]) -> str | None:
    ways = {where: blocks for where, blocks in _ways_to_block(groups) if blocks}
    clear = {
        where: agreement
        for where, blocks in ways.items()
        if (agreement := _agreement(blocks, by_row=where[0] == _BY_ROW))
        and agreement.chance * len(ways) < FALSE_ALARMS
        and agreement.correlation >= LEAST_CORRELATION
    }
    if not clear:
        return None
    # A label says more than a row's place does, so the rows count only if no label shows it.
    where, column = max(clear, key=lambda each: (each[0] != _BY_ROW, clear[each].correlation))
    correlation, _, has_replicates = clear[where, column]
    return (
        f"{MOVE_TOGETHER} {where} (correlation {correlation:.2f}), as when the groups share their "
        "samples, their runs or a drift. This analysis takes the values to be independent, so its "
        "error rates may not hold. If they belong together, "
        + "reduce each group's values with one label to their mean, and " * has_replicates
        + "analyze them with `test='tost'` and `paired`"
        + (f", giving {mention('sample_column', column)}" if column else "")
        + " (a long file then needs a `sample_column`)" * (where == _BY_ROW)
        + ". Plan any further study with `paired` too."
    )


def _ways_to_block(groups: Sequence[Labelled]) -> Iterator[tuple[tuple[str, str], _Blocks]]:
    """The words for each way and its column, if it has one; and the values in its blocks."""
    most = max(_MOST_VALUES // len(groups), 50)

    def blocks(labels: Sequence[Sequence[Hashable]]) -> _Blocks:
        labelled = [
            [
                (label, value)
                for label, value in islice(zip(own, group.values, strict=False), most)
                if label and not math.isnan(value)
            ]
            for own, group in zip(labels, groups, strict=True)
        ]
        reach = Counter(label for own in labelled for label in dict(own))
        fewest = max(2, 0.75 * len(groups))
        return [kept for own in labelled if (kept := [p for p in own if reach[p[0]] >= fewest])]

    yield (_BY_ROW, ""), blocks([range(1, most + 1)] * len(groups))
    yield ("from sample to sample", ""), blocks([group.samples or () for group in groups])
    total = sum(min(len(group.values), most) for group in groups)
    for column in dict.fromkeys(name for group in groups for name in group.details or ()):
        found = blocks([(group.details or {}).get(column, ()) for group in groups])
        pairs = [pair for own in found for pair in own]
        # Another measurement has few of its labels in every group; a copy has one value a label.
        if 4 * len(pairs) >= 3 * total and len(set(pairs)) > len(dict(pairs)):
            yield (f"with the column {quoted(column)}", column), found


def _agreement(blocks: _Blocks, *, by_row: bool) -> _Agreement | None:
    blocks = [own for own in blocks if len({value for _, value in own}) > 1]
    numbers: dict[Hashable, int] = {}
    block = [numbers.setdefault(label, len(numbers)) for own in blocks for label, _ in own]
    samples = [np.array([value for _, value in own]) for own in blocks]
    df, df_blocks = len(block) - len(samples), len(numbers) - 1
    if len(samples) < 2 or not 0 < df_blocks < df or df <= 2:
        return None
    if by_row and _are_merely_sorted(samples):
        return None
    scores, log_matches = zip(*map(_scores, samples), strict=True)
    sums = np.bincount(block, np.concatenate(scores))
    share = min(float((sums**2 / np.bincount(block)).sum()) / len(block), 1.0)
    # Kendall and Babington Smith's Beta law, but never below the chance of a perfect match.
    a, b = (each * (1 - 2 / df) / 2 for each in (df_blocks, df - df_blocks))
    chance = max(special.betainc(b, a, 1 - share), math.exp(sum(log_matches) - min(log_matches)))
    between, within = share / df_blocks, (1 - share) / (df - df_blocks)
    return _Agreement(
        correlation=(between - within) / (between + (len(block) / len(numbers) - 1) * within),
        chance=float(chance),
        has_replicates=any(len(dict(own)) < len(own) for own in blocks),
    )


def _scores(values: Floats) -> tuple[Floats, float]:
    """Standardized normal scores, and the log of the chance that a shuffle changes none."""
    _, level, ties = np.unique(values, return_inverse=True, return_counts=True)
    scores = special.ndtri((np.cumsum(ties) - (ties - 1) / 2) / (len(values) + 1))[level]
    log_match = float(special.gammaln(ties + 1).sum()) - math.lgamma(len(values) + 1)
    return (scores - scores.mean()) / scores.std(), log_match


def _are_merely_sorted(samples: Sequence[Floats]) -> bool:
    """Sorting lines up any groups. Those of a series of standards also match step for step."""
    if 2 * sum(map(_is_sorted, samples)) <= len(samples):
        return False
    count = min(len(set(values.tolist())) for values in samples)
    if count < _FEWEST_SORTED or any(len(values) != count for values in samples):
        return True
    shapes = [(values - values[0]) / np.ptp(values) for values in samples]
    correlation = np.corrcoef(shapes)[np.triu_indices(len(shapes), 1)].mean()
    return bool(count * (1 - correlation) > _SORTED_MISFIT)


def _is_sorted(values: Floats) -> bool:
    """But for the furthest value, which may be a slip made in typing a sorted list."""
    if len(values) >= _FEWEST_WITH_A_SLIP:
        values = np.delete(values, np.abs(values - np.median(values)).argmax())
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())
