"""The settings that say how to read a file. Each is a flag and a query parameter of its name."""

from collections.abc import Sequence
from typing import Literal, cast, get_args

from typing_extensions import TypedDict

from stagesvc import checks
from stagesvc.errors import InputError
from stagesvc.files.bounds import MAX_ROWS
from stagesvc.names import quoted

Format = Literal["csv", "tsv", "xlsx", "json", "jsonl"]
Percent = Literal["points", "fraction"]
Form = Literal["long", "wide"]
LabelCase = Literal["merge", "keep"]
Treatment = Literal["keep", "skip"]

DECIMAL_MARKS = {"point": ".", "comma": ","}
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
MARK_NAMES = {mark: name for name, mark in (DELIMITERS | DECIMAL_MARKS).items()}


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
    percent: Percent | None
    """Whether 45% is read as 45 (points) or as 0.45 (fraction)."""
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


_CHOICES = {
    "format": Format,
    "percent": Percent,
    "form": Form,
    "label_case": LabelCase,
    "summary_rows": Treatment,
    "hidden_rows": Treatment,
}
_LONG_ONLY = ("group_column", "value_column", "factor_columns")


def check_keywords(keywords: ReadKeywords) -> ReadKeywords:
    """The settings that were given, each in one spelling, with the form that they imply."""
    checks.keywords(keywords, ReadKeywords.__annotations__)
    given = {key: _checked(key, value) for key, value in keywords.items() if value is not None}
    given = {key: value for key, value in given.items() if value != []}
    if "group_column" in given and "factor_columns" in given:
        raise InputError("Give --group-column or --factor-columns, not both.", field="group_column")
    for key in (*_LONG_ONLY, "columns"):
        form = "long" if key in _LONG_ONLY else "wide"
        if key in given and given.setdefault("form", form) != form:
            raise InputError(
                f"{checks.flag(key)} is for files in {form} form, but another setting asks for "
                f"{given['form']} form. Drop one of them.",
                field=key,
            )
    return cast(ReadKeywords, given)


def _checked(key: str, value: object) -> object:
    if key in _CHOICES:
        return checks.choice(value, key, get_args(_CHOICES[key]))
    if key == "header_row":
        return checks.whole(value, key, 0, MAX_ROWS)
    if key == "ignore_stage":
        if not isinstance(value, bool):
            raise InputError(f"--ignore-stage is true or false, not {quoted(value)}.", field=key)
        return value
    if key in ("columns", "factor_columns"):
        return [str(name) for name in checks.items(value, key)]
    text = str(value)
    if key == "decimal" and text not in DECIMAL_MARKS.values():
        return DECIMAL_MARKS[checks.choice(text, key, DECIMAL_MARKS)]
    if key == "delimiter":
        return _delimiter(text)
    return text


def _delimiter(text: str) -> str:
    delimiter = "\t" if text == r"\t" else DELIMITERS.get(text, text)
    if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\r\n\0.+-':
        raise InputError(
            f"--delimiter cannot be {quoted(text)}. Give one character that is no part of a "
            f"number, or one of: {', '.join(DELIMITERS)}.",
            field="delimiter",
        )
    return delimiter
