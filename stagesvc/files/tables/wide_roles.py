"""Finding the groups of a table with a column for each."""

import itertools
from collections.abc import Sequence

from stagesvc.errors import FileError
from stagesvc.files.findings import Account
from stagesvc.files.options import ReadKeywords
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.labels import Key, Labels
from stagesvc.files.tables.profiles import Profile, pick, titles
from stagesvc.files.tables.roles import LONG_OR_WIDE, WideRoles, informative, stage_column
from stagesvc.names import quoted

_CHOOSE = "Name the columns that are groups with `columns`."
_SURE_COUNT = 6


def wide_roles(
    profiles: Sequence[Profile],
    keywords: ReadKeywords,
    labels: Labels,
    account: Account,
    *,
    only_groups: bool,
) -> WideRoles:
    if wanted := keywords.get("columns"):
        columns = [pick(profiles, name, "columns") for name in wanted]
    elif only_groups or not any(profile.name for profile in profiles):
        columns = [profile for profile in profiles if only_groups or not profile.is_text]
    elif labels.known:
        columns = _experiment_columns(profiles, labels)
    else:
        columns = _own_columns(profiles, account)
    if not columns:
        raise FileError(
            f"None of the columns {titles(profiles)} is a group with values. {LONG_OR_WIDE}",
            field="form",
        )
    if any(profile.name for profile in profiles):
        groups = _by_header(columns, labels)
    else:
        groups = _by_position(columns, labels, account)
    stage = None if keywords.get("ignore_stage") else stage_column(profiles, columns)
    if passed := [p for p in profiles if p.numbers and p not in (*columns, stage) and not wanted]:
        account.note(f"The numbers in {titles(passed)} were not read as a group. {_CHOOSE}")
    return WideRoles(groups, stage)


def _experiment_columns(profiles: Sequence[Profile], labels: Labels) -> list[Profile]:
    """The experiment's groups, and any unknown column of values, which will refuse the file."""
    useful = informative(profiles)
    return [
        profile
        for profile in profiles
        if _key(profile, labels)
        or (
            profile in useful
            and profile.name
            and profile.cells
            and profile.may_be_values
            and not vocabulary.summary_word(profile.name)
        )
    ]


def _own_columns(profiles: Sequence[Profile], account: Account) -> list[Profile]:
    columns = [p for p in informative(profiles) if p.name and (p.may_be_values or p.numbers)]
    for column in columns:
        title, others = quoted(column.title), [other for other in columns if other is not column]
        stands_out = column.is_whole and not all(other.is_whole for other in others)
        is_named_so = column.key in vocabulary.SERIAL_LIKE
        climbs = column.rises and len(column.numbers) > 2 and column is columns[0]
        if (is_named_so and column.numbers and (stands_out or climbs)) or (
            column.counts_rows and (stands_out or len(column.numbers) >= _SURE_COUNT)
        ):
            raise FileError(
                f"The column {title} may number the rows, or be a group. {_CHOOSE}", field="columns"
            )
        if column.counts_rows:
            account.note(f"The column {title} counts up by one, but was read as a group.")
        word = vocabulary.summary_word(column.name)
        if word and word.clear and len(others) > 1 and column.index > others[1].index:
            raise FileError(
                f"The column {title} may sum up each row, or be a group. {_CHOOSE}", field="columns"
            )
    return columns


def _key(column: Profile, labels: Labels) -> Key | None:
    """An experiment's group is also found under a header with a unit, such as "A (mg)"."""
    return labels.find([column.header]) or labels.find([vocabulary.without_unit(column.name)])


def _by_header(columns: Sequence[Profile], labels: Labels) -> dict[Key, Profile]:
    groups: dict[Key, Profile] = {}
    for column in columns:
        key = _key(column, labels)
        if key is None:
            cause, remedy = labels.complaint([column.header])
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
        if labels.find([column.header]):
            labels.accept([column.header], key)
        groups[key] = column
    return groups


def _by_position(
    columns: Sequence[Profile], labels: Labels, account: Account
) -> dict[Key, Profile]:
    if not labels.known:
        return {(str(column.index + 1),): column for column in columns}
    keys = list(itertools.product(*labels.factors.values()))
    if len(keys) != len(columns):
        raise FileError(
            f"The file has no header, and its {len(columns)} columns of values cannot be paired "
            f"with the {len(keys)} groups. Add a row that names them."
        )
    account.note("The file has no header, so its columns were taken in the order of the groups.")
    return dict(zip(keys, columns, strict=True))
