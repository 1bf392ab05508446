"""Finding the groups of a table with a column for each."""

import itertools
from dataclasses import dataclass

from stagesvc.common.names import quoted
from stagesvc.errors import FileError
from stagesvc.files.tables import vocabulary as words
from stagesvc.files.tables.labels import Key
from stagesvc.files.tables.numerals import rough_number
from stagesvc.files.tables.scan import Scan
from stagesvc.files.tables.shape.long_roles import LONG_OR_WIDE, stage_column
from stagesvc.files.tables.shape.profiles import FAINT, OPEN, Profile, pick, titles
from stagesvc.files.tables.shape.summaries import Figures

_CHOOSE = "Name the columns that are groups with `columns`."


@dataclass(frozen=True)
class WideRoles:
    groups: dict[Key, Profile]
    stage: Profile | None


def without_corner(columns: list[Profile]) -> list[Profile]:
    """A transposed table's former header names its rows, though it may be called 'group'."""
    side, *rest = columns
    is_side = side.is_text or side.key in words.GROUP | words.GROUP_LIKE | words.ROW_NAMES
    has_groups = sum(bool(column.numbers) for column in rest) > 1
    return rest if is_side and has_groups and not side.repeats else columns


def wide_roles(scan: Scan, columns: list[Profile]) -> WideRoles:
    is_named = any(column.name for column in columns)
    if wanted := scan.keywords.get("columns"):
        groups = [pick(columns, name, "columns") for name in wanted]
    elif scan.grid.only_groups or not is_named:
        groups = [column for column in columns if scan.grid.only_groups or not column.is_text]
    else:
        headed = [column for column in columns if scan.labels.heads_group(column.header)]
        groups = [c for c in columns if c in headed or _is_group(scan, c, bool(headed))]
    if not groups:
        raise FileError(
            f"None of the columns {titles(columns)} is a group with values. {LONG_OR_WIDE}",
            field="form",
        )
    stage = stage_column(scan, others := [column for column in columns if column not in groups])
    if not wanted and (passed := [c for c in others if c.numbers and c is not stage]):
        scan.findings.note(f"The numbers in {titles(passed)} were not read as a group. {_CHOOSE}")
    return WideRoles((_by_header if is_named else _by_position)(scan, groups), stage)


def _is_group(scan: Scan, column: Profile, has_groups: bool) -> bool:
    """With an experiment, a column that seems a group and is none of its own refuses the file."""
    word, title = words.summary_word(column.name), quoted(column.title)
    if column.is_serial or column.key == words.STAGE or not column.name:
        return False
    if scan.labels.known:
        is_aside = word or (has_groups and words.may_name_rows(column.key))
        return bool(column.cells) and column.may_be_values and not is_aside
    if not column.numbers:
        return column.may_be_values
    numeric = [each for each in scan.profiles if each.is_free and each.numbers]
    before = [each for each in numeric if each.index < column.index]
    if word and len(before) > 1 and len(column.numbers) == 1 < len(column.by_row):
        return False  # a figure, such as a p value
    statistic = word.statistic if word and word.clear and len(before) > 1 else None
    # Under an ordinary header, only a count is suspect, and it needs more signs.
    signs = column.signs if column.is_doubtful else column.counts_up and column.signs - 2
    if (statistic and _sums_up(column, before, statistic)) or signs >= OPEN:
        role = "sum up each row" if statistic else "number the rows"
        raise FileError(f"The column {title} may {role}, or be a group. {_CHOOSE}", field="columns")
    stands_out = column.signs >= FAINT or (column.is_whole and words.names_a_role(column.name))
    are_ids = [c for c in numeric if c.rises] == [column] and column.signs >= 2 * FAINT
    if len(numeric) == 2 and not before and stands_out and min(column.counts.values()) > 1:
        scan.findings.note(f"If the column {title} names each row's group, give `group_column`.")
    elif (statistic and column is numeric[-1]) or signs >= FAINT or are_ids:
        scan.findings.note(f"The column {title} was read as a group. `columns` can leave it out.")
    return True


def _sums_up(column: Profile, before: list[Profile], statistic: str) -> bool:
    """Whether nearly all its cells are that statistic of the cells to their left."""
    rows = zip(*(map(rough_number, each.by_row) for each in (column, *before)), strict=True)
    agreeing = sum(
        Figures([value for value in rest if value is not None]).gives(statistic, own)
        for own, *rest in rows
        if own is not None
    )
    return agreeing > len(column.numbers) * 0.8


def _by_header(scan: Scan, columns: list[Profile]) -> dict[Key, Profile]:
    groups: dict[Key, Profile] = {}
    for column in columns:
        if (key := scan.labels.of_header(column.header)) is None:
            cause, remedy = scan.labels.complaint([column.header])
            raise FileError(
                f"{cause} in the header of column {column.index + 1}. {remedy} If the column is "
                "not a group, name those that are with `columns`.",
                field="columns",
            )
        if key in groups:
            raise FileError(
                f"Columns {groups[key].index + 1} and {column.index + 1} are both called "
                f"{quoted(column.title)}. Put a group's values in one column, in the order of "
                "measurement, or rename one. If a row above tells them apart, join the two rows "
                "in names like 'low/1'."
            )
        if scan.labels.find([column.header]):
            scan.labels.accept([column.header], key)
        groups[key] = column
    return groups


def _by_position(scan: Scan, columns: list[Profile]) -> dict[Key, Profile]:
    if not scan.labels.known:
        return {(str(column.index + 1),): column for column in columns}
    keys = list(itertools.product(*scan.labels.factors.values()))
    if len(keys) != len(columns):
        raise FileError(
            f"The file has no header, and its {len(columns)} columns of values cannot be paired "
            f"with the {len(keys)} groups. Add a row that names them."
        )
    scan.findings.note(
        "The file has no header, so its columns were taken in the order of the groups."
    )
    return dict(zip(keys, columns, strict=True))
