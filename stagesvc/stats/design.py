"""The part of a design that every question shares: the groups, and the first stage."""

import math
import numbers
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from typing_extensions import TypedDict

from stagesvc.common import checks, limits
from stagesvc.common.names import (
    EFFECT_SEPARATOR,
    ONE_WAY_FACTOR,
    clean_name,
    fold,
    quoted,
)
from stagesvc.common.settings import Setting, mention
from stagesvc.errors import InputError, LimitError
from stagesvc.stats.layout import Factor, Layout, refuse_ambiguous_cells

DEFAULT_N0 = 10
DEFAULT_ALPHA = 0.05
DEFAULT_SEED = 1
MIN_RUNS = 100
# A factor is a column in files, beside these.
_RESERVED_FACTOR_NAMES = ("value", "stage")


@dataclass(frozen=True)
class TableRow:
    """One cell of a table of critical values."""

    groups: int
    """The number of groups."""
    n0: int
    """Observations a group in the first stage."""
    margin_ratio: float
    """δ/δ*."""
    effect_size: float
    """δ*/√z."""
    alpha: float
    """The level of the test."""
    critical_value: float
    """The test finds a difference if its statistic F̃ passes this."""
    power: float
    """The chance of that at δ*."""


design_setting = partial(Setting, section="Design")


class LayoutSettings(TypedDict, total=False):
    groups: Annotated[
        int | Sequence[str] | None,
        design_setting("How many groups, or their names.", "Groups", "K|A,B,C"),
    ]
    factors: Annotated[
        Mapping[str, Sequence[str]] | None,
        design_setting(
            "In place of groups, each factor's levels: `factors={'temp': ['low', 'high']}`. Each "
            "combination of levels is a group.",
            "Factors",
            "NAME=A,B",
        ),
    ]


class StageSettings(TypedDict, total=False):
    n0: Annotated[
        int | None,
        design_setting("Observations a group in the first stage.", "First stage", "N", DEFAULT_N0),
    ]


class ControlSettings(TypedDict, total=False):
    control: Annotated[
        str | None,
        design_setting("Compare every other group with this one.", "Control group", "GROUP"),
    ]


def check_n0(value: object) -> int:
    return checks.whole(value, "n0", limits.MIN_N0, limits.MAX_N0)


def check_switch(value: object, field: str) -> bool:
    if not isinstance(value, bool | None):
        raise InputError(f"{mention(field)} is true or false, not {quoted(value)}.", field=field)
    return bool(value)


def check_layout(groups: object, factors: object) -> Layout:
    if (groups is None) == (factors is None):
        raise InputError(
            "Give either the groups (`groups=4`, or `groups=['A', 'B', 'C']`) or the factors "
            "(`factors={'temp': ['low', 'high'], 'dose': [1, 2, 3]}`), and not both.",
            field="groups",
        )
    if isinstance(groups, numbers.Integral):
        groups = range(1, checks.whole(groups, "groups", 2, limits.MAX_GROUPS) + 1)
    if groups is not None:
        return Layout((Factor(ONE_WAY_FACTOR, _levels(groups, "groups", "A study", "group")),))
    if not isinstance(factors, Mapping) or not factors:
        raise InputError(
            "The factors must map each name to its levels, as in "
            "`factors={'temp': ['low', 'high']}`.",
            field="factors",
        )
    checked = tuple(_factor(name, levels) for name, levels in factors.items())
    if len({fold(factor.name) for factor in checked}) < len(checked):
        raise InputError("Two factors have the same name. Rename one.", field="factors")
    if (cells := math.prod(len(factor.levels) for factor in checked)) > limits.MAX_GROUPS:
        raise LimitError(
            f"These factors make {quoted(cells)} cells; the limit is {limits.MAX_GROUPS}. "
            "Drop a factor or some levels.",
            field="factors",
        )
    refuse_ambiguous_cells([factor.levels for factor in checked], "factors")
    return Layout(checked)


def _factor(given_name: object, given_levels: object) -> Factor:
    name = clean_name(given_name, "A factor's name", "factors")
    if EFFECT_SEPARATOR in name:
        raise InputError(
            f"The factor {quoted(name)} has '{EFFECT_SEPARATOR}' in its name, which joins the "
            "factors of an interaction. Rename it.",
            field="factors",
        )
    if fold(name) in _RESERVED_FACTOR_NAMES:
        raise InputError(
            f"A factor cannot be called {quoted(name)}: files use that column. Rename it.",
            field="factors",
        )
    return Factor(name, _levels(given_levels, "factors", f"The factor {quoted(name)}", "level"))


def _levels(given: object, field: str, owner: str, noun: str) -> tuple[str, ...]:
    members = checks.items(given, field)
    if not 2 <= len(members) <= limits.MAX_GROUPS:
        raise LimitError(
            f"{owner} needs from 2 to {limits.MAX_GROUPS} {noun}s, not {len(members):,}.",
            field=field,
        )
    levels = tuple(
        clean_name(
            str(member) if isinstance(member, numbers.Real) else member, f"A {noun}'s name", field
        )
        for member in members
    )
    level, times = Counter(levels).most_common(1)[0]
    if times > 1:
        raise InputError(f"The {noun} {quoted(level)} is given twice. Rename one.", field=field)
    return levels
