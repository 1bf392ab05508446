"""Run sheets, exports and tables as files."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Literal, TypeVar, get_args

from stagesvc import documents
from stagesvc.common import limits
from stagesvc.common.names import fold, is_printable, quoted, tidy
from stagesvc.errors import InputError
from stagesvc.experiments.archive import Archive, Replay
from stagesvc.experiments.inputs import TABLE_COLUMNS
from stagesvc.experiments.keywords import Path
from stagesvc.experiments.results import RunSheet
from stagesvc.files.dataset import SAMPLE_HEADER
from stagesvc.stats.design import TableRow
from stagesvc.stats.layout import Layout

TableFormat = Literal["csv", "xlsx"]
ExportFormat = Literal["json", "csv", "xlsx"]
ChartFormat = Literal["png", "svg", "pdf"]

REPORT_FORMATS = ("html", "htm")
CHART_FORMATS: tuple[ChartFormat, ...] = get_args(ChartFormat)
TABLE_FORMATS: tuple[TableFormat, ...] = get_args(TableFormat)
EXPORT_FORMATS: tuple[ExportFormat, ...] = get_args(ExportFormat)


_Format = TypeVar("_Format", bound=str)


def format_of(output: Path, formats: Sequence[_Format]) -> _Format:
    """By the name's ending; the first format for a name with none, such as "-"."""
    ending = PurePath(output).suffix.lower().removeprefix(".") or formats[0]
    for format in formats:
        if format == ending:
            return format
    raise InputError(
        f"Cannot write {quoted(PurePath(output).name)}. End the name with "
        f"{' or '.join('.' + format for format in formats)}.",
        field="output",
    )


def printable_name(filename: str) -> str:
    """A file's name as the history keeps it."""
    return tidy("".join(filter(is_printable, filename[: limits.MAX_NAME_LENGTH])))


def sheet_file(sheet: RunSheet, format: TableFormat) -> bytes:
    from stagesvc.files.writer import write_table

    layout = Layout(sheet.factors)
    levels = dict(zip(layout.cells, layout.cell_levels, strict=True))
    header = _header(layout, "run", SAMPLE_HEADER, "value")
    rows = (
        (n, *levels[run.group], run.stage, run.sample, None) for n, run in enumerate(sheet.runs, 1)
    )
    if format == "xlsx" and len(sheet.runs) <= limits.MOST_PRINTED_ROWS:
        from stagesvc.files.run_sheet import run_sheet_workbook

        return run_sheet_workbook(header, rows, sheet.name, sheet.unit)
    return write_table(header, rows, format)


def export_file(archive: Archive, format: ExportFormat) -> bytes:
    if format == "json":
        return documents.pretty(archive).encode() + b"\n"
    from stagesvc.files.tables.details import detail_headers
    from stagesvc.files.writer import write_table

    layout = archive.protocol.plan.layout
    levels = dict(zip(layout.cells, layout.cell_levels, strict=True))
    replay = Replay(archive)
    details = list(dict.fromkeys(key for each in archive.observations for key in each.details))
    rows = (
        (
            *(each.id, *levels[each.group], each.stage, each.value),
            *("surplus" if each.surplus else None, replay.exported_sample(each)),
            *map(each.details.get, details),
        )
        for each in replay.observations()
        if each.value is not None
    )
    own = _header(layout, "id", "value", "note", SAMPLE_HEADER)
    return write_table([*own, *detail_headers(own, details)], rows, format)


def table_file(rows: Sequence[TableRow], format: TableFormat) -> bytes:
    from stagesvc.files.writer import write_table

    return write_table(TABLE_COLUMNS, (tuple(vars(row).values()) for row in rows), format)


def _header(layout: Layout, first: str, *last: str) -> list[str]:
    factors = [factor.name for factor in layout.factors]
    taken = set(map(fold, factors))
    first, *rest = (f"row {name}" if name in taken else name for name in (first, *last))
    return [first, *factors, "stage", *rest]
