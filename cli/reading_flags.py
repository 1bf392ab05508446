"""The flags that say how to read a file. None is needed for an ordinary one."""

from functools import partial
from typing import Annotated, Any

from stagesvc.cli.flags import Flags, option, split
from stagesvc.files.options import Form, Format, LabelCase, Percent, Treatment

_reading = partial(option, panel="Reading the file (only if it asks)")


def _reading_flags(
    format: Annotated[Format | None, _reading("The kind of file.")] = None,
    sheet: Annotated[
        str | None, _reading("The workbook's sheet, by name or number.", metavar="SHEET")
    ] = None,
    encoding: Annotated[
        str | None, _reading("Such as utf-8, cp1252 or shift_jis.", metavar="NAME")
    ] = None,
    delimiter: Annotated[
        str | None,
        _reading("One character, or comma, semicolon, tab, space or pipe.", metavar="MARK"),
    ] = None,
    decimal: Annotated[str | None, _reading("point or comma.", metavar="MARK")] = None,
    percent: Annotated[
        Percent | None, _reading("Whether 45% is 45 (points) or 0.45 (fraction).")
    ] = None,
    form: Annotated[
        Form | None, _reading("long: a group and a value column. wide: a column a group.")
    ] = None,
    header_row: Annotated[
        int | None, _reading("The row that names the columns; 0 if none does.", metavar="N")
    ] = None,
    group_column: Annotated[
        str | None, _reading("The column of groups, by header or number.", metavar="COLUMN")
    ] = None,
    value_column: Annotated[
        str | None, _reading("The column of values, by header or number.", metavar="COLUMN")
    ] = None,
    factor_columns: Annotated[
        str | None, _reading("The columns of a factorial file's factors.", metavar="A,B")
    ] = None,
    columns: Annotated[
        str | None, _reading("The columns of a wide sheet that are groups.", metavar="A,B")
    ] = None,
    ignore_stage: Annotated[
        bool, _reading("Let the order of the rows alone set the stages.", "--ignore-stage")
    ] = False,
    label_case: Annotated[
        LabelCase | None, _reading("Whether labels that differ only in case are one group.")
    ] = None,
    summary_rows: Annotated[
        Treatment | None, _reading("Whether rows that may be means or totals are observations.")
    ] = None,
    hidden_rows: Annotated[
        Treatment | None, _reading("Whether a workbook's hidden rows are observations.")
    ] = None,
) -> dict[str, Any]:
    return {
        **locals(),
        "factor_columns": split(factor_columns),
        "columns": split(columns),
        "ignore_stage": ignore_stage or None,
    }


ReadingFlags = Annotated[dict[str, Any], Flags(_reading_flags)]
