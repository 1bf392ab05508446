"""Finding the columns of groups and of values. If none names the groups, the table is wide."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import filterfalse

from stagesvc.common.names import CELL_SEPARATOR, ONE_WAY_FACTOR, did_you_mean, fold, match, quoted
from stagesvc.common.settings import mention
from stagesvc.errors import FileError
from stagesvc.files.findings import named
from stagesvc.files.tables import vocabulary as words
from stagesvc.files.tables.scan import Scan
from stagesvc.files.tables.shape.profiles import SURE, Profile, called, pick, titles

LONG_OR_WIDE = (
    "For a row an observation, give `group_column` and `value_column`; for a column a group, "
    "`form='wide'` or `columns`; for a row a group, `transpose`."
)
_MAY_BE_GROUPS = words.GROUP_LIKE | (words.SERIAL_LIKE - words.COUNTERS) | {"dose"}


@dataclass(frozen=True)
class LongRoles:
    labels: list[Profile]
    value: Profile
    stage: Profile | None
    factor_names: list[str]
    written_here: bool
    """Whether it is laid out as run sheets and exports are, which hold no summaries."""


def long_roles(scan: Scan, columns: list[Profile]) -> LongRoles | None:
    wanted = scan.keywords.get("value_column")
    value = None if wanted is None else pick(columns, wanted, "value_column")
    written = _written_factors(columns)
    rest = [column for column in columns if column is not value]
    if not (labels := _given_labels(scan, columns) or _label_columns(scan, rest, written)):
        return None
    value = value or _value_column(scan, [column for column in columns if column not in labels])
    if len({value, *labels}) <= len(labels):
        raise FileError("One column is given two roles. Name a different column for each.")
    is_one_way = len(labels) == 1 and "factor_columns" not in scan.keywords
    names = [ONE_WAY_FACTOR] if is_one_way else [column.title for column in labels]
    if len(set(map(fold, names))) < len(names):
        raise FileError(f"The factors {named(names)} need different names. Rename a column.")
    stage = stage_column(scan, [column for column in columns if column not in (value, *labels)])
    return LongRoles(labels, value, stage, list(scan.labels.factors) or names, bool(written))


def stage_column(scan: Scan, columns: Sequence[Profile]) -> Profile | None:
    found = [] if scan.keywords.get("ignore_stage") else called(columns, {words.STAGE})
    if len(found) > 1:
        raise FileError(
            "Several columns are called 'stage'. Keep one, or give `ignore_stage`.",
            field="ignore_stage",
        )
    return found[0] if found else None


def _written_factors(columns: list[Profile]) -> list[Profile]:
    """The columns between the number and the stage, in a run sheet or an export."""
    names = [column.name for column in columns]
    stage = names.index("stage") if "stage" in names else 0
    is_ours = names[0] in ("run", "id") and names[stage + 1 : stage + 2] == ["value"]
    return columns[1:stage] if is_ours else []


def _given_labels(scan: Scan, columns: list[Profile]) -> list[Profile]:
    if (wanted := scan.keywords.get("group_column")) is not None:
        return [pick(columns, wanted, "group_column")]
    names, factors = scan.keywords.get("factor_columns") or (), list(scan.labels.factors)
    given = [pick(columns, name, "factor_columns") for name in names]
    if given and factors and len(given) != len(factors):
        raise FileError(
            f"`factor_columns` needs a column for each of {named(factors)}, in that order.",
            field="factor_columns",
        )
    # A column that bears a factor's name is that factor's, wherever it stands in the list.
    by_axis = {at: c for c in given if (at := match(c.name, factors)) is not None}
    spare = (column for column in given if column not in by_axis.values())
    return [by_axis.get(axis) or next(spare) for axis in range(len(given))]


def _label_columns(scan: Scan, columns: list[Profile], written: list[Profile]) -> list[Profile]:
    """By their headers, or else by the experiment's groups in them, or else by structure."""
    labels, factors, is_long = scan.labels, scan.labels.factors, scan.keywords.get("form") == "long"
    if not factors and (ours := [column for column in written if column in columns]):
        return ours
    headed = [c for c in columns if not (is_long or c.is_text) and labels.heads_group(c.header)]
    holding = [c for c in columns if c.holds_groups(labels) and c.key != words.STAGE]
    if not (is_long or headed):
        _refuse_row_per_group(scan, columns, holding)
    elif holding and len(headed) == len(columns) == 2 and all(c.name.isdigit() for c in columns):
        raise FileError(
            "The first row may name two groups, or be an observation in a file without a header. "
            "Give `form='wide'` for the first, or `form='long'` for the second.",
            field="form",
        )
    free = [c for c in columns if c not in headed or called(columns, words.VALUE)]
    found = [_factor_column(scan, free, axis, written) for axis in range(len(factors))]
    if found and len(set(found) - {None}) == len(found):
        return list(filter(None, found))
    guessed = called(free, words.GROUP) or [column for column in holding if column.is_text]
    if not (guessed or headed):
        guessed = [column for column in holding if column.is_free] or holding
    if guessed or headed:
        return guessed and [_one(scan, guessed, "group")]
    guessed = _by_structure(columns, is_long or (labels.known and not scan.header.cells))
    if len(factors) < 2 or not (guessed or any(found)):
        return guessed and [_one(scan, guessed, "group")]
    lacking = [name for name, c in zip(factors, found, strict=True) if c is None] or list(factors)
    example = CELL_SEPARATOR.join(levels[0] for levels in factors.values())
    raise FileError(
        f"The table has no column for the factor {named(lacking)}; its columns are "
        f"{titles(columns)}.{did_you_mean(lacking[0], [c.name for c in columns])} Add it, name "
        f"the factors' columns with `factor_columns`, or use one column 'group' with names like "
        f"{quoted(example)}.",
        field="factor_columns",
    )


