"""No double counting: which of a file's values does the experiment hold already?"""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from stagesvc.errors import ConflictError
from stagesvc.experiments.archive import Source
from stagesvc.experiments.lifecycle import Row
from stagesvc.experiments.resemblance import Values, alike, alike_in_place
from stagesvc.experiments.results import Entry
from stagesvc.figures import exact
from stagesvc.files.dataset import Column
from stagesvc.names import counted, quoted

Places = list[dict[int, int]]
"""For each cell: by position in the file's column, the id of the stored observation there."""


@dataclass(frozen=True)
class Recognition:
    places: Places
    source: Source | None = None
    """The earlier import that this file continues."""
    notes: tuple[str, ...] = ()


class Stored:
    """The experiment's observations, in the forms in which a file might repeat them."""

    def __init__(
        self,
        rows: Iterable[Row],
        amendments: Iterable[Entry],
        sources: Sequence[Source],
        cells: int,
    ) -> None:
        self.sources = sources
        self._recorded = array("d", [math.nan])  # ids start at 1
        by_cell: list[list[int]] = [[] for _ in range(cells)]
        for id, cell, recorded_value, _ in rows:
            self._recorded.append(recorded_value)
            by_cell[cell].append(id)
        # A sheet may also hold everything, in recorded order, however it was entered.
        self.whole = Source(number=0, filename=None, stage=None, places=tuple(map(tuple, by_cell)))
        self._later: dict[int, list[float | None]] = defaultdict(list)
        for entry in amendments:
            if entry.amendment is not None:
                self._later[entry.amendment.id].append(entry.amendment.new_value)

    @cached_property
    def imported_ids(self) -> set[int]:
        return {id for source in self.sources for ids in source.places for id in ids}

    def has_value(self, id: int, value: float) -> bool:
        """The file may or may not have followed a correction."""
        return self._recorded[id] == value or value in self._later.get(id, ())

    def is_void(self, id: int) -> bool:
        return None in self._later.get(id, ())

    def value(self, id: int) -> float:
        corrected = [value for value in self._later.get(id, ()) if value is not None]
        return corrected[-1] if corrected else self._recorded[id]

    def values(self, source: Source, without: set[int] | frozenset[int] = frozenset()) -> Values:
        return Values(
            [[self._recorded[id] for id in ids if id not in without] for ids in source.places]
        )


def nothing_stored(columns: Sequence[Column]) -> Recognition:
    return Recognition([{} for _ in columns])


def refuse_repeat(stored: Stored, columns: Sequence[Column]) -> None:
    """For an import with neither --sync nor --append."""
    file = Values([column.values for column in columns])
    for source in (*reversed(stored.sources), stored.whole):
        if _count(_align(stored, source, columns)) or alike(stored.values(source), file):
            raise ConflictError(
                f"This file repeats values {_origin(source)}, so nothing was added. If it is the "
                "same sheet, perhaps with more rows, use --sync to add only its new values. If "
                "these are new measurements that happen to agree, use --append to add them all."
            )


def recognise(
    stored: Stored, columns: Sequence[Column], filename: str | None, stage: int | None
) -> Recognition:
    """For --sync: find the most that the file repeats, and refuse if it has changed any of it."""
    candidates = (*reversed(stored.sources), stored.whole)
    alignments = [(source, _align(stored, source, columns)) for source in candidates]
    best, places = max(alignments, key=lambda pair: _count(pair[1]))
    known = _count(places)
    if places is None or not known:
        places = nothing_stored(columns).places

    file = Values([column.values for column in columns])
    new = Values(
        [
            [value for position, value in enumerate(column.values) if position not in cell]
            for column, cell in zip(columns, places, strict=True)
        ]
    )
    matched = {id for cell in places for id in cell.values()}
    for source, alignment in alignments:
        if alignment is not None and not _count(alignment):
            continue  # all of it is void, and gone from the file
        if alike(rest := stored.values(source, without=matched), new):
            raise _differs(stored, source, columns)
        if alignment is None and source is not stored.whole:
            renewed = stage == 2 and source.stage != 2  # the next run sheet, saved over the last
            same_name = not known and filename and filename == source.filename and not renewed
            whole_source = stored.values(source)
            if same_name or (
                rest.size and whole_source.size > known and alike_in_place(whole_source, file)
            ):
                raise _differs(stored, source, columns)

    return Recognition(
        places, best if known and best is not stored.whole else None, _notes(stored, matched)
    )


def _notes(stored: Stored, matched: set[int]) -> tuple[str, ...]:
    if not matched and any(stored.whole.places):
        return ("None of this file's values was stored before, so all of them count as new.",)
    if by_hand := len(matched - stored.imported_ids):
        return (
            f"The file has {counted(by_hand, 'value')} that had been logged by hand, in the same "
            "order; none was added again. If they are separate measurements, log them.",
        )
    return ()


def _count(places: Places | None) -> int:
    return sum(map(len, places or ()))


def _align(stored: Stored, source: Source, columns: Sequence[Column]) -> Places | None:
    """Where the source's observations stand in the file; None unless all of them are there."""
    places = []
    for ids, column in zip(source.places, columns, strict=True):
        found = _in_place(stored, ids, column.values)
        if found is None:
            found, stray = _in_sequence(stored, ids, column.values)
            if stray is not None:
                return None
        places.append(found)
    return places


def _in_place(stored: Stored, ids: Sequence[int], values: Sequence[float]) -> dict[int, int] | None:
    """Row for row, which lets a run sheet's gaps be filled in later."""
    found = {}
    for position, id in enumerate(ids):
        if id and position < len(values) and stored.has_value(id, values[position]):
            found[position] = id
        elif id and not stored.is_void(id):
            return None
    return found


def _in_sequence(
    stored: Stored, ids: Sequence[int], values: Sequence[float]
) -> tuple[dict[int, int], tuple[int, int | None] | None]:
    """In order, whatever became of the empty rows. Also the first id that is not where it belongs,
    with the position at which it was expected."""
    found: dict[int, int] = {}
    filled = (position for position, value in enumerate(values) if not math.isnan(value))
    position = next(filled, None)
    for id in filter(None, ids):
        if position is not None and stored.has_value(id, values[position]):
            found[position] = id
            position = next(filled, None)
        elif not stored.is_void(id):
            return found, (id, position)
    return found, None


def _origin(source: Source) -> str:
    if not source.number:
        return "that the experiment already holds"
    return (
        f"stored by an earlier import{f' of {quoted(source.filename)}' if source.filename else ''}"
    )


def _differs(stored: Stored, source: Source, columns: Sequence[Column]) -> ConflictError:
    example = ""
    for ids, column in zip(source.places, columns, strict=True):
        _, stray = _in_sequence(stored, ids, column.values)
        if stray is not None and _in_place(stored, ids, column.values) is None:
            id, position = stray
            instead = (
                "the file lacks it"
                if position is None
                else f"row {column.rows[position]} has {exact(column.values[position])}"
            )
            example = (
                f": observation {id} of {quoted(column.name)} is {exact(stored.value(id))}, but "
                f"{instead}"
            )
            break
    return ConflictError(
        f"This file differs from the values {_origin(source)}{example}. Nothing was added. Put "
        "the file's earlier rows back as they were, or use `correct` or `void` if the stored value "
        "is the wrong one. If all of the file's values are new measurements, use --append."
    )
