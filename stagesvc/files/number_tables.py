"""Reading a small table of numbers with named columns."""

import math
from collections.abc import Sequence

from stagesvc.common.progress import silent
from stagesvc.files import bounds
from stagesvc.files.findings import Findings
from stagesvc.files.formats.detection import open_grid
from stagesvc.files.options import ReadKeywords
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import BadValueError
from stagesvc.files.tables.scan import Scan, start_scan
from stagesvc.files.tables.shape.profiles import pick

MAX_RECORDS = 100_000


def read_records(
    content: bytes, columns: Sequence[str], *, filename: str | None = None
) -> list[dict[str, float]]:
    """A record for each row, with a number for every one of `columns`. Others are ignored."""
    findings = Findings()
    keywords = ReadKeywords(columns=columns, hidden_rows="keep")
    grid = open_grid(content, keywords, filename, columns, findings)
    scan = start_scan(grid, keywords, Labels(None, grid, keywords), findings)
    places = {name: pick(scan.profiles, name, "table").index for name in columns}
    records = _records(scan, places)
    return _records(scan, places) if scan.numbers.settle(grid.delimiter, findings) else records


def _records(scan: Scan, places: dict[str, int]) -> list[dict[str, float]]:
    records = []
    for number, cells in scan.body(silent):
        if len(cells) != scan.width and not scan.fits(number, cells, list(places.values())):
            continue
        if not scan.is_aside(number, cells):
            records.append({name: _value(scan, number, cells, at) for name, at in places.items()})
            bounds.check(len(records), MAX_RECORDS, "rows")
    scan.findings.refuse_faults()
    return records


def _value(scan: Scan, number: int, cells: list[str], at: int) -> float:
    cell = cells[at] if at < len(cells) else ""
    try:
        value = scan.numbers.read(cell, number)
    except BadValueError as error:
        scan.findings.fault(error.cause, "Write a plain number.", number, cell)
        return math.nan
    if math.isnan(value):
        scan.findings.fault("A number is missing", "Fill it in, or delete the row.", number)
    return value
