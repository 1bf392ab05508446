"""Narrowing a file down to the one table that is to be read."""

from collections.abc import Sequence

from stagesvc.common.names import counted, listing
from stagesvc.common.progress import silent
from stagesvc.errors import FileError
from stagesvc.files.findings import Findings, named
from stagesvc.files.formats.grid import Grid
from stagesvc.files.formats.reshaping import Area, cropped, edited
from stagesvc.files.options import ALL_TABLES, ReadKeywords, named_columns
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.scan import Scan, head_of, start_scan
from stagesvc.files.tables.shape.areas import blocks_of, figures_among, stacked_tables
from stagesvc.files.tables.shape.profiles import Profile


def chosen_table(
    grid: Grid,
    keywords: ReadKeywords,
    labels: Labels,
    findings: Findings,
    *,
    thorough: bool = False,
) -> Grid:
    """Unless `thorough`, or a table is asked for, only the top of the file is looked at."""
    if "cell_range" in keywords:
        grid = cropped(grid, Area.parse(keywords["cell_range"] or ""))
    wanted = str(keywords.get("which_table") or "") or None
    if not (scan := _glance(grid, keywords, labels)):
        return grid
    rows = grid.rows(silent) if thorough or wanted else head_of(grid, 0, Findings())
    tables = stacked_tables(scan.header, map(scan.numbers.marked, rows))
    if len(tables) > 1:
        can_join = len({tuple(table.header.filled.items()) for table in tables}) == 1
        groups = [label for table in tables for label in table.labels]
        are_parts = all(table.labels for table in tables) and len(set(groups)) == len(groups)
        if can_join and (wanted == ALL_TABLES or (are_parts and wanted is None)):
            titles = {row for table in tables for row in table.titles}
            for row in titles:
                findings.leave_out(row, "above the table")
            grid = edited(grid, lambda number, cells: [] if number in titles else cells)
        else:
            names = [list(table.header.filled.values()) for table in tables]
            areas = [table.area for table in tables]
            grid = cropped(grid, _choose(areas, names, wanted, findings, can_join=can_join))
        wanted, scan = None, _glance(grid, keywords, labels) or scan
    return _across(grid, scan, wanted, findings)


def _glance(grid: Grid, keywords: ReadKeywords, labels: Labels) -> Scan | None:
    """A fault is left for the reading itself to find, when the grid has its final shape."""
    try:
        return None if grid.names is not None else start_scan(grid, keywords, labels, Findings())
    except FileError:
        return None


def _across(grid: Grid, scan: Scan, wanted: str | None, findings: Findings) -> Grid:
    blocks = blocks_of(scan.profiles)
    are_named = bool(named_columns(scan.keywords))
    figures = figures_among(blocks, scan.labels) if len(blocks) > 1 and not are_named else []
    if aside := {column.index for block in figures for column in block}:
        findings.note(
            f"The figures beside the table, at {listing([str(_area(b)) for b in figures])}, were "
            "left out. If they are data, name the table's columns with `columns`."
        )
        grid = edited(grid, lambda _, row: ["" if at in aside else c for at, c in enumerate(row)])
    tables = [block for block in blocks if block not in figures and any(c.numbers for c in block)]
    names = [[c.name for c in block if c.name and not c.is_serial] for block in tables]
    recur = len({name for each in names for name in each}) < sum(len(set(each)) for each in names)
    if wanted not in (None, ALL_TABLES) or (recur and not are_named):
        areas = list(map(_area, tables)) if len(tables) > 1 else [Area()]
        return cropped(grid, _choose(areas, names, wanted, findings, can_join=False))
    if sum(len(each) > 1 for each in names) > 1 and wanted is None and not are_named:
        findings.note("An empty column parts the table, which was read whole. See `which_table`.")
    return grid


def _area(block: Sequence[Profile]) -> Area:
    return Area(left=block[0].index + 1, right=block[-1].index + 1)


def _choose(
    areas: list[Area],
    names: list[list[str]],
    wanted: str | None,
    findings: Findings,
    *,
    can_join: bool,
) -> Area:
    if wanted and wanted.isdigit() and int(wanted) <= len(areas):
        if len(areas) > 1:
            area = areas[int(wanted) - 1]
            findings.note(f"Of {len(areas)} tables, only number {wanted} was read, at {area}.")
        return areas[int(wanted) - 1]
    found = "; ".join(
        f"{at} at {area} ({named(each)})"
        for at, (area, each) in enumerate(zip(areas[:8], names, strict=False), 1)
    )
    raise FileError(
        f"The file holds {counted(len(areas), 'table')}{f': {found}' * (len(areas) > 1)}. Choose "
        "one by its number with `which_table`, or by its cells with `cell_range`."
        + " If they hold measurements of one kind, `which_table='all'` joins them."
        * can_join,
        field="which_table",
    )
