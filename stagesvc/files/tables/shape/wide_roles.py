"""Finding the groups of a table with a column for each, and noticing one with a row for each."""

import itertools
from collections.abc import Sequence

from stagesvc.common.names import quoted
from stagesvc.errors import FileError
from stagesvc.files.findings import named
from stagesvc.files.tables import vocabulary as words
from stagesvc.files.tables.labels import Key
from stagesvc.files.tables.numerals import rough_number
from stagesvc.files.tables.shape.clues import LONG_OR_WIDE, Clues, WideRoles
from stagesvc.files.tables.shape.profiles import SURE, Profile, called, pick, titles
from stagesvc.files.tables.shape.summaries import Figures

_CHOOSE = "Name the columns that are groups with `columns`."


def is_cross_table(clues: Clues) -> bool:
    """Whether names down the side stand beside columns of numbers. Either may be the groups."""
    side, *rest = clues.columns
    numeric = [column for column in rest if column in clues.useful and column.may_be_values]
    are_labels = (c.is_coded or clues.holds_groups(c) or (c.is_text and c.repeats) for c in numeric)
    has_labels = any(c.is_text and c.repeats and c not in numeric for c in clues.useful)
    roles = words.GROUP | words.VALUE | words.VALUE_LIKE
    if side.repeats or len(numeric) < 2 or has_labels or called(rest, roles) or any(are_labels):
        return False
    has_names = side.is_text and not side.may_be_values
    has_role = side.key in words.GROUP | words.GROUP_LIKE
    if clues.keywords.get("transpose"):
        if has_names or (has_role and side.steps == {1}):
            clues.useful = [column for column in clues.useful if column is not side]
        return True
    if clues.headed or (side.name and side.is_serial and side.key not in words.ROW_NAMES):
        return False
    are_listed = (
        words.is_series(column.name for column in numeric) and not numeric[0].name.isdigit()
    )
    are_replicates = all(words.is_replicate_name(column.key) for column in numeric)
    if not has_names:
        is_open = are_replicates and not side.is_serial
        is_open &= side.key not in words.CONTROL and not words.is_replicate_name(side.key)
    elif words.is_series(side.cells) or words.is_date(side.texts[0]):
        is_open = has_role or are_replicates or clues.holds_groups(side)
    else:
        has_control = not words.CONTROL.isdisjoint(map(words.header_key, side.texts))
        is_open = has_control or are_replicates or clues.is_unnamed or clues.holds_groups(side)
        if not (is_open := is_open or not side.is_serial or (are_listed and not side.name)):
            clues.note(f"If the groups are the rows {named(side.cells)}, give `transpose`.")
    if is_open:
        raise FileError(
            f"The groups may be the rows {named(side.cells)}, or the columns {titles(numeric)}. "
            "Give `transpose` for the rows, `form='wide'` for the columns, or `value_column` to "
            "read one column, with a value for each row's group.",
            field="transpose",
        )
    return has_names


def wide_roles(clues: Clues, *, only_groups: bool) -> WideRoles:
    if wanted := clues.keywords.get("columns"):
        columns = [pick(clues.columns, name, "columns") for name in wanted]
    elif only_groups or clues.is_unnamed:
        columns = [column for column in clues.columns if only_groups or not column.is_text]
    else:
        columns = [c for c in clues.columns if c in clues.headed or _is_group(clues, c)]
    if not columns:
        raise FileError(
            f"None of the columns {titles(clues.columns)} is a group with values. {LONG_OR_WIDE}",
            field="form",
        )
    stage = clues.stage(columns)
    passed = [column for column in clues.columns if column.numbers and column not in columns]
    if not wanted and (passed := [column for column in passed if column is not stage]):
        clues.note(f"The numbers in {titles(passed)} were not read as a group. {_CHOOSE}")
    return WideRoles((_by_position if clues.is_unnamed else _by_header)(clues, columns), stage)


def _is_group(clues: Clues, column: Profile) -> bool:
    """With an experiment, a column that seems a group and is none of its own refuses the file."""
    word, title = words.summary_word(column.name), quoted(column.title)
    if column not in clues.useful or not column.name:
        return False
    if clues.labels.known:
        is_aside = word or (words.may_name_rows(column.key) and clues.headed)
        return bool(column.cells) and column.may_be_values and not is_aside
    if not column.numbers:
        return column.may_be_values
    before = [c for c in column.peers if c.index < column.index and c in clues.useful]
    if word and len(before) > 1 and len(column.numbers) == 1 < len(before[0].numbers):
        return False  # a figure, such as a p value
    may_sum_up = word is not None and word.clear and len(before) > 1
    if word and may_sum_up and _sums_up(column, before, word.statistic):
        raise FileError(
            f"The column {title} may sum up each row, or be a group. {_CHOOSE}", field="columns"
        )
    counts_up = column.steps == {1} and column.is_whole and len(column.numbers) > 2
    if column.may_be_serial or (counts_up and column.evidence > SURE + 1):
        raise FileError(
            f"The column {title} may number the rows, or be a group. {_CHOOSE}", field="columns"
        )
    is_first, is_named_so = column is clues.useful[0], words.names_a_role(column.name)
    is_at_edge = is_first or column is clues.useful[-1]
    recurs = min(column.counts.values()) > 1 and len(column.peers) == 1
    if is_first and column.is_whole and recurs and (is_named_so or column.is_apart):
        clues.note(f"If the column {title} names each row's group, give `group_column`.")
    elif may_sum_up or (is_named_so and (column.evidence or (column.is_whole and is_at_edge))):
        clues.note(f"The column {title} was read as a group. To leave it out, give `columns`.")
    return True


def _sums_up(column: Profile, before: Sequence[Profile], statistic: str) -> bool:
    """Whether nearly all its cells are that statistic of the cells to their left."""
    rows = zip(*(map(rough_number, each.by_row) for each in (column, *before)), strict=True)
    agreeing = sum(
        Figures([value for value in rest if value is not None]).gives(statistic, own)
        for own, *rest in rows
        if own is not None
    )
    return agreeing > len(column.numbers) * 0.8


def _by_header(clues: Clues, columns: Sequence[Profile]) -> dict[Key, Profile]:
    groups: dict[Key, Profile] = {}
    for column in columns:
        if (key := clues.labels.of_header(column.header)) is None:
            cause, remedy = clues.labels.complaint([column.header])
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
        if clues.labels.find([column.header]):
            clues.labels.accept([column.header], key)
        groups[key] = column
    return groups


def _by_position(clues: Clues, columns: Sequence[Profile]) -> dict[Key, Profile]:
    if not clues.labels.known:
        return {(str(column.index + 1),): column for column in columns}
    keys = list(itertools.product(*clues.labels.factors.values()))
    if len(keys) != len(columns):
        raise FileError(
            f"The file has no header, and its {len(columns)} columns of values cannot be paired "
            f"with the {len(keys)} groups. Add a row that names them."
        )
    clues.note("The file has no header, so its columns were taken in the order of the groups.")
    return dict(zip(keys, columns, strict=True))