def _factor_column(
    scan: Scan, columns: list[Profile], axis: int, written: list[Profile]
) -> Profile | None:
    if not scan.header.cells:
        fitting = [column for column in columns if column.holds_groups(scan.labels, axis)]
        return fitting[0] if len(fitting) == 1 else None
    name = list(scan.labels.factors)[axis]
    alike = [column for column in columns if fold(column.name) == fold(name)]
    # A factor called run or id shares its name with a column of run sheets and exports.
    alike = [c for c in alike if c in written] or alike or called(columns, {words.header_key(name)})
    return _one(scan, alike, "group") if alike else None


def _refuse_row_per_group(scan: Scan, columns: list[Profile], holding: list[Profile]) -> None:
    """Names down the side of several columns of numbers may be the groups, or only ids."""
    side, *rest = columns
    numeric = [column for column in rest if column.is_free]
    has_labels = any(c.is_text or c.is_coded or c in holding for c in numeric)
    has_roles = called(rest, words.GROUP | words.VALUE | words.VALUE_LIKE)
    are_ids = side.is_serial and (side.numbers or side.key not in {"", *words.ROW_NAMES})
    if side.repeats or len(numeric) < 2 or has_labels or has_roles or are_ids:
        return
    odd = [column for column in (side, *numeric) if not words.is_replicate_name(column.key)]
    has_role = side in holding or side.key in words.GROUP | words.GROUP_LIKE
    has_names = not (
        side.may_be_values or words.is_series(filterfalse(side.summary_word, side.cells))
    )
    are_listed = not side.name and words.is_series(column.name for column in numeric)
    has_control = not words.CONTROL.isdisjoint(map(words.header_key, side.texts))
    is_open = (has_role and side.is_text) or (odd == [side] and side.key not in words.CONTROL)
    if is_open or (has_names and (has_control or are_listed or not side.is_serial)):
        raise FileError(
            f"The groups may be the rows {named(side.cells)}, or the columns {titles(numeric)}. "
            "Give `transpose` for the rows, `form='wide'` for the columns, or `value_column` to "
            "read one column, with a value for each row's group.",
            field="transpose",
        )
    if has_names or (side.is_text and side.is_free):
        scan.findings.note(f"If the groups are the rows {named(side.cells)}, give `transpose`.")


