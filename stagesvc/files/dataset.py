"""What the reader returns: the values by group, and an account of how the file was read."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from dataclasses import dataclass

from stagesvc.common.names import quoted
from stagesvc.errors import FileError
from stagesvc.files.options import Form, Format

SAMPLE_HEADER = "stagesvc sample"
"""Heads the sample ids in run sheets and exports."""


@dataclass(frozen=True)
class LeftOut:
    """Rows that hold something but gave no observation."""

    reason: str
    """A phrase such as "summary row"."""
    count: int
    """How many rows."""
    rows: tuple[int, ...]
    """The first few of them."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a file was read. A field is None where the format has no such thing."""

    format: Format
    """The kind of file. A data frame is read as json."""
    encoding: str | None = None
    """Of the text."""
    delimiter: str | None = None
    """What separates the columns."""
    decimal: str | None = None
    """The decimal mark."""
    sheet: str | None = None
    """Of a workbook."""
    form: Form
    """long has a group column and a value column; wide has a column a group."""
    transposed: bool = False
    """Whether the file's columns were read as rows, which row numbers then count."""
    header_row: int | None = None
    """The number of the row that names the columns."""
    columns_used: tuple[str, ...]
    """Those that gave the groups, values and stages."""
    columns_ignored: tuple[str, ...] = ()
    """Those that gave no value, group, stage or sample."""
    sample_column: str | None = None
    """The one that gave the sample ids."""
    detail_columns: tuple[str, ...] = ()
    """The ignored columns whose text goes with each value. `notes` tell of any that does not."""
    values: int
    """How many values were read."""
    missing: int
    """How many were missing."""
    left_out: tuple[LeftOut, ...] = ()
    """The rows that gave no observation, by reason."""
    notes: tuple[str, ...] = ()
    """Sentences on each judgement that the user should see."""


@dataclass(frozen=True)
class Column:
    """One group's part of the file. The arrays and lists run in step, in row order."""

    name: str
    values: array[float]
    """NaN holds the place of each missing value."""
    rows: array[int]
    """The row numbers as the user sees them."""
    stages: array[int]
    """1 or 2, or 0 where the file does not say."""
    samples: list[str | None] | None = None
    """Each value's sample id, if the file has a column of them."""
    details: dict[str, list[str]] | None = None
    """The file's other columns as text, with "" for an empty cell."""

    def by_sample(self) -> dict[str, float]:
        """The values that are present. Without ids, each row is a sample."""
        found: dict[str, float] = {}
        ids = self.samples or [None] * len(self.rows)
        for id, row, value in zip(ids, self.rows, self.values, strict=True):
            if math.isnan(value):
                continue
            if (sample := id or f"row {row}") in found:
                raise FileError(
                    f"Row {row} has a second value of sample {quoted(sample)} in "
                    f"{quoted(self.name)}, and paired data have one. Keep one value, such as "
                    "their mean, or check `sample_column`.",
                    field="sample_column",
                )
            found[sample] = value
        return found


@dataclass(frozen=True)
class GroupedValues:
    columns: tuple[Column, ...]
    """One for each cell, in row-major order."""

    def samples(self) -> dict[str, array[float]]:
        """Each group's values without the missing ones."""
        return {
            column.name: array("d", filter(math.isfinite, column.values)) for column in self.columns
        }

    def paired_samples(self) -> dict[str, array[float]]:
        """Each group's values in step, over the samples that every group has."""
        groups = {column.name: column.by_sample() for column in self.columns}
        first, *others = groups.values()
        complete = [sample for sample in first if all(sample in other for other in others)]
        return {name: array("d", (found[s] for s in complete)) for name, found in groups.items()}

    def incomplete_samples(self) -> list[str]:
        """Those that `paired_samples` leaves out."""
        counts = Counter(sample for column in self.columns for sample in column.by_sample())
        return [sample for sample, count in counts.items() if count < len(self.columns)]


@dataclass(frozen=True)
class Dataset(GroupedValues):
    factors: dict[str, tuple[str, ...]]
    reading: Reading
