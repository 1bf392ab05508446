"""Finding stored observations in one column of a file. Positions count its empty rows too."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from stagesvc.experiments.importing.stored_values import StoredValues

Found = dict[int, int]
"""By position in the column, the id of the stored observation there."""

_MOST_STEPS = 2_000_000  # of one search; only readings that hardly vary come near it


class Stray(NamedTuple):
    """An observation that is not where it belongs, and the position where it was expected."""

    id: int
    position: int | None


def from_the_top(
    stored: StoredValues, ids: Sequence[int], values: Sequence[float], logged: Mapping[float, int]
) -> Found | Stray:
    """All of `ids`, an earlier state of this very column. `logged` gives ids by value."""
    found = _in_place(stored, ids, values)
    return _in_sequence(stored, ids, values, logged) if found is None else found


def _in_place(stored: StoredValues, ids: Sequence[int], values: Sequence[float]) -> Found | None:
    """Row for row, which lets a run sheet's gaps be filled in later."""
    found = {}
    for position, id in enumerate(ids):
        if id and position < len(values) and stored.has_value(id, values[position]):
            found[position] = id
        elif id and not stored.is_void(id):
            return None
    return found


def _in_sequence(
    stored: StoredValues, ids: Sequence[int], values: Sequence[float], logged: Mapping[float, int]
) -> Found | Stray:
    """In order, whatever became of the empty rows. Only logged values may have come between."""
    found: Found = {}
    used: set[float] = set()
    filled = (position for position, value in enumerate(values) if not math.isnan(value))
    position = next(filled, None)
    for id in filter(None, ids):
        while position is not None and not stored.has_value(id, values[position]):
            if stored.is_void(id) or values[position] not in logged or values[position] in used:
                break
            found[position] = logged[values[position]]
            used.add(values[position])
            position = next(filled, None)
        if position is not None and stored.has_value(id, values[position]):
            found[position] = id
            position = next(filled, None)
        elif not stored.is_void(id):
            return Stray(id, position)
    return found


class Remainder:
    """The part of a column that is new, as far as is known."""

    def __init__(self, values: Sequence[float], taken: Found) -> None:
        self.values = values
        self.positions = [
            at for at, value in enumerate(values) if at not in taken and not math.isnan(value)
        ]

    @cached_property
    def distinct(self) -> set[float]:
        return {self.values[position] for position in self.positions}


def as_a_block(stored: StoredValues, ids: Sequence[int], rest: Remainder) -> Found | None:
    """All of `ids` one after another, anywhere in the remainder."""
    needed = [id for id in ids if not stored.is_void(id)]
    if any(stored.forms(id).isdisjoint(rest.distinct) for id in needed):
        return None
    steps = 0
    for start in range(len(rest.positions) - len(needed) + 1):
        found, is_whole = _follow(stored, ids, 0, rest, start)
        if is_whole:
            return found
        if (steps := steps + len(found) + 1) > _MOST_STEPS:
            break
    return None


def as_the_opening(stored: StoredValues, ids: Sequence[int], rest: Remainder) -> tuple[Found, bool]:
    """The longest stretch of `ids` with which the remainder begins, and whether it runs on
    to the last of them."""
    best: tuple[Found, bool] = ({}, False)
    steps = 0
    for first in range(len(ids) if rest.positions else 0):
        found, reaches_end = _follow(stored, ids, first, rest, 0)
        if found and (len(found), reaches_end) > (len(best[0]), best[1]):
            best = found, reaches_end
        if reaches_end or (steps := steps + len(found) + 1) > _MOST_STEPS:
            break
    return best


def _follow(
    stored: StoredValues,
    ids: Sequence[int],
    first: int,
    rest: Remainder,
    start: int,
) -> tuple[Found, bool]:
    values, free = rest.values, rest.positions
    found: Found = {}
    for index in range(first, len(ids)):
        id, next_free = ids[index], start + len(found)
        if next_free < len(free) and stored.has_value(id, values[free[next_free]]):
            found[free[next_free]] = id
        elif not stored.is_void(id):
            return found, False
    return found, True
