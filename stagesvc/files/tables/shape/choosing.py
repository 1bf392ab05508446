"""Narrowing a sheet down to one table, where others or loose figures stand under or beside it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import dropwhile, groupby

from stagesvc.common.names import counted, listing
from stagesvc.common.progress import silent
from stagesvc.errors import FileError
from stagesvc.files.findings import Findings, named
from stagesvc.files.formats.grid import Grid, GridRow
from stagesvc.files.formats.reshaping import Area, cropped, edited
from stagesvc.files.options import ALL_TABLES, ReadKeywords, named_columns
from stagesvc.files.tables import vocabulary as words
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import rough_number
from stagesvc.files.tables.scan import Scan, head_of, start_scan
from stagesvc.files.tables.shape.header import Header, Line
from stagesvc.files.tables.shape.profiles import Profile

_ROWS_SAMPLED = 1_000


@dataclass
class _Stacked:
    header: Line
    titles: list[int]
    bottom: int = 0
    labels: set[str] = field(default_factory=set)


def chosen_table(
    grid: Grid, keywords: ReadKeywords, labels: Labels, findings: Findings, thorough: bool = False
) -> Grid:
    """Unless `thorough`, or a table is asked for, only the top of the file is looked at."""
    if "cell_range" in keywords:
        grid = cropped(grid, Area.parse(keywords["cell_range"] or ""))
    wanted = str(keywords.get("which_table") or "")
    if not (scan := _glance(grid, keywords, labels)):
        return grid
    rows = grid.rows(silent) if thorough or wanted else head_of(grid, 0, Findings())
    if len(tables := _stacked(scan.header, map(scan.numbers.marked, rows))) == 1:
        return _across(scan, wanted, findings)
    can_join = all(table.header.filled == tables[0].header.filled for table in tables)
    groups = [label for table in tables for label in table.labels]
    are_parts = all(table.labels for table in tables) and len(set(groups)) == len(groups)
    if can_join and (wanted == ALL_TABLES or (are_parts and not wanted)):
        for row in (titles := {row for table in tables for row in table.titles}):
            findings.leave_out(row, "above the table")
        grid = edited(grid, lambda number, cells: [] if number in titles else cells)
    else:
        areas = {Area(t.header.number, t.bottom): t.header.filled.values() for t in tables}
        grid = cropped(grid, _choose(areas, wanted, findings, can_join=can_join))
    return _across(scan, "", findings) if (scan := _glance(grid, keywords, labels)) else grid


def _glance(grid: Grid, keywords: ReadKeywords, labels: Labels) -> Scan | None:
    """A fault is left for the reading itself to find, when the grid has its final shape."""
    try:
        return None if grid.names is not None else start_scan(grid, keywords, labels, Findings())
    except FileError:
        return None


def _stacked(header: Header, rows: Iterable[GridRow]) -> list[_Stacked]:
    """A table begins at a header that an empty row or a title sets apart from data above it."""
    tables = [table := _Stacked(first := Line((header.row or header.start, header.cells)), [])]
    waiting: list[Line] = []  # the rows since the last one with a number
    for row in dropwhile(lambda row: row[0] < header.start, rows):
        number, cells = row
        if (first.words and cells == first.cells) or all(rough_number(c) is None for c in cells):
            waiting = [*waiting[-_ROWS_SAMPLED:], Line(row)]
            continue
        head = next((line for line in waiting if _heads(line, Line(row), table)), None)
        if head and 0 < table.bottom < head.number - 1:
            above = {line.number: line for line in waiting if line.number < head.number}
            titles = [at for at, line in above.items() if len(line.filled) == len(line.words) == 1]
            table.bottom = max(above.keys() - titles, default=table.bottom)
            tables.append(table := _Stacked(head, titles))
        waiting, table.bottom = [], number
        if number < table.header.number + _ROWS_SAMPLED:
            table.labels.update(cell for cell in cells if cell[:1].isalpha())
    table.bottom = max([table.bottom, *(line.number for line in waiting)])
    return tables


def _heads(line: Line, below: Line, above: _Stacked) -> bool:
    is_new = not any(text in above.labels or text in below.words for text in line.words)
    has_names = line.is_wordy and not all(map(words.summary_word, line.words))
    return line.cells == above.header.cells or (is_new and has_names and line.heads([below]) > 0)


def _across(scan: Scan, wanted: str, findings: Findings) -> Grid:
    """Empty columns part a sheet into blocks. Blocks that repeat a name are different tables."""
    grid, are_named = scan.grid, bool(named_columns(scan.keywords))
    runs = groupby(enumerate(scan.profiles), key=lambda each: each[1].index - each[0])
    blocks = {
        Area(left=block[0].index + 1, right=block[-1].index + 1): block
        for block in ([column for _, column in run] for _, run in runs)
        if any(rough_number(cell) is not None for c in block for cell in (c.header, *c.by_row))
    }
    main = max(blocks.values(), key=lambda b: sum(len(c.numbers) for c in b), default=[])
    figures = [area for area, block in blocks.items() if _is_figure(block, main, scan.labels)]
    if figures and not are_named:
        findings.note(
            f"The figures beside the table, at {listing(list(map(str, figures)))}, were left out. "
            "If they are data, name the table's columns with `columns`."
        )
        aside = {column.index for area in figures for column in blocks.pop(area)}
        grid = edited(grid, lambda _, row: ["" if at in aside else c for at, c in enumerate(row)])
    tables = {at: [c.name for c in b if c.name and not c.is_serial] for at, b in blocks.items()}
    names = [name for each in tables.values() for name in set(each)]
    if wanted.isdigit() or (len(set(names)) < len(names) and not are_named):
        return cropped(grid, _choose(tables if len(tables) > 1 else {Area(): []}, wanted, findings))
    if sum(len(each) > 1 for each in tables.values()) > 1 and not (wanted or are_named):
        findings.note("An empty column parts the table, which was read whole. See `which_table`.")
    return grid


def _is_figure(block: list[Profile], main: list[Profile], labels: Labels) -> bool:
    """Whether each of its numbers has a label or is called Mean or the like, or it is one row."""
    height, full = (max(len(column.numbers) for column in each) for each in (block, main))
    rows = filter(any, zip(*(column.by_row for column in block), strict=True))
    has_labels = all(any(map(words.summary_word, row)) for row in rows)
    has_labels |= not block[0].numbers and height < full
    is_lone = height < min(2, full) or all(words.summary_word(c.name) for c in block if c.numbers)
    is_group = len(main) == 1 or any(labels.is_group(column.header) for column in block)
    return block is not main and (has_labels or (is_lone and not is_group))


def _choose(
    tables: Mapping[Area, Iterable[str]], wanted: str, findings: Findings, can_join: bool = False
) -> Area:
    numbered = {str(number): area for number, area in enumerate(tables, 1)}
    if area := numbered.get(wanted):
        if len(tables) > 1:
            findings.note(f"Of {len(tables)} tables, only number {wanted} was read, at {area}.")
        return area
    found = [f"{number} at {area} ({named(tables[area])})" for number, area in numbered.items()]
    listed = f": {'; '.join(found[:8])}" if len(tables) > 1 else ""
    joining = " If they hold measurements of one kind, `which_table='all'` joins them." * can_join
    raise FileError(
        f"The file holds {counted(len(tables), 'table')}{listed}. Choose one by its number with "
        f"`which_table`, or by its cells with `cell_range`.{joining}",
        field="which_table",
    )
