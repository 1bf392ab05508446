"""Finding the group, factor and value columns of a table with a row for each observation."""

from collections.abc import Sequence

from stagesvc.errors import FileError
from stagesvc.files.findings import Account, named
from stagesvc.files.options import ReadKeywords
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.profiles import Profile, called, pick, titles
from stagesvc.files.tables.roles import (
    LONG_OR_WIDE,
    LongRoles,
    holds_groups,
    informative,
    stage_column,
)
from stagesvc.names import CELL_SEPARATOR, ONE_WAY_FACTOR, did_you_mean, fold, match, quoted
from stagesvc.settings import mention


def long_roles(
    profiles: Sequence[Profile], keywords: ReadKeywords, labels: Labels, account: Account
) -> LongRoles:
    value = None
    if (wanted := keywords.get("value_column")) is not None:
        value = pick(profiles, wanted, "value_column")
    written = _written_factors(profiles)
    columns = _given_labels(profiles, keywords, labels)
    if not columns:
        rest = [profile for profile in profiles if profile is not value]
        if labels.known:
            columns = _experiment_labels(rest, labels, account)
        else:
            columns = [p for p in written if p is not value] or [_group_column(rest, account)]
    value = value or _value_column([p for p in profiles if p not in columns], account)
    if len({value, *columns}) <= len(columns):
        raise FileError("One column is given two roles. Name a different column for each.")
    stage = None if keywords.get("ignore_stage") else stage_column(profiles, [value, *columns])
    for units in called(profiles, {"unit", "units"}):
        if units.distinct > 1 and units not in columns:
            account.note(
                f"The column {quoted(units.title)} holds {named(dict.fromkeys(units.cells))}, but "
                "the values were read as they stand. They must all be in one unit."
            )
    is_one_way = len(columns) == 1 and "factor_columns" not in keywords
    names = [ONE_WAY_FACTOR] if is_one_way else [column.title for column in columns]
    if len(set(map(fold, names))) < len(names):
        raise FileError(f"The factors {named(names)} need different names. Rename a column.")
    return LongRoles(columns, value, stage, list(labels.factors) or names, bool(written))


def _written_factors(profiles: Sequence[Profile]) -> list[Profile]:
    """The columns between the number and the stage, in a run sheet or an export."""
    names = [profile.name for profile in profiles]
    if names[0] not in ("run", "id") or "stage" not in names:
        return []
    stage = names.index("stage")
    return list(profiles[1:stage]) if names[stage + 1 : stage + 2] == ["value"] else []


def _given_labels(
    profiles: Sequence[Profile], keywords: ReadKeywords, labels: Labels
) -> list[Profile]:
    if (wanted := keywords.get("group_column")) is not None:
        return [pick(profiles, wanted, "group_column")]
    columns = [pick(profiles, n, "factor_columns") for n in keywords.get("factor_columns") or ()]
    if not columns or not labels.known:
        return columns
    if len(columns) != len(labels.factors):
        raise FileError(
            f"`factor_columns` needs a column for each of {named(labels.factors)}, in that order.",
            field="factor_columns",
        )
    # A column that bears a factor's name is that factor's, wherever it stands in the list.
    by_axis = {match(column.name, list(labels.factors)): column for column in columns}
    by_axis.pop(None, None)
    spare = (column for column in columns if column not in by_axis.values())
    return [by_axis.get(axis) or next(spare) for axis in range(len(columns))]


def _experiment_labels(
    profiles: Sequence[Profile], labels: Labels, account: Account
) -> list[Profile]:
    found = {
        name: _factor_column(profiles, labels, axis, name)
        for axis, name in enumerate(labels.factors)
    }
    if all(found.values()) and len(set(found.values())) == len(found):
        return list(filter(None, found.values()))
    if by_name := called(profiles, vocabulary.GROUP):
        return [_only(by_name, "groups", "group_column")]
    holding = [p for p in profiles if holds_groups(p, labels) and p.key != vocabulary.STAGE]
    holding = [p for p in holding if p.is_text] or informative(holding)
    if holding:
        return [_guessed(_only(holding, "groups", "group_column"), "groups", profiles, account)]
    if len(found) == 1:
        return [_group_column(profiles, account)]
    lacking = [name for name, column in found.items() if column is None] or list(found)
    example = CELL_SEPARATOR.join(levels[0] for levels in labels.factors.values())
    raise FileError(
        f"The file has no column for the factor {named(lacking)}; its columns are "
        f"{titles(profiles)}.{did_you_mean(lacking[0], [p.name for p in profiles])} Add it, name "
        f"the factors' columns with `factor_columns`, or use one column 'group' with names like "
        f"{quoted(example)}.",
        field="factor_columns",
    )


