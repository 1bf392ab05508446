"""A design: what the user asks for, checked and with its defaults filled in."""

import math
import numbers
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from typing_extensions import TypedDict

from stagesvc import checks, limits
from stagesvc.errors import InputError, LimitError
from stagesvc.names import (
    CELL_SEPARATOR,
    EFFECT_SEPARATOR,
    ONE_WAY_FACTOR,
    clean_name,
    fold,
    quoted,
)
from stagesvc.stats.layout import Factor, Layout

Method = Literal["exact", "simulate", "table", "chi2"]
Configuration = Literal["worst", "paper"]

DEFAULT_N0 = 10
DEFAULT_ALPHA = 0.05
DEFAULT_POWER = 0.95
MIN_RUNS = 100
# A factor is a column in files, beside these.
_RESERVED_FACTOR_NAMES = ("value", "stage")


@dataclass(frozen=True)
class TableRow:
    """One cell of a table of critical values: `margin_ratio` is δ/δ*, `effect_size` is δ*/√z."""

    groups: int
    n0: int
    margin_ratio: float
    effect_size: float
    alpha: float
    critical_value: float
    power: float


class DesignSettings(TypedDict, total=False):
    """A design as callers give it. A missing key, or None, takes the default."""

    groups: int | Sequence[str] | None
    """How many groups, or their names."""
    factors: Mapping[str, Sequence[str]] | None
    """In place of groups: each factor's levels."""
    delta: float | None
    """δ: a spread of the means too small to matter, in the data's units."""
    delta_star: float | None
    """δ*: a larger spread that must be detected."""
    margins: Mapping[str, Sequence[float]] | None
    """By effect, its own δ and δ*."""
    effects: Sequence[str] | None
    """The effects to test. Default: all."""
    n0: int | None
    """Observations a group in the first stage. Default: 10."""
    alpha: float | None
    """The accepted chance of `different` at a spread of δ. Default: 0.05."""
    power: float | None
    """The chance of detecting a spread of δ*. Default: 0.95."""
    z: float | None
    """Take z as given, rather than solve for the power."""
    method: Method | None
    """Where critical values come from. Default: exact."""
    runs: int | None
    seed: int | None
    configuration: Configuration | None
    """The pattern of means to guard against. Default: worst."""


class DesignKeywords(DesignSettings, total=False):
    """With the rows of the user's table, which callers may have given as a file."""

    table: Sequence[TableRow] | None


@dataclass(frozen=True)
class Margin:
    """An effect to test, the spread that does not matter and the one that must be detected."""

    effect: str
    delta: float
    delta_star: float


@dataclass(frozen=True)
class Design:
    layout: Layout
    margins: tuple[Margin, ...]
    n0: int
    alpha: float
    power: float
    z: float | None
    method: Method
    table: tuple[TableRow, ...] | None
    """The user's table; None with method "table" means the bundled one."""
    runs: int | None
    seed: int | None
    configuration: Configuration
    defaults: tuple[str, ...]
    """The settings that the user left to their defaults."""


def check_design(keywords: DesignKeywords) -> Design:
    checks.keywords(keywords, DesignKeywords.__annotations__)
    given: dict[str, object] = {key: value for key, value in keywords.items() if value is not None}
    layout = check_layout(given.get("groups"), given.get("factors"))
    alpha = checks.alpha(given.get("alpha", DEFAULT_ALPHA))
    table = keywords.get("table")
    method: Method = checks.choice(
        given.get("method", "exact" if table is None else "table"), "method", get_args(Method)
    )
    if table is not None and method != "table":
        raise InputError(f"--table has no use with --method {method}. Drop one.", field="table")
    return Design(
        layout=layout,
        margins=_margins(layout, given),
        n0=checks.whole(given.get("n0", DEFAULT_N0), "n0", limits.MIN_N0, limits.MAX_N0),
        alpha=alpha,
        power=_power(given.get("power", DEFAULT_POWER), alpha),
        z=checks.positive(given["z"], "z") if "z" in given else None,
        method=method,
        table=None if table is None else tuple(table),
        runs=checks.whole(given["runs"], "runs", MIN_RUNS, limits.MAX_RUNS)
        if "runs" in given
        else None,
        seed=checks.seed(given["seed"]) if "seed" in given else None,
        configuration=checks.choice(
            given.get("configuration", "worst"), "configuration", get_args(Configuration)
        ),
        defaults=tuple(
            key
            for key in ("n0", "alpha", "power", "method", "configuration")
            if key not in given and (key != "method" or table is None)
        ),
    )


