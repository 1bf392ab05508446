"""From the labels in a file to groups: an experiment's own, or those that the file brings."""

from collections.abc import Mapping, Sequence
from functools import cache

from stagesvc.errors import InputError
from stagesvc.files.findings import Account, named
from stagesvc.files.formats.grid import Aggregate, Nested, Table, Uncalculated
from stagesvc.files.options import LabelCase
from stagesvc.files.tables.vocabulary import is_error
from stagesvc.names import CELL_SEPARATOR, clean_name, did_you_mean, fold, match, quoted
from stagesvc.stats.layout import split_cell

Key = tuple[str, ...]
"""A group's level of each factor."""

_MOST_NOTED = 8


class Labels:
    def __init__(
        self,
        factors: Mapping[str, Sequence[str]] | None,
        table: Table,
        label_case: LabelCase | None,
    ) -> None:
        self.factors = {name: tuple(levels) for name, levels in (factors or {}).items()}
        self._levels = list(self.factors.values())
        self._folded = [{fold(level) for level in levels} for levels in self._levels]
        self._table = table
        self._exact = label_case == "keep"
        self._respelt: dict[str, str] = {}
        self._match = cache(match)

    @property
    def known(self) -> bool:
        """Whether the groups are an experiment's."""
        return bool(self.factors)

    def name(self, cell: str) -> str:
        return self._table.spellings(cell)[0]

    def level(self, axis: int, cell: str) -> str | None:
        """The experiment's level that a cell names."""
        levels = self._levels[axis]
        for text in self._table.spellings(cell):
            if fold(text) in self._folded[axis]:
                index = self._match(text, levels)
                if index is not None and (levels[index] == text or not self._exact):
                    return levels[index]
        return None

    def find(self, cells: Sequence[str]) -> Key | None:
        """The group named by a cell for each factor, or by one cell such as low/1."""
        parts = self._parts(cells)
        if not self.known:
            return None if self._flaw(parts) else tuple(map(self.name, parts))
        if len(parts) != len(self._levels):
            return None
        levels = [self.level(axis, part) for axis, part in enumerate(parts)]
        return None if None in levels else tuple(filter(None, levels))

    def is_group(self, cell: str) -> bool:
        return self.known and self.find([cell]) is not None

    def accept(self, cells: Sequence[str], key: Key) -> None:
        """Remember where the file's letter case is not the experiment's."""
        for part, level in zip(self._parts(cells), key, strict=True):
            if level not in self._table.spellings(part):
                self._respelt[self.name(part)] = level

    def note_spellings(self, account: Account) -> None:
        if pairs := [f"{quoted(old)} as {quoted(new)}" for old, new in self._respelt.items()]:
            account.note(f"Letter case was ignored, to read {', '.join(pairs[:_MOST_NOTED])}.")

    def complaint(self, cells: Sequence[str]) -> tuple[str, str]:
        """Why `find` gave nothing, and the remedy."""
        parts = self._parts(cells)
        if flaw := self._flaw(parts):
            return flaw
        if len(parts) != len(self._levels):
            example = CELL_SEPARATOR.join(levels[0] for levels in self._levels)
            return (
                f"The group {quoted(self.name(cells[0]))} does not give one level for each factor",
                f"The factors are {named(self.factors)}: give each a column, or write groups "
                f"like {quoted(example)}.",
            )
        axis = next(axis for axis, part in enumerate(parts) if self.level(axis, part) is None)
        name, levels = self.name(parts[axis]), self._levels[axis]
        if len(parts) == 1:
            cause, noun = f"Unknown group {quoted(name)}", "groups"
        else:
            factor = list(self.factors)[axis]
            cause, noun = f"Unknown level {quoted(name)} of {quoted(factor)}", "levels"
        return cause, f"{did_you_mean(name, levels)} The {noun} are {named(levels)}.".lstrip()

    def _parts(self, cells: Sequence[str]) -> Sequence[str]:
        if len(cells) == 1 and len(self._levels) > 1:
            return split_cell(self.name(cells[0]), self._levels)
        return cells

    def _flaw(self, parts: Sequence[str]) -> tuple[str, str] | None:
        for part in parts:
            name = self.name(part)
            if not name:
                what = "group" if len(parts) == 1 else "level for one of the factors"
                return f"A value has no {what}", "Fill it in on every row, or delete the row."
            if isinstance(part, Nested):
                return "A group's name is a list or an object", "Give it as text."
            if isinstance(part, Uncalculated | Aggregate) or is_error(name):
                return (
                    "A group's name is a formula without a result",
                    "Type the name in, or recalculate the workbook and save it again.",
                )
            try:
                clean_name(name, "A group's name", "file")
            except InputError as error:
                return "A group's name cannot be used", error.message
        return None
