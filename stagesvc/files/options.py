"""The settings that say how to read a file. Each is a flag and a query parameter of its name."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Annotated, Literal, cast

from typing_extensions import TypedDict

from stagesvc.common import checks
from stagesvc.common.names import quoted
from stagesvc.common.settings import Setting, declared, mention
from stagesvc.errors import InputError
from stagesvc.files.bounds import MAX_ROWS

Format = Literal["csv", "tsv", "xlsx", "xls", "ods", "json", "jsonl"]
Percent = Literal["points", "fraction"]
Form = Literal["long", "wide"]
LabelCase = Literal["merge", "keep"]
Treatment = Literal["keep", "skip"]

ALL_TABLES = "all"
DECIMAL_MARKS = {"point": ".", "comma": ","}
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
MARK_NAMES = {mark: name for name, mark in (DELIMITERS | DECIMAL_MARKS).items()}

_MOST_DESCRIPTIONS = 100
_reading = partial(Setting, section="Reading the file (only if it asks)")


class ReadKeywords(TypedDict, total=False):
    """A missing key, or None, means: work it out from the file."""

    format: Annotated[
        Format | None, _reading("The kind of file, where its content misleads.", "Kind of file")
    ]
    sheet: Annotated[
        str | None,
        _reading("The workbook's sheet, by name or by number from 1.", "Sheet", metavar="SHEET"),
    ]
    cell_range: Annotated[
        str | None,
        _reading(
            "The only cells to read, header included: B3:D20, columns B:D or rows 3:20.",
            "Cell range",
            metavar="RANGE",
        ),
    ]
    which_table: Annotated[
        str | int | None,
        _reading(
            "Of several tables on one sheet: its number from 1, or all to join them.",
            "Which table",
            metavar="N|all",
        ),
    ]
    transpose: Annotated[
        bool | None,
        _reading("Swap rows and columns, for a table with a row a group.", "Each row is a group"),
    ]
    encoding: Annotated[
        str | None,
        _reading(
            "The text's encoding, such as utf-8, cp1252 or shift_jis.", "Encoding", metavar="NAME"
        ),
    ]
    delimiter: Annotated[
        str | None,
        _reading(
            "What separates the columns: one character, or comma, semicolon, tab, space or pipe.",
            "Column separator",
            metavar="MARK",
        ),
    ]
    decimal: Annotated[
        str | None, _reading("The decimal mark: point or comma.", "Decimal mark", metavar="MARK")
    ]
    percent: Annotated[
        Percent | None,
        _reading("Whether 45% is read as 45 (points) or as 0.45 (fraction).", "Percentages"),
    ]
    missing: Annotated[
        Sequence[str] | None,
        _reading(
            "Further words or codes that stand for a missing value, such as lost or 999.",
            "Words for a missing value",
            metavar="A,B",
        ),
    ]
    form: Annotated[
        Form | None,
        _reading(
            "long has a group column and a value column; wide has a column a group.",
            "Form of the table",
        ),
    ]
    header_row: Annotated[
        int | None,
        _reading(
            "The number of the row that names the columns, or 0 if no row does.",
            "Header row",
            metavar="N",
        ),
    ]
    description_rows: Annotated[
        int | None,
        _reading(
            "How many rows under the header describe the columns and are not data.",
            "Description rows",
            metavar="N",
        ),
    ]
    group_column: Annotated[
        str | None,
        _reading(
            "The column that names each row's group, by header or by number from 1.",
            "Group column",
            metavar="COLUMN",
        ),
    ]
    value_column: Annotated[
        str | None,
        _reading(
            "The column that holds the measurements, by header or by number from 1.",
            "Value column",
            metavar="COLUMN",
        ),
    ]
    factor_columns: Annotated[
        Sequence[str] | None,
        _reading(
            "The columns that hold the levels in a factorial file, one a factor.",
            "Factor columns",
            metavar="A,B",
        ),
    ]
    columns: Annotated[
        Sequence[str] | None,
        _reading(
            "The columns of a wide sheet that are groups; the others are ignored.",
            "Columns to use",
            metavar="A,B",
        ),
    ]
    sample_column: Annotated[
        str | None,
        _reading(
            "The column of sample ids, by which repeats are known and values are paired.",
            "Sample column",
            metavar="COLUMN",
        ),
    ]
    ignore_stage: Annotated[
        bool | None,
        _reading(
            "Ignore the file's stage column, so that the order of the rows alone sets the stages.",
            "Ignore the stage column",
        ),
    ]
    label_case: Annotated[
        LabelCase | None,
        _reading(
            "Whether labels that differ only in letter case are one group (merge) or several "
            "(keep).",
            "Letter case in labels",
        ),
    ]
    numbered_labels: Annotated[
        bool | None,
        _reading(
            "Drop the number that ends each label, so that Control-1 is of the group Control.",
            "Labels end in a sample's number",
        ),
    ]
    summary_rows: Annotated[
        Treatment | None,
        _reading(
            "Whether rows that might be means or totals are observations (keep) or not (skip).",
            "Summary rows",
        ),
    ]
    hidden_rows: Annotated[
        Treatment | None,
        _reading(
            "Whether a workbook's hidden rows are observations (keep) or not (skip).", "Hidden rows"
        ),
    ]


_LONG_ONLY = ("group_column", "value_column", "factor_columns", "numbered_labels")


def check_keywords(keywords: ReadKeywords) -> ReadKeywords:
    """The settings that were given, each in one spelling, with the form that they imply."""
    checks.keywords(keywords, ReadKeywords.__annotations__)
    given = {key: _checked(key, value) for key, value in keywords.items() if value is not None}
    given = {key: value for key, value in given.items() if value != []}
    if "group_column" in given and "factor_columns" in given:
        raise InputError("Give `group_column` or `factor_columns`, not both.", field="group_column")
    for key in (*_LONG_ONLY, "columns"):
        form = "long" if key in _LONG_ONLY else "wide"
        if given.get(key) not in (None, False) and given.setdefault("form", form) != form:
            raise InputError(
                f"{mention(key)} is for files in {form} form, but another setting asks for "
                f"{given['form']} form. Drop one of them.",
                field=key,
            )
    return cast(ReadKeywords, given)


def named_columns(keywords: ReadKeywords) -> list[tuple[str, str]]:
    """Each column that a setting names, after that setting."""
    keys = ("factor_columns", "columns", "group_column", "value_column", "sample_column")
    given = [(key, keywords.get(key)) for key in keys if keywords.get(key)]
    return [
        (key, str(name))
        for key, names in given
        for name in (names if isinstance(names, list) else [names])
    ]


def _checked(key: str, value: object) -> object:
    setting = declared(ReadKeywords)[key]
    if setting.choices:
        return checks.choice(value, key, setting.choices)
    if setting.types == (int,):
        return checks.whole(value, key, 0, MAX_ROWS if key == "header_row" else _MOST_DESCRIPTIONS)
    if setting.types == (bool,):
        if not isinstance(value, bool):
            raise InputError(f"{mention(key)} is true or false, not {quoted(value)}.", field=key)
        return value
    if key == "missing" and isinstance(value, str | int | float):
        value = [value]
    if setting.members(Sequence):
        return [str(name) for name in checks.items(value, key)]
    text = str(value)
    if key == "decimal" and text not in DECIMAL_MARKS.values():
        return DECIMAL_MARKS[checks.choice(text, key, DECIMAL_MARKS)]
    if key == "which_table" and not re.fullmatch(rf"{ALL_TABLES}|[1-9][0-9]{{0,6}}", text):
        raise InputError(
            f"`which_table` is a number from 1 or all, not {quoted(value)}.", field=key
        )
    if key == "delimiter":
        return _delimiter(text)
    return text


def _delimiter(text: str) -> str:
    delimiter = "\t" if text == r"\t" else DELIMITERS.get(text, text)
    if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\r\n\0.+-':
        raise InputError(
            f"`delimiter` cannot be {quoted(text)}. Give one character that is no part of a "
            f"number, or one of: {', '.join(DELIMITERS)}.",
            field="delimiter",
        )
    return delimiter
