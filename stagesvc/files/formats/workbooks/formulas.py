"""Telling a formula that sums up its column from one that works out an observation."""

import re

from openpyxl.utils import column_index_from_string

_REFERENCE = re.compile(
    r"(?<![\w!:$.])\$?([A-Z]{1,3})\$?(\d+)(?::\$?([A-Z]{1,3})\$?(\d+))?(?![\w(])"
)
_TABLE_TOTAL = re.compile(r"SUBTOTAL\(\d+,\w*\[")


class Aggregates(set[tuple[int, int]]):
    """The column and row of each such formula met so far."""

    def sums_up(self, formula: str, column: int, row: int) -> bool:
        """Whether it draws on several cells of its own column, or on a cell that does."""
        rows = set()
        for letters, first_row, last_letters, last_row in _REFERENCE.findall(formula):
            first = column_index_from_string(letters)
            if first <= column <= column_index_from_string(last_letters or letters):
                rows |= {int(first_row), int(last_row or first_row)}
        if len(rows) > 1 or any((column, at) in self for at in rows) or _TABLE_TOTAL.match(formula):
            self.add((column, row))
        return (column, row) in self
