"""Deciding whether a table is long or wide, and what each of its columns is for."""

from collections.abc import Sequence
from dataclasses import dataclass

from stagesvc.errors import FileError
from stagesvc.files.options import Form
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.labels import Key, Labels
from stagesvc.files.tables.profiles import Profile, called, titles
from stagesvc.names import quoted

LONG_OR_WIDE = (
    "For a row an observation, give `group_column` and `value_column`; for a column a group, give "
    "`form='wide'` or `columns`. A table with a row for each group must be transposed first."
)


@dataclass(frozen=True)
class LongRoles:
    labels: list[Profile]
    value: Profile
    stage: Profile | None
    factor_names: list[str]
    written_here: bool
    """Whether it is laid out as run sheets and exports are, which hold no summaries."""

    @property
    def used(self) -> list[Profile | None]:
        return [*self.labels, self.stage, self.value]


@dataclass(frozen=True)
class WideRoles:
    groups: dict[Key, Profile]
    stage: Profile | None

    @property
    def used(self) -> list[Profile | None]:
        return [self.stage, *self.groups.values()]


def informative(profiles: Sequence[Profile]) -> list[Profile]:
    """Without the columns that only keep the books."""
    return [p for p in profiles if not (p.is_serial or p.is_remark or p.key == vocabulary.STAGE)]


def holds_groups(profile: Profile, labels: Labels, axis: int | None = None) -> bool:
    """Whether it holds the experiment's groups, or one factor's levels; if numbers, only those."""
    hits = sum(
        labels.is_group(cell) if axis is None else labels.level(axis, cell) is not None
        for cell in profile.cells
    )
    return hits > 0 and hits >= len(profile.cells) * (0.9 if profile.numbers else 0.5)


def stage_column(profiles: Sequence[Profile], taken: Sequence[Profile]) -> Profile | None:
    found = [profile for profile in called(profiles, {vocabulary.STAGE}) if profile not in taken]
    if len(found) > 1:
        raise FileError(
            "Several columns are called 'stage'. Keep one, or give `ignore_stage`.",
            field="ignore_stage",
        )
    return found[0] if found else None


def detect_form(profiles: Sequence[Profile], labels: Labels) -> Form:
    return _form_for_experiment(profiles, labels) if labels.known else _form_alone(profiles)


def _form_for_experiment(profiles: Sequence[Profile], labels: Labels) -> Form:
    keys = vocabulary.GROUP | {vocabulary.header_key(name) for name in labels.factors}
    headed = [profile for profile in profiles if labels.is_group(profile.header)]
    if any(profile not in headed or profile.is_text for profile in called(profiles, keys)):
        return "long"
    if called(profiles, keys) and called(profiles, vocabulary.VALUE):
        return "long"
    holding = [profile for profile in profiles if holds_groups(profile, labels)]
    if any(profile.is_text for profile in holding):
        return "long"
    if not headed:
        measured = [profile for profile in informative(profiles) if profile.may_be_values]
        is_unnamed = not any(profile.name for profile in profiles)
        is_long = holding or is_unnamed or called(profiles, vocabulary.VALUE)
        return "long" if is_long or len(measured) < len(informative(profiles)) else "wide"
    if holding and len(profiles) == 2 == len(headed) and all(p.name.isdigit() for p in headed):
        raise FileError(
            "The first row may name two groups, or be an observation in a file without a header. "
            "Give `form='wide'` for the first, or `form='long'` for the second.",
            field="form",
        )
    return "wide"


def _form_alone(profiles: Sequence[Profile]) -> Form:
    if called(profiles, vocabulary.GROUP | vocabulary.VALUE):
        return "long"
    useful = [profile for profile in informative(profiles) if profile.cells]
    texts = [profile for profile in useful if profile.is_text]
    texts = [profile for profile in texts if profile.repeats or not profile.may_be_values]
    measured = [profile for profile in useful if profile not in texts]
    if texts and (len(measured) < 2 or called(texts, vocabulary.GROUP_LIKE)):
        return "long"
    if len(useful) == 1 and any(p.is_patterned or p.is_text for p in profiles if p not in useful):
        return "long"
    if all(not p.name or vocabulary.is_replicate_name(p.key) for p in measured):
        texts = texts or [profile for profile in profiles[:1] if profile.is_text]
    suspects = texts or [profile for profile in measured if profile.looks_like_labels(measured)]
    if not suspects or len(useful) < 2:
        return "wide"
    if called(suspects, vocabulary.GROUP_LIKE) and not called(profiles, vocabulary.CONTROL):
        return "long"
    raise FileError(
        f"The column {quoted(suspects[0].title)} may name each row's group, or each of "
        f"{titles(measured)} may be a group. {LONG_OR_WIDE}",
        field="form",
    )
