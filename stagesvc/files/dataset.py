"""What the reader returns: the values by group, and an account of how the file was read."""

from __future__ import annotations

import math
from array import array
from dataclasses import dataclass

from stagesvc.files.options import Form, Format


@dataclass(frozen=True)
class LeftOut:
    """Rows that hold something but gave no observation."""

    reason: str
    """A phrase such as "summary row"."""
    count: int
    rows: tuple[int, ...]
    """The first few of them."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a file was read. A field is None where the format has no such thing."""

    format: Format
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    form: Form
    header_row: int | None = None
    columns_used: tuple[str, ...]
    columns_ignored: tuple[str, ...] = ()
    values: int
    missing: int
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()
    """Sentences on each judgement that the user should see."""


@dataclass(frozen=True)
class Column:
    """One group's part of the file. The three arrays run in step, in row order."""

    name: str
    values: array[float]
    """NaN holds the place of each missing value."""
    rows: array[int]
    """The row numbers as the user sees them."""
    stages: array[int]
    """1 or 2, or 0 where the file does not say."""


@dataclass(frozen=True)
class Dataset:
    columns: tuple[Column, ...]
    """One for each cell, in row-major order."""
    factors: dict[str, tuple[str, ...]]
    reading: Reading

    def samples(self) -> dict[str, array[float]]:
        """Each group's values without the missing ones."""
        return {
            column.name: array("d", filter(math.isfinite, column.values)) for column in self.columns
        }
