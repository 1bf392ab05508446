"""An experiment's observations, in the forms in which a file might repeat them."""

import math
from array import array
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import cached_property

from stagesvc.experiments.archive import Source
from stagesvc.experiments.importing.resemblance import Values
from stagesvc.experiments.results import Entry
from stagesvc.storage.rows import ObservationRow


class StoredValues:
    def __init__(
        self,
        rows: Iterable[ObservationRow],
        amendments: Iterable[Entry],
        sources: Sequence[Source],
        cells: int,
    ) -> None:
        self._recorded = array("d", [math.nan])  # ids start at 1, and 0 is an empty row
        by_cell: list[list[int]] = [[] for _ in range(cells)]
        for id, cell, recorded_value, _ in rows:
            self._recorded.append(recorded_value)
            by_cell[cell].append(id)
        self._later: dict[int, list[float | None]] = defaultdict(list)
        for entry in amendments:
            if entry.amendment is not None:
                self._later[entry.amendment.id].append(entry.amendment.new_value)

        self.imports = tuple(reversed(sources))
        """The latest first."""
        self.whole = Source(number=0, places=tuple(map(tuple, by_cell)))
        """Everything in recorded order, as a master sheet would have it."""
        imported = {id for source in sources for ids in source.places for id in ids}
        logged = (tuple(id for id in ids if id not in imported) for ids in by_cell)
        self.logged = Source(number=0, places=tuple(logged))

    def has_value(self, id: int, value: float) -> bool:
        return self._recorded[id] == value or value in self.forms(id)

    def forms(self, id: int) -> set[float]:
        """The file may or may not have followed a correction. A spreadsheet keeps 15 digits."""
        known = [
            each for each in (self._recorded[id], *self._later.get(id, ())) if each is not None
        ]
        return {*known, *(float(f"{each:.15g}") for each in known)}

    @cached_property
    def logged_by_value(self) -> list[dict[float, int]]:
        """For each cell, the id of the last logged observation with each value."""
        return [{self.value(id): id for id in ids} for ids in self.logged.places]

    def is_void(self, id: int) -> bool:
        return None in self._later.get(id, ())

    def value(self, id: int) -> float:
        corrected = [value for value in self._later.get(id, ()) if value is not None]
        return corrected[-1] if corrected else self._recorded[id]

    def values(self, source: Source, without: Container[int] = ()) -> Values:
        return Values(
            [[self._recorded[id] for id in ids if id not in without] for ids in source.places]
        )
