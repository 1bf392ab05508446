"""No double counting: which of a file's values does the experiment hold already?

A value counts as stored only on clear evidence, since a mistake there would lose it. Whatever else
looks like a repeat refuses the file.
"""

import math
from collections.abc import Sequence

from stagesvc.errors import ConflictError
from stagesvc.experiments.archive import Source
from stagesvc.experiments.importing import alignment
from stagesvc.experiments.importing.alignment import Found, Remainder, Stray
from stagesvc.experiments.importing.resemblance import (
    BEYOND_CHANCE,
    Values,
    alike,
    alike_in_place,
    are_telling,
    tie_chance,
)
from stagesvc.experiments.importing.stored_values import StoredValues
from stagesvc.files.dataset import Column
from stagesvc.names import counted, listing, quoted
from stagesvc.number_formatting import exact

_WORTH_A_WARNING = 0.1  # the chance of a coincidence
_FEWEST_TO_STOP_A_KNOWN_SHEET = 4


class Recognition:
    """`file` says what the file is; its `places` are not known yet."""

    def __init__(self, stored: StoredValues, columns: Sequence[Column], file: Source) -> None:
        self._stored, self._columns, self._file = stored, columns, file
        self._values = Values([column.values for column in columns])
        self._readings = (self._values, stored.values(stored.whole))
        self._tie_chance = tie_chance(*self._readings)
        self._doubtful: list[Found] = []
        self._matched: set[int] = set()
        self._origin: Source | None = None
        self._strays: list[tuple[Source, Column, Stray]] = []
        self._remainders: dict[int, Remainder] = {}
        self.places: list[Found] = [{} for _ in columns]
        self.continued: Source | None = None
        """The earlier import that this file has grown from."""

        self._find_earlier_state()
        for source in stored.imports:
            self._find_pasted(source)
        self._find_logged()

    def refuse_repeat(self) -> None:
        """For an import with neither --sync nor --append."""
        if source := self._origin or self._resembled():
            raise ConflictError(
                f"This file repeats values {_whence(source)}, so nothing was added. If it is the "
                "same sheet, perhaps with more rows, use `sync` to add only its new values. If "
                "these are new measurements that happen to agree, use `append` to add them all."
            )

    def refuse_changes(self) -> None:
        """For --sync."""
        for source, column, stray in self._strays:
            if self._is_same_sheet(source):
                raise self._differs(source, column, stray)
        if resembled := self._resembled():
            raise ConflictError(
                f"Some of this file's values repeat ones {_whence(resembled)}, but only in part, "
                "in another order or to other digits, so `sync` cannot tell which are new. Nothing "
                "was added. Import a copy without the stored values, or use `append` if all of "
                "them are new measurements."
            )

    def notes(self, is_sync: bool) -> list[str]:
        notes = []
        if is_sync and not self._matched:
            notes.append("No stored value was recognised in this file, so all count as new.")
        if by_hand := sum(id in self._matched for ids in self._stored.logged.places for id in ids):
            notes.append(
                f"The file has {counted(by_hand, 'value')} that had been logged by hand, and none "
                "was added again. If they are separate measurements, log them."
            )
        if twins := [str(id) for found in self._doubtful for id in found.values()]:
            notes.append(
                f"Some of the new values equal stored ones (id {listing(twins)}), too few to tell "
                "from chance. If they are the same measurements, void one of each."
            )
        return notes

    def _find_earlier_state(self) -> None:
        best, most = None, 0
        for source in (*self._stored.imports, self._stored.whole):
            if isinstance(places := self._align(source), list):
                gain = sum(map(len, places)) - most
                # What the whole has beyond an import may be a few values, equal by chance.
                if gain > 0 and (source.number or are_telling(gain, *self._readings)):
                    best, most = (source, places), most + gain
            elif source.number:
                self._strays.append((source, *places))
        if best is not None:
            self._take(*best)
            self.continued = best[0] if best[0].number else None

    def _find_pasted(self, source: Source) -> None:
        """Another file's rows, all of them, copied into this one."""
        sought = self._unmatched(source)
        blocks, chance = [], 1.0
        for cell, ids in enumerate(sought):
            rest = self._remainder(cell)
            if (found := alignment.as_a_block(self._stored, ids, rest)) is None:
                return
            blocks.append(found)
            chance *= self._chance(found, tries=len(rest.positions) - len(found) + 1)
        if chance < BEYOND_CHANCE:
            self._take(source, blocks)
        elif chance < _WORTH_A_WARNING:
            self._doubtful += blocks

    def _find_logged(self) -> None:
        """Values that were typed in and also written down, ahead of the file's new ones."""
        logged = self._stored.logged
        clear: list[Found] = []
        latest: list[Found] = []  # too short to tell alone, but ending with the last one logged
        is_all = True
        for cell, ids in enumerate(self._unmatched(logged)):
            found, reaches_end = alignment.as_the_opening(self._stored, ids, self._remainder(cell))
            is_clear = self._chance(found, tries=len(ids)) < BEYOND_CHANCE
            clear.append(found if is_clear else {})
            latest.append(found if reaches_end and not is_clear else {})
            is_all &= all(self._stored.is_void(id) for id in set(ids) - set(found.values()))
        self._take(logged, clear)
        chance = math.prod(self._chance(found, tries=1) for found in latest)
        is_telling = is_all and are_telling(sum(map(len, (*clear, *latest))), *self._readings)
        if is_telling or chance < BEYOND_CHANCE:
            self._take(logged, latest)
        elif is_all or chance < _WORTH_A_WARNING:
            self._doubtful += latest

    def _resembled(self) -> Source | None:
        """Something stored, and not found, that the new values are too much like."""
        new = Values(
            [
                [column.values[position] for position in self._remainder(cell).positions]
                for cell, column in enumerate(self._columns)
            ]
        )
        # The few rows that a known sheet gains in a day meet many others, and some by chance.
        fewest = _FEWEST_TO_STOP_A_KNOWN_SHEET if self.continued else 0
        for source in (*self._stored.imports, self._stored.logged, self._stored.whole):
            rest = self._stored.values(source, without=self._matched)
            if alike(rest, new, fewest_in_place=fewest):
                return source
        return None

    def _is_same_sheet(self, source: Source) -> bool:
        """Whether the file is a changed form of `source`, and not some other file."""
        values = self._stored.values(source)
        if not any(self._unmatched(source)):
            return False
        if values.size > len(self._matched) and alike_in_place(values, self._values):
            return True
        file = self._file
        has_its_name = file.filename and (file.filename, file.sheet) == (
            source.filename,
            source.sheet,
        )
        # A new run sheet, saved over the last one, has other rows.
        rows = [len(column.values) for column in self._columns]
        is_renewed = file.stage and (file.stage, rows) != (
            source.stage,
            list(map(len, source.places)),
        )
        return bool(has_its_name and not is_renewed and not self._matched)

    def _align(self, source: Source) -> list[Found] | tuple[Column, Stray]:
        places = []
        for cell, (ids, column) in enumerate(zip(source.places, self._columns, strict=True)):
            logged = self._stored.logged_by_value[cell] if source.number else {}
            found = alignment.from_the_top(self._stored, ids, column.values, logged)
            if isinstance(found, Stray):
                return column, found
            places.append(found)
        return places

    def _take(self, source: Source, places: Sequence[Found]) -> None:
        for ours, found in zip(self.places, places, strict=True):
            ours.update(found)
            self._matched.update(found.values())
        if any(places):
            self._origin = self._origin or source
            self._remainders.clear()

    def _unmatched(self, source: Source) -> list[list[int]]:
        return [[id for id in ids if id and id not in self._matched] for ids in source.places]

    def _remainder(self, cell: int) -> Remainder:
        if cell not in self._remainders:
            self._remainders[cell] = Remainder(self._columns[cell].values, self.places[cell])
        return self._remainders[cell]

    def _chance(self, found: Found, tries: int) -> float:
        return min(tries * self._tie_chance ** len(found), 1.0) if found else 1.0

    def _differs(self, source: Source, column: Column, stray: Stray) -> ConflictError:
        instead = (
            "the file lacks it"
            if stray.position is None
            else f"row {column.rows[stray.position]} has {exact(column.values[stray.position])}"
        )
        return ConflictError(
            f"This file differs from the values {_whence(source)}: observation {stray.id} of "
            f"{quoted(column.name)} is {exact(self._stored.value(stray.id))}, but {instead}. "
            "Nothing was added. Put the file's earlier rows back as they were, or use "
            "`stagesvc correct` or `stagesvc void` if the stored value is the wrong one. If all "
            "of the file's values are new measurements, use `append`."
        )


def _whence(source: Source) -> str:
    if not source.number:
        return "that the experiment already holds"
    return "stored by an earlier import" + (
        f" of {quoted(source.filename)}" * bool(source.filename)
    )