def _by_structure(columns: list[Profile], is_long: bool) -> list[Profile]:
    """Text names the groups. Numbers do only under a header that says so, or beside 'value'."""
    rest = [c for c in columns if c.cells and not (c.key in words.VALUE and c.may_be_values)]
    is_long |= any(column.may_be_values for column in called(columns, words.VALUE))
    texts = [c for c in rest if c.is_free and c.is_text and (c.repeats or not c.may_be_values)]
    numeric = [column for column in rest if column.is_free and column not in texts]
    is_measured = is_long or called(numeric, words.MEASURES)
    varied = [c for c in rest if 1 < len(c.counts) < len(c.cells)]
    labels = [c for c in varied if c.is_text or is_measured or (c.is_coded and c.signs >= SURE)]
    labels = [column for column in labels if len(column.cells) > len(column.by_row) * 0.6]
    if len(numeric) < 2 and not is_long:  # it holds the values
        numeric, labels = [], [column for column in labels if column not in numeric]
    roles = _MAY_BE_GROUPS if len(numeric) == 2 and not texts else words.GROUP_LIKE
    has_role = [] if called(numeric, words.CONTROL) else called(numeric, roles)
    has_role = [column for column in has_role if column in labels]
    coded = [column for column in numeric if column.is_coded]
    if numeric and not (is_long or has_role or any(column.repeats for column in texts)):
        if coded:
            raise FileError(
                f"The column {quoted(coded[0].title)} may name each row's group, or each of "
                f"{titles(numeric)} may be a group. {LONG_OR_WIDE}",
                field="form",
            )
        return []
    is_numbered = any(words.have_stems(column.texts) for column in rest)
    found = (
        called(texts, words.GROUP_LIKE) + has_role
        or [column for column in varied if column in texts + coded]
        or [column for column in labels if column in numeric and column.is_whole]
        or called(labels, _MAY_BE_GROUPS)
        or [column for column in labels if column.is_text]
        or texts
        or labels
        or [column for column in rest if is_long and not (is_numbered or column.is_serial)]
    )
    if not found and (is_long or is_numbered):
        raise FileError(
            f"No column names the groups; the columns are {titles(columns)}."
            f"{words.NUMBERED_ADVICE * is_numbered} {LONG_OR_WIDE}",
            field="group_column",
        )
    return found


def _value_column(scan: Scan, columns: list[Profile]) -> Profile:
    possible = [column for column in columns if column.may_be_values and column.key != words.STAGE]
    ids = [c for c in possible if words.is_bookkeeping(c.key) or (c.is_doubtful and c.is_text)]
    found = (
        [column for column in columns if fold(column.name) == "value"]
        or called(columns, words.VALUE)
        or [column for column in called(possible, words.VALUE_LIKE) if not column.is_whole]
        or [c for c in possible if c.is_free and c.name and c not in ids]
        or [column for column in possible if not column.is_serial]
        or [c for c in possible if c.numbers and (len(columns) == 1 or not c.counts_up)]
        or [column for column in columns if column.is_free]
    )
    if not found:
        raise FileError(
            "No column holds the values. Call it 'value', or name it with `value_column`.",
            field="value_column",
        )
    return _one(scan, found, "value")


def _one(scan: Scan, found: list[Profile], role: str) -> Profile:
    """The choice is noted, unless the column's header made it."""
    setting, title = mention(f"{role}_column"), quoted(found[0].title)
    if len(found) > 1:
        listed = ", ".join(f"{c.index + 1} ({quoted(c.title)})" for c in found[:8])
        other = "several with `factor_columns`" if role == "group" else "the groups with `columns`"
        raise FileError(
            f"The {role}s may be in any of the columns {listed}. Choose one with {setting}, or "
            f"{other}.",
            field=f"{role}_column",
        )
    names = {*words.GROUP, *words.VALUE, *map(words.header_key, scan.labels.factors)}
    if len(scan.profiles) > 2 and found[0].key not in names:
        scan.findings.note(f"The {role}s were taken from {title}. {setting} picks others.")
    return found[0]
