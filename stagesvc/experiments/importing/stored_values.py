"""An experiment's observations, in the forms in which a file might repeat them."""

import math
from array import array
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from stagesvc.experiments.archive import Source
from stagesvc.experiments.importing.coincidence import present
from stagesvc.experiments.results import Entry
from stagesvc.numerics.arrays import Floats
from stagesvc.storage.rows import ObservationRow


class StoredValues:
    def __init__(
        self,
        rows: Iterable[ObservationRow],
        amendments: Iterable[Entry],
        sources: Sequence[Source],
        cells: int,
    ) -> None:
        self.recorded = array("d", [math.nan])  # ids start at 1, and 0 is an empty row
        self.samples: dict[int, str] = {}
        by_cell: list[list[int]] = [[] for _ in range(cells)]
        for row in rows:
            self.recorded.append(row.recorded_value)
            by_cell[row.cell].append(row.number)
            if row.sample is not None:
                self.samples[row.number] = row.sample
        self._later: dict[int, list[float | None]] = defaultdict(list)
        for entry in amendments:
            if entry.amendment is not None:
                self._later[entry.amendment.id].append(entry.amendment.new_value)
        self.imports = tuple(reversed(sources))
        """The latest first."""
        self.whole = Source(number=0, places=tuple(map(tuple, by_cell)))
        """Everything in recorded order, as a master sheet would have it."""

    def set_aside(self, ids: Container[int]) -> None:
        """Leave out of every comparison of values the observations that ids account for."""
        places = (tuple(id for id in cell if id not in ids) for cell in self.whole.places)
        self.whole = Source(number=0, places=tuple(places))
        blanked = (
            replace(s, places=tuple(tuple(0 if id in ids else id for id in c) for c in s.places))
            for s in self.imports
        )
        self.imports = tuple(source for source in blanked if any(map(any, source.places)))

    @cached_property
    def logged(self) -> Source:
        imported = {id for source in self.imports for ids in source.places for id in ids}
        places = (tuple(id for id in ids if id not in imported) for ids in self.whole.places)
        return Source(number=0, places=tuple(places))

    @cached_property
    def valid(self) -> int:
        return sum(not self.is_void(id) for ids in self.whole.places for id in ids)

    def has_value(self, id: int, value: float) -> bool:
        return self.recorded[id] == value or value in self.forms(id)

    def forms(self, id: int) -> set[float]:
        """The file may or may not have followed a correction. A spreadsheet keeps 15 digits."""
        known = [each for each in (self.recorded[id], *self._later.get(id, ())) if each is not None]
        return {*known, *(float(f"{each:.15g}") for each in known)}

    @cached_property
    def logged_by_value(self) -> list[dict[float, int]]:
        """For each cell, the id of the last logged observation with each value."""
        return [{self.value(id): id for id in ids} for ids in self.logged.places]

    def is_void(self, id: int) -> bool:
        return None in self._later.get(id, ())

    def value(self, id: int) -> float:
        corrected = [value for value in self._later.get(id, ()) if value is not None]
        return corrected[-1] if corrected else self.recorded[id]

    def values(self, source: Source, without: Container[int] = ()) -> list[Floats]:
        return present(
            [[self.recorded[id] for id in ids if id not in without] for ids in source.places]
        )
