"""Which of a file's values does the experiment hold already, where no sample id says so?

A value is skipped only if the file is known to be an earlier one, or if chance cannot explain the
match. A likely repeat refuses the file, and anything weaker at most warns.
"""

import math
from collections.abc import Sequence

from stagesvc.common.names import counted, listing, quoted
from stagesvc.common.number_formatting import exact
from stagesvc.errors import ConflictError
from stagesvc.experiments.archive import Source
from stagesvc.experiments.importing import alignment
from stagesvc.experiments.importing.alignment import Found, Remainder, Stray
from stagesvc.experiments.importing.coincidence import (
    BEYOND_DOUBT,
    UNLIKELY,
    Coincidence,
    has_been_sorted,
    holds_all,
    present,
)
from stagesvc.experiments.importing.stored_values import StoredValues
from stagesvc.files.dataset import Column

# The chance of a coincidence.
_WORTH_A_WARNING = 0.01
_WORTH_A_REFUSAL = 0.004


class Recognition:
    """`file` says what the file is; its `places` are not known yet."""

    def __init__(self, stored: StoredValues, columns: Sequence[Column], file: Source) -> None:
        self._stored, self._columns, self._file = stored, columns, file
        self._values = present([column.values for column in columns])
        self._chance = Coincidence(stored.values(stored.whole), self._values)
        self._doubtful: list[Found] = []
        self._matched: set[int] = set()
        self._origin: Source | None = None
        self._lookalike: Source | None = None
        self._stray: tuple[Source, Column, Stray] | None = None
        self._remainders: dict[int, Remainder] = {}
        self.places: list[Found] = [{} for _ in columns]
        self.continued: Source | None = None
        """The earlier import that this file has grown from."""

        self._find_earlier_state()
        self._find_copied()

    def refuse_repeat(self) -> None:
        """For an import with neither `sync` nor `append`."""
        if source := self._origin or self._lookalike or self._resembled():
            raise ConflictError(
                f"This file repeats values {_whence(source)}, so nothing was added. If it is the "
                "same sheet, perhaps with more rows, use `sync` to add only its new values. If "
                "these are new measurements that happen to agree, use `append` to add them all."
            )

    def refuse_changes(self) -> None:
        """For `sync`."""
        if self._stray and not self._matched:
            raise self._differs(*self._stray)
        if self._lookalike and not self._matched:
            raise ConflictError(
                f"This file starts with the values {_whence(self._lookalike)}, but they are so few "
                "that it could be chance. Nothing was added. If it is that sheet, import it under "
                "that name. If these are new measurements, use `append`."
            )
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
        if not self._matched and (
            source := next(filter(self._may_hold, self._stored.imports), None)
        ):
            notes.append(
                f"This file holds all the values {_whence(source)}, in another order. With such "
                "coarse readings that can be chance, so they count as new. If they are the same "
                "measurements, void them. Sample ids would settle it."
            )
        return notes

    def _may_hold(self, source: Source) -> bool:
        old, new = self._stored.values(source), self._values
        is_as_long = list(map(len, old)) == list(map(len, new))
        is_namesake = self._file.filename is not None and source.label == self._file.label
        return (is_as_long or is_namesake or has_been_sorted(old, new)) and holds_all(old, new)

    def _find_earlier_state(self) -> None:
        """The earlier import, whole, with which this file starts."""
        imports, file = self._stored.imports, self._file
        namesake = next((each for each in imports if each.label == file.label), None)
        best: list[Found] = []
        for source in imports:
            if isinstance(places := self._align(source), list):
                chance = self._chance_of(places)
                if source is namesake or chance * len(imports) < BEYOND_DOUBT:
                    if _size(places) > _size(best):
                        best, self.continued = places, source
                elif _size(places) == sum(map(len, self._values)):
                    self._lookalike = self._lookalike or source
            elif source is namesake and self._is_changed(source):
                self._stray = (source, *places)
        if self.continued:
            self._take(self.continued, best)

    def _is_changed(self, namesake: Source) -> bool:
        """Whether the file is a changed form of the last of its name, and not a new one."""
        # A new run sheet, saved over the last one, has other rows.
        rows = [len(column.values) for column in self._columns]
        is_renewed = any(any(column.stages) for column in self._columns) and (
            (self._file.stage, rows) != (namesake.stage, list(map(len, namesake.places)))
        )
        return self._file.filename is not None and not is_renewed

    def _find_copied(self) -> None:
        """Values that came in another file or were typed in, and that this file holds too."""
        stored = self._stored
        everything = self._align(stored.whole)
        if isinstance(everything, list):
            gained = [
                len(all) - len(ours) for all, ours in zip(everything, self.places, strict=True)
            ]
            is_master = self._chance_of(everything) < BEYOND_DOUBT
            if is_master and self._chance.of_matches(gained) < UNLIKELY:
                self.places = [{} for _ in self.places]
                self._take(stored.whole, everything)
        for source in stored.imports:
            cells = list(enumerate(self._unmatched(source)))
            blocks = [alignment.as_a_block(stored, ids, self._remainder(c)) for c, ids in cells]
            if None not in blocks:
                tries = [len(self._remainder(c).positions) - len(ids) + 1 for c, ids in cells]
                self._weigh(source, [each or {} for each in blocks], tries, len(stored.imports))
        cells = list(enumerate(self._unmatched(stored.logged)))
        openings = [alignment.as_the_opening(stored, ids, self._remainder(c)) for c, ids in cells]
        tries = [
            1 if at_end else len(ids) for (_, at_end), (_, ids) in zip(openings, cells, strict=True)
        ]
        self._weigh(stored.logged, [found for found, _ in openings], tries, 1)

    def _weigh(self, source: Source, places: list[Found], tries: list[int], rivals: int) -> None:
        """Take each cell's match that is beyond doubt, and the rest if they are so together."""
        chances = [
            min(max(count, 1) * tie ** len(found), 1.0) if found else 1.0
            for found, tie, count in zip(places, self._chance.ties, tries, strict=True)
        ]
        together = rivals * math.prod(chances)
        # The last stored values that a sheet lacks are no surprise in it, if it has all the others.
        completes = self._matched and len(self._matched) + _size(places) >= self._stored.valid
        if together < (UNLIKELY if completes else BEYOND_DOUBT):
            is_whole = completes or source.number
            telling = [is_whole or chance < UNLIKELY for chance in chances]
            self._take(source, [f if t else {} for f, t in zip(places, telling, strict=True)])
            self._doubtful += [f for f, t in zip(places, telling, strict=True) if not t]
        elif together < _WORTH_A_WARNING:
            self._doubtful += places

    def _resembled(self) -> Source | None:
        """Something stored, and not found, that the new values are too much like."""
        stored = self._stored
        new = present(
            [
                [column.values[position] for position in self._remainder(cell).positions]
                for cell, column in enumerate(self._columns)
            ]
        )
        # What a known sheet gains in a day meets many others, and has no way on if it is refused.
        limit = BEYOND_DOUBT if self.continued else _WORTH_A_REFUSAL / max(len(stored.imports), 1)
        for source in (*stored.imports, stored.logged, stored.whole):
            rest = stored.values(source, without=self._matched)
            if self._chance.of_any_overlap(rest, new, was_a_file=bool(source.number)) < limit:
                return source
        return None

    def _align(self, source: Source) -> list[Found] | tuple[Column, Stray]:
        places = []
        for cell, (ids, column) in enumerate(zip(source.places, self._columns, strict=True)):
            logged = self._stored.logged_by_value[cell] if source.number else {}
            found = alignment.from_the_top(self._stored, ids, column.values, logged)
            if isinstance(found, Stray):
                return column, found
            places.append(found)
        return places

    def _chance_of(self, places: Sequence[Found]) -> float:
        return self._chance.of_matches([len(found) for found in places])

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

    def _differs(self, source: Source, column: Column, stray: Stray) -> ConflictError:
        instead = (
            "the file lacks it"
            if stray.position is None
            else f"row {column.rows[stray.position]} has {exact(column.values[stray.position])}"
        )
        return ConflictError(
            f"This file differs from the values {_whence(source)}: observation {stray.id} of "
            f"{quoted(column.name)} is {exact(self._stored.value(stray.id))}, but {instead}. "
            "Nothing was added. If all of the file's values are new measurements, use `append`. "
            "Otherwise put its earlier rows back as they were, or use `stagesvc correct` or "
            "`stagesvc void` if the stored value is the wrong one."
        )


def _size(places: Sequence[Found]) -> int:
    return sum(map(len, places))


def _whence(source: Source) -> str:
    if not source.number:
        return "that the experiment already holds"
    return "stored by an earlier import" + (
        f" of {quoted(source.filename)}" * bool(source.filename)
    )
