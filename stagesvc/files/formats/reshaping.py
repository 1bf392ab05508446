"""Reading a part of a grid, or reading it sideways."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest

from stagesvc.common.names import quoted
from stagesvc.common.progress import Progress
from stagesvc.errors import InputError
from stagesvc.files import bounds
from stagesvc.files.findings import Findings
from stagesvc.files.formats.grid import Grid, GridRow, visible

_CORNER = r"\$?([A-Z]{1,3})?\$?([1-9]\d{0,6})?"
_RANGE = re.compile(rf"(?=[^:]){_CORNER}:(?=.){_CORNER}")


@dataclass(frozen=True)
class Area:
    """Rows and columns by their numbers from 1, both ends included."""

    top: int = 1
    bottom: int = bounds.MAX_ROWS
    left: int = 1
    right: int = bounds.MAX_COLUMNS

    @classmethod
    def parse(cls, text: str) -> "Area":
        if found := _RANGE.fullmatch(text.upper().replace(" ", "")):
            left, top, right, bottom = found.groups()
            area = cls(
                int(top or 1),
                int(bottom or cls.bottom),
                _column_number(left or "A"),
                _column_number(right) if right else cls.right,
            )
            if area.top <= area.bottom and area.left <= area.right:
                return area
        raise InputError(
            f"`cell_range` cannot be {quoted(text)}. Give the first cell and the last, as in "
            "B3:D20, or whole columns (B:D) or rows (3:20).",
            field="cell_range",
        )

    def __str__(self) -> str:
        if self.right == Area.right:
            return f"{self.top}:{self.bottom}"
        return f"{_letters(self.left)}:{_letters(self.right)}"


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _letters(number: int) -> str:
    return _letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def edited(grid: Grid, edit: Callable[[int, list[str]], list[str]]) -> Grid:
    """With each row's cells passed through `edit`. Rows and columns keep their numbers."""

    def rows(progress: Progress) -> Iterator[GridRow]:
        for number, cells in grid.rows(progress):
            if any(map(visible, kept := edit(number, cells))):
                yield number, kept

    return replace(grid, rows=rows)


def cropped(grid: Grid, area: Area) -> Grid:
    def columns(cells: list[str]) -> list[str]:
        return [""] * (area.left - 1) + cells[area.left - 1 : area.right]

    inside = edited(grid, lambda at, cells: columns(cells) if area.top <= at <= area.bottom else [])
    return replace(inside, names=grid.names and columns(grid.names))


def transposed(grid: Grid, findings: Findings) -> Grid:
    """Each column becomes the row of its number. Titles above the table are left out first."""

    def rows(progress: Progress) -> Iterator[GridRow]:
        table = [grid.names] if grid.names else []
        width = 0
        for number, cells in grid.rows(progress):
            if not table and sum(bool(visible(cell)) for cell in cells) == 1:
                findings.leave_out(number, "above the table")
                continue
            table.append(cells)
            width = max(width, len(cells))
            bounds.check(len(table), bounds.MAX_COLUMNS, "rows to transpose")
            bounds.check(len(table) * width, bounds.MAX_CELLS, "cells")
        columns = enumerate(map(list, zip_longest(*table, fillvalue="")), 1)
        return (column for column in columns if any(map(visible, column[1])))

    return replace(grid, rows=rows, names=None, only_groups=False)
