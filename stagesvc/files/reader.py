"""Reading a file of observations, in any format and either form."""

from collections.abc import Mapping, Sequence
from itertools import chain

from stagesvc.errors import FileError
from stagesvc.files import bounds
from stagesvc.files.dataset import SAMPLE_HEADER, Dataset, Reading
from stagesvc.files.findings import Account
from stagesvc.files.formats.detection import open_table
from stagesvc.files.formats.grid import Row, Table
from stagesvc.files.options import Form, ReadKeywords, check_keywords
from stagesvc.files.tables import cells as layout_cells
from stagesvc.files.tables.details import Details, sample_column, unpaired
from stagesvc.files.tables.header import Header, find_header
from stagesvc.files.tables.labels import Key, Labels
from stagesvc.files.tables.long_form import LongScan
from stagesvc.files.tables.long_roles import long_roles
from stagesvc.files.tables.numerals import NumberReader
from stagesvc.files.tables.profiles import Profile, profile_columns
from stagesvc.files.tables.roles import LongRoles, WideRoles, detect_form
from stagesvc.files.tables.scan import Scan
from stagesvc.files.tables.series import Series
from stagesvc.files.tables.wide_form import WideScan
from stagesvc.files.tables.wide_roles import wide_roles
from stagesvc.limits import MAX_OBSERVATIONS
from stagesvc.names import ONE_WAY_FACTOR
from stagesvc.progress import Progress, silent

_HEAD_ROWS = 1_000
_HEAD_CELLS = 20_000

_NO_VALUES = "The file has no values yet. Fill in the measurements and save it."


class NoValuesError(FileError):
    """A table with its headers and nothing filled in."""


def read_dataset(
    content: bytes,
    keywords: ReadKeywords,
    *,
    filename: str | None = None,
    factors: Mapping[str, Sequence[str]] | None = None,
    paired: bool = False,
    progress: Progress = silent,
) -> Dataset:
    """Read the file, or refuse it whole.

    With an experiment's `factors`, every label must be one of theirs and each cell gets a column.
    Without, the groups are those of the file, in order of appearance. If `paired`, every value
    must have a sample: by its id, or in a wide table by its row.
    """
    keywords, account = check_keywords(keywords), Account()
    expected = chain(factors or (), *(factors or {}).values())
    table = open_table(content, keywords, filename, expected, account)
    scan = start_scan(table, keywords, Labels(factors, table, keywords.get("label_case")), account)
    sample = sample_column(scan.profiles, keywords)
    roles = _roles(scan, sample)
    used = list(filter(None, roles.used))
    others = [column for column in scan.profiles if column not in (*used, sample)]
    if paired and sample is None and isinstance(roles, LongRoles):
        raise unpaired(others)
    details = Details(table, sample, _without_our_own(others, sample), account)
    groups = _collect(scan, roles, details, progress)
    count = sum(len(series.present()) for series in groups.values())
    bounds.check(count, MAX_OBSERVATIONS, "values")
    if not count:
        raise NoValuesError(_NO_VALUES)
    missing = sum(len(series.rows) for series in groups.values()) - count
    form: Form = "long" if isinstance(roles, LongRoles) else "wide"
    layout = scan.labels.factors
    if not layout:
        groups = layout_cells.settle_case(groups, form, keywords.get("label_case"), account)
        groups = layout_cells.without_empty(groups, form, account)
        names = roles.factor_names if isinstance(roles, LongRoles) else [ONE_WAY_FACTOR]
        layout = layout_cells.found_factors(names, groups)
    scan.labels.note_spellings(account)
    columns = details.joined_to(layout_cells.cells_of(layout, groups), paired=paired)
    reading = Reading(
        format=table.format,
        encoding=table.encoding,
        delimiter=table.delimiter,
        decimal=scan.numbers.mark,
        sheet=table.sheet,
        form=form,
        header_row=scan.header.row,
        columns_used=tuple(column.title for column in used),
        columns_ignored=tuple(column.title for column in others),
        sample_column=sample.title if sample else None,
        detail_columns=tuple(column.title for column in details.kept),
        values=count,
        missing=missing,
        left_out=account.left_out,
        notes=account.notes,
    )
    return Dataset(columns, layout, reading)


def _without_our_own(others: list[Profile], sample: Profile | None) -> list[Profile]:
    """A run sheet's or an export's row numbers and marks say nothing of a measurement."""
    if sample is None or sample.name != SAMPLE_HEADER:
        return others
    numbers = [each for each in others if each.index == 0 and each.name in ("run", "id")]
    is_export = any(each.name == "id" for each in numbers)
    return [e for e in others if e not in numbers and not (is_export and e.name == "note")]


def start_scan(table: Table, keywords: ReadKeywords, labels: Labels, account: Account) -> Scan:
    """Find the header and look at the top of each column."""
    head = _head(table, 0 if table.names else keywords.get("header_row") or 0, account)
    if not head and keywords.get("header_row"):
        raise FileError("The file ends before that row. Check `header_row`.", field="header_row")
    if not head:
        raise NoValuesError(_NO_VALUES)
    if table.names is None:
        header = find_header(head, keywords, labels, account)
    else:
        header = Header(None, table.names, 0)
    body = [row for row in head if row[0] >= header.start]
    if not body or not (profiles := profile_columns(header, body, labels)):
        raise NoValuesError(_NO_VALUES)
    return Scan(
        table=table,
        keywords=keywords,
        header=header,
        profiles=profiles,
        labels=labels,
        numbers=NumberReader(keywords.get("decimal"), keywords.get("percent")),
        account=account,
    )


def _head(table: Table, first: int, account: Account) -> list[Row]:
    head: list[Row] = []
    cell_count = 0
    for number, cells in table.rows(silent):
        if number < first:
            account.leave_out(number, "above the table")
            continue
        bounds.check(len(cells), bounds.MAX_COLUMNS, "columns")
        head.append((number, cells))
        cell_count += len(cells)
        if len(head) == _HEAD_ROWS or cell_count > _HEAD_CELLS:
            break
    return head


def _roles(scan: Scan, sample: Profile | None) -> LongRoles | WideRoles:
    only_groups = scan.table.only_groups
    profiles = [profile for profile in scan.profiles if profile is not sample]
    if not profiles:
        raise FileError("The file has no column but `sample_column`.", field="sample_column")
    form = scan.keywords.get("form") or (
        "wide" if only_groups else detect_form(profiles, scan.labels)
    )
    if form == "long":
        return long_roles(profiles, scan.keywords, scan.labels, scan.account)
    return wide_roles(profiles, scan.keywords, scan.labels, scan.account, only_groups=only_groups)


def _collect(
    scan: Scan, roles: LongRoles | WideRoles, details: Details, progress: Progress
) -> dict[Key, Series]:
    rows = LongScan(scan, roles) if isinstance(roles, LongRoles) else WideScan(scan, roles)
    rows.collect(details.listen(scan.body(progress)))
    scan.account.refuse_faults()
    if scan.numbers.settle(scan.table.delimiter, scan.account):
        return _collect(scan, roles, details, silent)
    return rows.finish()
