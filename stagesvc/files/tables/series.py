"""One group's entries while a file is being read."""

from __future__ import annotations

import heapq
import math
from array import array
from collections.abc import Collection, Iterable
from operator import itemgetter

Entry = tuple[int, float, int]
"""A row's number, its value and its stage."""


class Series:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.rows = array("i")
        self.values = array("d")
        self.stages = array("b")
        for entry in entries:
            self.add(*entry)

    def add(self, row: int, value: float, stage: int) -> None:
        self.rows.append(row)
        self.values.append(value)
        self.stages.append(stage)

    def entries(self) -> Iterable[Entry]:
        return zip(self.rows, self.values, self.stages, strict=True)

    def present(self) -> array[float]:
        return array("d", filter(math.isfinite, self.values))

    def without(self, rows: Collection[int]) -> Series:
        return Series(entry for entry in self.entries() if entry[0] not in rows) if rows else self


def joined(parts: list[Series]) -> Series:
    """The entries of them all, in row order."""
    if len(parts) == 1:
        return parts[0]
    return Series(heapq.merge(*(part.entries() for part in parts), key=itemgetter(0)))
