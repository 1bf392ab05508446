"""The settings that say how to read a file. Each is a flag and a query parameter of its name."""

from collections.abc import Sequence
from typing import Literal

from typing_extensions import TypedDict

Format = Literal["csv", "tsv", "xlsx", "json", "jsonl"]
Form = Literal["long", "wide"]
LabelCase = Literal["merge", "keep"]
Treatment = Literal["keep", "skip"]


class ReadKeywords(TypedDict, total=False):
    """A missing key, or None, means: work it out from the file."""

    format: Format | None
    """The kind of file, where its content misleads."""
    sheet: str | None
    """The workbook's sheet, by name or by number from 1."""
    encoding: str | None
    """The text's encoding, such as utf-8, cp1252 or shift_jis."""
    delimiter: str | None
    """What separates the columns: one character, or comma, semicolon, tab, space or pipe."""
    decimal: str | None
    """The decimal mark: point or comma."""
    form: Form | None
    """long has a group column and a value column; wide has a column a group."""
    header_row: int | None
    """The number of the row that names the columns, or 0 if no row does."""
    group_column: str | None
    """The column that names each row's group, by header or by number from 1."""
    value_column: str | None
    """The column that holds the measurements, by header or by number from 1."""
    factor_columns: Sequence[str] | None
    """The columns that hold the levels in a factorial file, one a factor."""
    columns: Sequence[str] | None
    """The columns of a wide sheet that are groups; the others are ignored."""
    ignore_stage: bool | None
    """Ignore the file's stage column, so that the order of the rows alone sets the stages."""
    label_case: LabelCase | None
    """Whether labels that differ only in letter case are one group (merge) or several (keep)."""
    summary_rows: Treatment | None
    """Whether rows that might be means or totals are observations (keep) or not (skip)."""
    hidden_rows: Treatment | None
    """Whether a workbook's hidden rows are observations (keep) or not (skip)."""
