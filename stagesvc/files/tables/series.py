"""One group's places while a file is being read."""

from __future__ import annotations

import heapq
import math
from array import array
from collections.abc import Collection, Iterable
from itertools import islice
from operator import itemgetter

Place = tuple[int, float, int]
"""A row's number, its value and its stage."""


class Series:
    def __init__(self, places: Iterable[Place] = ()) -> None:
        self.rows = array("i")
        self.values = array("d")
        self.stages = array("b")
        for place in places:
            self.add(*place)

    def add(self, row: int, value: float, stage: int) -> None:
        self.rows.append(row)
        self.values.append(value)
        self.stages.append(stage)

    def places(self) -> Iterable[Place]:
        return zip(self.rows, self.values, self.stages, strict=True)

    def present(self) -> array[float]:
        return array("d", filter(math.isfinite, self.values))

    def last_rows(self, count: int) -> list[int]:
        """The rows of the last values that are present."""
        backwards = zip(reversed(self.rows), reversed(self.values), strict=True)
        return sorted(islice((row for row, value in backwards if not math.isnan(value)), count))

    def without(self, rows: Collection[int]) -> Series:
        return Series(place for place in self.places() if place[0] not in rows) if rows else self


def joined(parts: list[Series]) -> Series:
    """The places of them all, in row order."""
    if len(parts) == 1:
        return parts[0]
    return Series(heapq.merge(*(part.places() for part in parts), key=itemgetter(0)))
