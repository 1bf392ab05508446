"""Finding the columns of groups and of values. If none names the groups, the table is wide."""

from collections.abc import Sequence

from stagesvc.common.names import CELL_SEPARATOR, ONE_WAY_FACTOR, did_you_mean, fold, match, quoted
from stagesvc.common.settings import mention
from stagesvc.errors import FileError
from stagesvc.files.findings import named
from stagesvc.files.tables import vocabulary as words
from stagesvc.files.tables.shape.clues import LONG_OR_WIDE, Clues, LongRoles
from stagesvc.files.tables.shape.profiles import Profile, called, pick, titles

_MAY_BE_GROUPS = words.GROUP_LIKE | (words.SERIAL_LIKE - words.COUNTERS) | {"dose"}


def long_roles(clues: Clues) -> LongRoles | None:
    value = None
    if (wanted := clues.keywords.get("value_column")) is not None:
        value = pick(clues.columns, wanted, "value_column")
    written = _written_factors(clues.columns)
    rest = [column for column in clues.columns if column is not value]
    if not (labels := _given_labels(clues) or _label_columns(clues, rest, written)):
        return None
    value = value or _value_column(clues, [c for c in clues.columns if c not in labels])
    if len({value, *labels}) <= len(labels):
        raise FileError("One column is given two roles. Name a different column for each.")
    is_one_way = len(labels) == 1 and "factor_columns" not in clues.keywords
    names = [ONE_WAY_FACTOR] if is_one_way else [column.title for column in labels]
    if len(set(map(fold, names))) < len(names):
        raise FileError(f"The factors {named(names)} need different names. Rename a column.")
    stage = clues.stage([value, *labels])
    return LongRoles(labels, value, stage, list(clues.labels.factors) or names, bool(written))


def _written_factors(columns: Sequence[Profile]) -> list[Profile]:
    """The columns between the number and the stage, in a run sheet or an export."""
    names = [column.name for column in columns]
    stage = names.index("stage") if "stage" in names else 0
    is_ours = names[0] in ("run", "id") and names[stage + 1 : stage + 2] == ["value"]
    return list(columns[1:stage]) if is_ours else []


def _given_labels(clues: Clues) -> list[Profile]:
    if (wanted := clues.keywords.get("group_column")) is not None:
        return [pick(clues.columns, wanted, "group_column")]
    names, factors = clues.keywords.get("factor_columns") or (), list(clues.labels.factors)
    columns = [pick(clues.columns, name, "factor_columns") for name in names]
    if not columns or not factors:
        return columns
    if len(columns) != len(factors):
        raise FileError(
            f"`factor_columns` needs a column for each of {named(factors)}, in that order.",
            field="factor_columns",
        )
    # A column that bears a factor's name is that factor's, wherever it stands in the list.
    by_axis = {at: c for c in columns if (at := match(c.name, factors)) is not None}
    spare = (column for column in columns if column not in by_axis.values())
    return [by_axis.get(axis) or next(spare) for axis in range(len(columns))]


def _label_columns(clues: Clues, columns: list[Profile], written: list[Profile]) -> list[Profile]:
    """By their headers, or else by the experiment's groups in them, or else by structure."""
    factors, is_long = clues.labels.factors, clues.keywords.get("form") == "long"
    if not factors and (ours := [column for column in written if column in columns]):
        return ours
    is_headed_long = is_long or called(columns, words.VALUE)
    free = [c for c in columns if is_headed_long or c.is_text or c not in clues.headed]
    found = [_factor_column(clues, free, axis, written) for axis in range(len(factors))]
    if found and len(set(found) - {None}) == len(found):
        return list(filter(None, found))
    if by_name := called(free, words.GROUP):
        return [_one(clues, by_name, "group")]
    holding = [c for c in columns if clues.holds_groups(c) and c.key != words.STAGE]
    texts = [column for column in holding if column.is_text]
    if clues.headed and not is_long and not texts:
        if holding and len(columns) == 2 and all(column.name.isdigit() for column in columns):
            raise FileError(
                "The first row may name two groups, or be an observation in a file without a "
                "header. Give `form='wide'` for the first, or `form='long'` for the second.",
                field="form",
            )
        return []
    useful = [column for column in holding if column in clues.useful and not column.may_be_serial]
    if holding := texts or useful or holding:
        return [_one(clues, holding, "group", guessed=True)]
    labels = _by_structure(clues, columns, is_long or (bool(factors) and clues.is_unnamed))
    if len(factors) < 2 or not (labels or any(found)):
        return labels
    lacking = [name for name, c in zip(factors, found, strict=True) if c is None] or list(factors)
    example = CELL_SEPARATOR.join(levels[0] for levels in factors.values())
    raise FileError(
        f"The file has no column for the factor {named(lacking)}; its columns are "
        f"{titles(columns)}.{did_you_mean(lacking[0], [c.name for c in columns])} Add it, name "
        f"the factors' columns with `factor_columns`, or use one column 'group' with names like "
        f"{quoted(example)}.",
        field="factor_columns",
    )


