"""Going through a table with a column for each group."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from itertools import islice

from stagesvc.files import bounds
from stagesvc.files.formats.grid import Aggregate, GridRow, Merged, visible
from stagesvc.files.tables.labels import Key
from stagesvc.files.tables.numerals import BadValueError, rough_number
from stagesvc.files.tables.scan import MOST_SIDE_COLUMNS, Scan
from stagesvc.files.tables.series import Series
from stagesvc.files.tables.shape.summaries import REASON, Summaries
from stagesvc.files.tables.shape.wide_roles import WideRoles
from stagesvc.files.tables.vocabulary import SummaryWord, summary_word


class WideScan:
    def __init__(self, scan: Scan, roles: WideRoles) -> None:
        self._scan = scan
        self._roles = roles
        self._summaries = Summaries(scan.keywords.get("summary_rows"), scan.findings)
        self._groups = {key: Series() for key in roles.groups}
        self._columns = sorted(
            ((column.index, self._groups[key]) for key, column in roles.groups.items()),
            key=lambda pair: pair[0],
        )
        self._indices = [at for at, _ in self._columns]
        self._profiles = {profile.index: profile for profile in scan.profiles}
        self._places = Series()
        self._heading: SummaryWord | None = None
        # Only beside measurements is a row such as 1, 2, 3 the header again.
        self._header_is_distinct = not all(column.is_whole for column in roles.groups.values())

    def collect(self, rows: Iterable[GridRow]) -> None:
        scan, read = self._scan, self._scan.numbers.read
        width, header = scan.width, scan.header.cells
        sides, accounted = self._side_columns(), self._accounted_columns()
        is_all_groups = len(self._columns) == width
        count = 0
        for number, cells in rows:
            if len(cells) != width and not scan.fits(number, cells, self._indices):
                continue
            if cells == header and self._header_is_distinct and scan.is_aside(number, cells):
                continue
            if (sides or self._heading) and self._is_marked(number, cells, sides):
                continue
            entries = []
            try:
                for at, series in self._columns:
                    if at >= len(cells):
                        break
                    if cell := cells[at]:
                        value = read(cell, number)
                        if value == value or _says_missing(cell):
                            entries.append((series, value))
            except BadValueError:
                if (sound := self._sound_entries(number, cells)) is None:
                    continue
                entries = sound
            if accounted is not None and not (is_all_groups and len(cells) <= width):
                self._refuse_strays(number, cells, accounted)
            stage = self._stage(number, cells)
            self._places.add(number, math.nan, stage)
            for series, value in entries:
                series.add(number, value, stage)
            count += len(entries)
            if count > bounds.MAX_PLACES:
                bounds.check(count, bounds.MAX_PLACES, "values, missing ones included")

    def finish(self) -> dict[Key, Series]:
        """The groups without the summaries, and with a NaN for each gap above a last entry."""
        self._summaries.settle_labelled(self._groups)
        self._summaries.settle_unlabelled(self._groups, wide=True)
        used = {row for series in self._groups.values() for row in self._summary_rows_of(series)}
        places = self._places.without(self._summaries.dropped - used)
        lengths = {
            key: bisect_right(places.rows, series.rows[-1]) if series.rows else 0
            for key, series in self._groups.items()
        }
        bounds.check(sum(lengths.values()), bounds.MAX_PLACES, "values, missing ones included")
        return {key: _with_gaps(self._groups[key], places, size) for key, size in lengths.items()}

    def _summary_rows_of(self, series: Series) -> set[int]:
        """Rows in which a shorter column has its summary while this one still has data."""
        return self._summaries.dropped.intersection(series.rows)

    def _stage(self, number: int, cells: list[str]) -> int:
        column = self._roles.stage
        if column is None or column.index >= len(cells):
            return 0
        return self._scan.stage(number, cells[column.index]) or 0

    def _side_columns(self) -> list[tuple[int, bool]]:
        """Where a word such as Mean may mark a row, and whether that column names the rows."""
        # A workbook's row may reach one cell further than the columns seen at its top.
        reach = self._scan.width + (self._scan.grid.sheet is not None)
        others = sorted(set(range(reach)).difference(self._indices))
        return [(at, at < self._indices[0]) for at in others[:MOST_SIDE_COLUMNS]]

    def _accounted_columns(self) -> set[int] | None:
        """Those in which a number is no lost value; None if the user chose the columns."""
        if "columns" in self._scan.keywords:
            return None
        return set(self._indices) | {
            profile.index
            for profile in self._scan.profiles
            if profile.is_serial
            or profile is self._roles.stage
            or (profile.cells and (profile.name or profile.is_text))
        }

    def _refuse_strays(self, number: int, cells: list[str], accounted: set[int]) -> None:
        for at, cell in enumerate(cells):
            if cell and at not in accounted and rough_number(cell) is not None:
                self._scan.findings.fault(
                    f"Column {at + 1} is not headed by a group but has a value",
                    "Give it a group's name, or name the groups' columns with `columns`.",
                    number,
                    cell,
                )

    def _is_marked(self, number: int, cells: list[str], sides: list[tuple[int, bool]]) -> bool:
        heading, self._heading = self._heading, None
        for at, leads in sides:
            cell = cells[at] if at < len(cells) else ""
            side = self._profiles.get(at)
            if not cell or cell[-1].isdigit():
                continue
            word = side.summary_word(cell) if side else summary_word(cell)
            if word and (leads or word.clear):
                return self._summaries.meet(number, word, leads=leads)
        return heading is not None and self._summaries.meet(number, heading, leads=False)

    def _sound_entries(self, number: int, cells: list[str]) -> list[tuple[Series, float]] | None:
        """The values of a row that has something else too; None if it is no row of data."""
        scan = self._scan
        if scan.is_aside(number, cells):
            return None
        entries, word, is_summary = [], None, False
        for at, series in self._columns:
            cell = cells[at] if at < len(cells) else ""
            try:
                value = scan.numbers.read(cell, number)
                if not math.isnan(value) or _says_missing(cell):
                    entries.append((series, value))
            except BadValueError as error:
                if isinstance(cell, Aggregate):
                    is_summary = True
                elif self._summaries.treatment != "keep" and summary_word(cell):
                    word = summary_word(cell)
                else:
                    scan.findings.fault(error.cause, error.remedy, number, cell)
        if not entries:
            if word or is_summary:
                self._summaries.drop(number)
            self._heading = None if is_summary else word  # its figures may be in the next row
            return None
        if word:
            self._summaries.meet(number, word, leads=False)
        elif is_summary:
            scan.findings.leave_out(number, f"{REASON}, in the columns with a formula")
        return entries


def _says_missing(cell: str) -> bool:
    """NA counts as missing even at the foot of a column, where an empty cell does not."""
    return bool(visible(cell)) and not isinstance(cell, Merged)


def _with_gaps(series: Series, places: Series, size: int) -> Series:
    if len(series.rows) == size:
        return series
    values = dict(zip(series.rows, series.values, strict=True))
    return Series(
        (row, values.get(row, math.nan), stage) for row, _, stage in islice(places.places(), size)
    )