def _factor_column(
    profiles: Sequence[Profile], labels: Labels, axis: int, name: str
) -> Profile | None:
    if not any(profile.name for profile in profiles):
        fitting = [profile for profile in profiles if holds_groups(profile, labels, axis)]
        return fitting[0] if len(fitting) == 1 else None
    alike = [profile for profile in profiles if fold(profile.name) == fold(name)]
    # A factor called run or id shares its name with a column of run sheets and exports.
    alike = [profile for profile in alike if profile in _written_factors(profiles)] or alike
    alike = alike or called(profiles, {vocabulary.header_key(name)})
    return _only(alike, f"levels of {quoted(name)}", "factor_columns") if alike else None


def _group_column(profiles: Sequence[Profile], account: Account) -> Profile:
    if by_name := called(profiles, vocabulary.GROUP):
        return _only(by_name, "groups", "group_column")
    values = called(profiles, vocabulary.VALUE)
    rest = [profile for profile in profiles if profile not in values and profile.cells]
    useful = informative(rest)
    fitting = [p for p in useful if p.is_text or p.looks_like_labels(profiles)]
    candidates = (
        called(fitting, vocabulary.GROUP_LIKE)
        or [profile for profile in fitting if profile.repeats and profile.distinct > 1]
        or fitting
        or [profile for profile in rest if profile.repeats and not profile.is_remark]
        or (useful or called(rest, {vocabulary.STAGE}) if values else [])
    )
    if not candidates:
        raise FileError(
            f"No column names the groups; the columns are {titles(profiles)}. {LONG_OR_WIDE}",
            field="group_column",
        )
    if len(candidates) > 1:
        raise FileError(
            f"The groups may be in any of the columns {titles(candidates)}. Choose one with "
            "`group_column`, or several with `factor_columns`.",
            field="group_column",
        )
    return _guessed(candidates[0], "groups", profiles, account)


def _value_column(profiles: Sequence[Profile], account: Account) -> Profile:
    exact = [profile for profile in profiles if fold(profile.name) == "value"]
    if by_name := exact or called(profiles, vocabulary.VALUE):
        return _only(by_name, "values", "value_column")
    useful = informative(profiles)
    useful = [profile for profile in useful if profile.name] or useful
    candidates = [profile for profile in useful if profile.may_be_values] or useful
    likely = [p for p in called(candidates, vocabulary.VALUE_LIKE) if not p.is_whole]
    if not candidates:
        raise FileError(
            "No column holds the values. Call it 'value', or name it with `value_column`.",
            field="value_column",
        )
    if len(likely or candidates) > 1:
        raise FileError(
            f"The values may be in any of the columns {titles(candidates)}. Choose one with "
            "`value_column`. If a row holds several values of its group, transpose the table.",
            field="value_column",
        )
    return _guessed((likely or candidates)[0], "values", profiles, account, spare=1)


def _only(candidates: Sequence[Profile], what: str, field: str) -> Profile:
    if len(candidates) > 1:
        numbered = ", ".join(f"{p.index + 1} ({quoted(p.title)})" for p in candidates[:8])
        raise FileError(
            f"The {what} may be in any of the columns {numbered}. Keep one of them, or give its "
            f"number with {mention(field)}.",
            field=field,
        )
    return candidates[0]


def _guessed(
    column: Profile, what: str, among: Sequence[Profile], account: Account, spare: int = 2
) -> Profile:
    """Say so when there were more than `spare` columns to choose from."""
    if len(among) > spare:
        account.note(
            f"The {what} were taken from {quoted(column.title)}. --{what[:-1]}-column chooses "
            "another column."
        )
    return column