def check_layout(groups: object, factors: object) -> Layout:
    if (groups is None) == (factors is None):
        raise InputError(
            "Give either the groups (--groups 4, or --groups A,B,C) or the factors "
            "(--factor temp=low,high --factor dose=1,2,3), and not both.",
            field="groups",
        )
    if isinstance(groups, numbers.Integral):
        groups = range(1, checks.whole(groups, "groups", 2, limits.MAX_GROUPS) + 1)
    if groups is not None:
        return Layout((Factor(ONE_WAY_FACTOR, _levels(groups, "groups", "A study", "group")),))
    if not isinstance(factors, Mapping) or not factors:
        raise InputError(
            "The factors must map each name to its levels, as in --factor temp=low,high.",
            field="factors",
        )
    checked = tuple(_factor(name, levels, len(factors) > 1) for name, levels in factors.items())
    if len({fold(factor.name) for factor in checked}) < len(checked):
        raise InputError("Two factors have the same name. Rename one.", field="factors")
    if (cells := math.prod(len(factor.levels) for factor in checked)) > limits.MAX_GROUPS:
        raise LimitError(
            f"These factors make {quoted(cells)} cells; the limit is {limits.MAX_GROUPS}. "
            "Drop a factor or some levels.",
            field="factors",
        )
    return Layout(checked)


def _factor(given_name: object, given_levels: object, is_factorial: bool) -> Factor:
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
    levels = _levels(given_levels, "factors", f"The factor {quoted(name)}", "level")
    for level in levels:
        if is_factorial and CELL_SEPARATOR in level:
            raise InputError(
                f"The level {quoted(level)} has '{CELL_SEPARATOR}' in it, which joins the levels "
                f"in a cell's name. Write it as {quoted(level.replace(CELL_SEPARATOR, ' per '))} "
                "or in another way.",
                field="factors",
            )
    return Factor(name, levels)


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


def _power(value: object, alpha: float) -> float:
    power = checks.number(value, "power")
    if not alpha < power <= limits.MAX_POWER:
        raise LimitError(
            f"--power must be above --alpha ({alpha:g}) and at most {limits.MAX_POWER}, "
            f"not {power:g}. For 90%, give 0.9.",
            field="power",
        )
    return power


def _margins(layout: Layout, given: Mapping[str, object]) -> tuple[Margin, ...]:
    chosen = {
        layout.effect_name(name) for name in checks.items(given.get("effects", ()), "effects")
    }
    own = given.get("margins", {})
    if not isinstance(own, Mapping):
        raise InputError("The margins must map an effect to its δ and δ*.", field="margins")
    pairs = {layout.effect_name(name, "margins"): pair for name, pair in own.items()}
    if chosen and (unused := sorted(pairs.keys() - chosen)):
        raise InputError(
            f"{quoted(unused[0])} has a --margin but is not among the effects chosen. "
            "Add it with --effect, or drop its margin.",
            field="margins",
        )
    shared = (given.get("delta"), given.get("delta_star"))
    return tuple(
        _margin(effect, pairs.get(effect, shared), layout.is_factorial)
        for effect in layout.effects
        if not chosen or effect in chosen
    )


def _margin(effect: str, pair: object, is_factorial: bool) -> Margin:
    where = f" for the effect {quoted(effect)}" if is_factorial else ""
    numbers_given = checks.items(pair, "margins")
    if len(numbers_given) != 2 or None in numbers_given:
        raise InputError(
            f"Give both --delta (a spread of the means that does not matter) and --delta-star "
            f"(one that must be detected){where}, in the units of the data.",
            field="delta" if None in numbers_given[:1] else "delta_star",
        )
    delta = checks.number(numbers_given[0], "delta")
    delta_star = checks.number(numbers_given[1], "delta_star")
    if delta < 0:
        raise InputError(f"--delta{where} must be 0 or more, not {delta:g}.", field="delta")
    if delta_star <= delta:
        raise InputError(
            f"--delta-star ({delta_star:g}) must be above --delta ({delta:g}){where}: δ is a "
            "spread that does not matter, and δ* a larger one that must be detected.",
            field="delta_star",
        )
    if delta_star < limits.MIN_MARGIN:
        raise LimitError(
            f"--delta-star{where} is below the limit of {limits.MIN_MARGIN:g}. Use smaller units.",
            field="delta_star",
        )
    return Margin(effect, delta, delta_star)