def _factor_column(
    clues: Clues, columns: list[Profile], axis: int, written: list[Profile]
) -> Profile | None:
    if clues.is_unnamed:
        fitting = [column for column in columns if clues.holds_groups(column, axis)]
        return fitting[0] if len(fitting) == 1 else None
    name = list(clues.labels.factors)[axis]
    alike = [column for column in columns if fold(column.name) == fold(name)]
    # A factor called run or id shares its name with a column of run sheets and exports.
    alike = [c for c in alike if c in written] or alike or called(columns, {words.header_key(name)})
    return _one(clues, alike, "group") if alike else None


def _by_structure(clues: Clues, columns: list[Profile], is_long: bool) -> list[Profile]:
    """Text names the groups. Numbers do only under a header that says so, or beside 'value'."""
    values = [column for column in called(columns, words.VALUE) if column.may_be_values]
    rest = [column for column in columns if column.cells and column not in values]
    useful = [column for column in rest if column in clues.useful and not column.may_be_serial]
    texts = [c for c in useful if c.is_text and (c.repeats or not c.may_be_values)]
    numeric = [column for column in useful if column not in texts]
    coded = [column for column in numeric if column.is_coded]
    is_measured = bool(called(numeric, words.MEASURES))
    roles = _MAY_BE_GROUPS if len(numeric) == 2 and not texts else words.GROUP_LIKE
    has_role = [] if called(numeric, words.CONTROL) else called(numeric, roles)
    has_role = [c for c in has_role if c.peers and c.repeats and (c in coded or is_measured)]
    is_long |= bool(values)
    if len(numeric) > 1 and not (is_long or has_role or any(c.repeats for c in texts)):
        if coded:
            raise FileError(
                f"The column {quoted(coded[0].title)} may name each row's group, or each of "
                f"{titles(numeric)} may be a group. {LONG_OR_WIDE}",
                field="form",
            )
        return []
    books = [c for c in rest if c not in useful and len(c.cells) > len(c.by_row) * 0.6]
    books = [c for c in books if len(c.counts) > 1 and c.repeats]
    books = [column for column in books if column.is_text or column.is_coded or is_measured]
    is_numbered = any(words.have_stems(column.texts) for column in rest)
    found = (
        [*called(texts, words.GROUP_LIKE), *has_role]
        or [
            c
            for c in (*texts, *coded * (is_long or len(numeric) > 1))
            if 1 < len(c.counts) < len(c.cells)
        ]
        or [column for column in numeric if is_long and column.is_whole and column.repeats]
        or called(books, _MAY_BE_GROUPS)
        or [column for column in books if column.is_text]
        or texts
        or (numeric or books or called(rest, {words.STAGE}) if is_long and not is_numbered else [])
    )
    if not found and (is_long or is_numbered):
        raise FileError(
            f"No column names the groups; the columns are {titles(clues.columns)}."
            f"{words.NUMBERED_ADVICE * is_numbered} {LONG_OR_WIDE}",
            field="group_column",
        )
    return [_one(clues, found, "group", guessed=True)] if found else []


def _value_column(clues: Clues, columns: list[Profile]) -> Profile:
    exact = [column for column in columns if fold(column.name) == "value"]
    if by_name := exact or called(columns, words.VALUE):
        return _one(clues, by_name, "value")
    useful = [c for c in columns if c in clues.useful and not words.is_bookkeeping(c.key)]
    labelling = [c for c in useful if c.may_be_serial or (c.is_text and words.may_name_rows(c.key))]
    useful = [c for c in useful if c.name and c not in labelling] or useful
    numeric = [c for c in columns if c.numbers and not c.is_text and c.key != words.STAGE]
    numeric = [column for column in numeric if len(columns) == 1 or column.steps != {1}]
    if not (found := [column for column in useful if column.may_be_values] or numeric or useful):
        raise FileError(
            "No column holds the values. Call it 'value', or name it with `value_column`.",
            field="value_column",
        )
    likely = [column for column in called(found, words.VALUE_LIKE) if not column.is_whole]
    return _one(clues, likely or found, "value", guessed=True)


def _one(clues: Clues, found: list[Profile], role: str, *, guessed: bool = False) -> Profile:
    setting = mention(f"{role}_column")
    if len(found) > 1:
        listed = ", ".join(f"{c.index + 1} ({quoted(c.title)})" for c in found[:8])
        other = "several with `factor_columns`" if role == "group" else "the groups with `columns`"
        raise FileError(
            f"The {role}s may be in any of the columns {listed}. Choose one with {setting}, or "
            f"{other}.",
            field=f"{role}_column",
        )
    if guessed and len(clues.columns) > 2:
        clues.note(f"The {role}s were taken from {quoted(found[0].title)}. {setting} picks others.")
    return found[0]
