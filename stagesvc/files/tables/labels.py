"""From the labels in a file to groups: an experiment's own, or those that the file brings."""

from collections.abc import Mapping, Sequence
from functools import cache

from stagesvc.common.names import CELL_SEPARATOR, clean_name, did_you_mean, fold, match, quoted
from stagesvc.errors import InputError
from stagesvc.files.findings import Findings, named
from stagesvc.files.formats.grid import Aggregate, Grid, Nested, Uncalculated
from stagesvc.files.options import ReadKeywords
from stagesvc.files.tables.vocabulary import NUMBERED_ADVICE, is_error, stem_of, without_unit
from stagesvc.stats.layout import split_cell

Key = tuple[str, ...]
"""A group's level of each factor."""

_MOST_NOTED = 8


class Labels:
    def __init__(
        self, factors: Mapping[str, Sequence[str]] | None, grid: Grid, keywords: ReadKeywords
    ) -> None:
        self.factors = {name: tuple(levels) for name, levels in (factors or {}).items()}
        self._levels = list(self.factors.values())
        self._folded = [{fold(level) for level in levels} for levels in self._levels]
        self._grid = grid
        self._exact = keywords.get("label_case") == "keep"
        self._are_numbered = keywords.get("numbered_labels")
        self._respelt: dict[str, str] = {}
        self._match = cache(match)

    @property
    def known(self) -> bool:
        """Whether the groups are an experiment's."""
        return bool(self.factors)

    def name(self, cell: str) -> str:
        return self._grid.spellings(cell)[0]

    def stem(self, cell: str) -> str:
        """The part of a cell that names a group: with `numbered_labels`, Control of Control-1."""
        return stem_of(cell) if self._are_numbered else cell

    def level(self, axis: int, cell: str) -> str | None:
        """The experiment's level that a cell names."""
        levels = self._levels[axis]
        for text in self._grid.spellings(cell):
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

    def of_header(self, cell: str) -> Key | None:
        """An experiment's group is also found under a header with a unit, such as "A (mg)"."""
        return self.find([cell]) or self.find([without_unit(self.name(cell))])

    def heads_group(self, cell: str) -> bool:
        return self.known and self.of_header(cell) is not None

    def is_group(self, cell: str) -> bool:
        return self.known and self.find([cell]) is not None

    def accept(self, cells: Sequence[str], key: Key) -> None:
        """Remember where the file's letter case is not the experiment's."""
        for part, level in zip(self._parts(cells), key, strict=True):
            if level not in self._grid.spellings(part):
                self._respelt[self.name(part)] = level

    def note_spellings(self, findings: Findings) -> None:
        if pairs := [f"{quoted(old)} as {quoted(new)}" for old, new in self._respelt.items()]:
            findings.note(f"Letter case was ignored, to read {', '.join(pairs[:_MOST_NOTED])}.")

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
        hint = NUMBERED_ADVICE if self.level(axis, stem_of(name)) else did_you_mean(name, levels)
        return cause, f"{hint} The {noun} are {named(levels)}.".lstrip()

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
