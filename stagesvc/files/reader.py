"""Reading a file of observations, in any format and either form."""

from collections.abc import Mapping, Sequence
from itertools import chain

from stagesvc.common.limits import MAX_OBSERVATIONS
from stagesvc.common.names import ONE_WAY_FACTOR
from stagesvc.common.progress import Progress, silent
from stagesvc.errors import FileError
from stagesvc.files import bounds
from stagesvc.files.dataset import Dataset, Reading
from stagesvc.files.findings import Findings
from stagesvc.files.formats.detection import open_grid
from stagesvc.files.formats.reshaping import transposed
from stagesvc.files.options import Form, ReadKeywords, check_keywords
from stagesvc.files.tables import cautions
from stagesvc.files.tables.details import Details, sample_column, unpaired
from stagesvc.files.tables.groups import (
    cells_of,
    found_factors,
    level_counts,
    settle_case,
    without_empty,
)
from stagesvc.files.tables.labels import Key, Labels
from stagesvc.files.tables.long_form import LongScan
from stagesvc.files.tables.scan import REPEATED_HEADER, NoValuesError, Scan, start_scan
from stagesvc.files.tables.series import Series
from stagesvc.files.tables.shape.choosing import chosen_table
from stagesvc.files.tables.shape.long_roles import LongRoles, long_roles
from stagesvc.files.tables.shape.profiles import Profile
from stagesvc.files.tables.shape.wide_roles import WideRoles, wide_roles, without_corner
from stagesvc.files.tables.wide_form import WideScan

_TRANSPOSED = "The table was transposed, so a row here is a column of the original."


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
    keywords, findings = check_keywords(keywords), Findings()
    expected = chain(factors or (), *(factors or {}).values())
    whole = open_grid(content, keywords, filename, expected, findings)
    labels = Labels(factors, whole, keywords)
    grid = chosen_table(whole, keywords, labels, findings)
    if keywords.get("transpose"):
        try:
            scan = start_scan(transposed(grid, findings), keywords, labels, findings)
            return _dataset(scan, paired, progress)
        except FileError as error:
            raise type(error)(f"{error.message} {_TRANSPOSED}", field=error.field) from error
    dataset = _dataset(start_scan(grid, keywords, labels, findings), paired, progress)
    if any(part.reason == REPEATED_HEADER for part in dataset.reading.left_out):
        chosen_table(whole, keywords, labels, Findings(), thorough=True)
    return dataset


def _dataset(scan: Scan, paired: bool, progress: Progress) -> Dataset:
    findings, grid = scan.findings, scan.grid
    sample = sample_column(scan, paired=paired)
    roles = _roles(scan, sample)
    form: Form = "long" if isinstance(roles, LongRoles) else "wide"
    if isinstance(roles, LongRoles):
        used = list(filter(None, [*roles.labels, roles.stage, roles.value]))
    else:
        used = list(filter(None, [roles.stage, *roles.groups.values()]))
    others = [column for column in scan.profiles if column not in (*used, sample)]
    if paired and sample is None and form == "long":
        raise unpaired(others)
    cautions.on_units(others, findings)
    details = Details(grid, sample, others, findings)
    groups = _collect(scan, roles, details, progress)
    samples = [values for series in groups.values() if (values := series.present())]
    bounds.check(count := sum(map(len, samples)), MAX_OBSERVATIONS, "values")
    if not count:
        raise NoValuesError
    missing = sum(len(series.rows) for series in groups.values()) - count
    layout = scan.labels.factors
    if not layout:
        groups = settle_case(groups, form, scan.keywords.get("label_case"), findings)
        groups = without_empty(groups, form, findings)
        names = roles.factor_names if isinstance(roles, LongRoles) else [ONE_WAY_FACTOR]
        layout = found_factors(names, groups)
        for axis in range(len(names) if form == "long" else 0):
            cautions.on_labels(level_counts(groups, axis), findings)
    scan.labels.note_spellings(findings)
    cautions.on_codes(samples, findings)
    columns = details.joined_to(cells_of(layout, groups), paired=paired)
    reading = Reading(
        format=grid.format,
        encoding=grid.encoding,
        delimiter=grid.delimiter,
        decimal=scan.numbers.mark,
        sheet=grid.sheet,
        form=form,
        transposed=bool(scan.keywords.get("transpose")),
        header_row=scan.header.row,
        columns_used=tuple(column.title for column in used),
        columns_ignored=tuple(column.title for column in others),
        sample_column=sample.title if sample else None,
        detail_columns=tuple(column.title for column in details.kept),
        values=count,
        missing=missing,
        left_out=findings.left_out,
        notes=findings.notes,
    )
    return Dataset(columns, layout, reading)


def _roles(scan: Scan, sample: Profile | None) -> LongRoles | WideRoles:
    if not (columns := [column for column in scan.profiles if column is not sample]):
        raise FileError("The table has no column but `sample_column`.", field="sample_column")
    form = scan.keywords.get("form")
    if scan.keywords.get("transpose") and not form:
        columns = without_corner(columns)
    is_wide = form == "wide" if form else scan.grid.only_groups
    return (not is_wide and long_roles(scan, columns)) or wide_roles(scan, columns)


def _collect(
    scan: Scan, roles: LongRoles | WideRoles, details: Details, progress: Progress
) -> dict[Key, Series]:
    rows = LongScan(scan, roles) if isinstance(roles, LongRoles) else WideScan(scan, roles)
    rows.collect(details.listen(scan.body(progress)))
    scan.findings.refuse_faults()
    if scan.numbers.settle(scan.grid.delimiter, scan.findings):
        return _collect(scan, roles, details, silent)
    return rows.finish()
