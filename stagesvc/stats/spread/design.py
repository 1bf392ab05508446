"""A design of the spread: what the user asks for, checked and with its defaults filled in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, cast, get_args

from typing_extensions import TypedDict

from stagesvc.common import checks, limits
from stagesvc.common.names import quoted
from stagesvc.common.settings import Setting, defaults_of, only
from stagesvc.errors import InputError, LimitError
from stagesvc.stats.design import (
    DEFAULT_ALPHA,
    MIN_RUNS,
    ControlSettings,
    LayoutSettings,
    StageSettings,
    TableRow,
    check_layout,
    check_n0,
    design_setting,
)
from stagesvc.stats.layout import Layout

CriticalSource = Literal["exact", "simulate", "table", "chi2"]
Configuration = Literal["worst", "paper"]

FEWEST_VALUES = limits.MIN_N0 + 1
"""What a group needs for any decision: the smallest first stage, and one value more."""

_spread = partial(Setting, section="The spread of the means")
_source = partial(Setting, section="Critical values of the spread")
_SCOPE = "For the spread"


class ConfigurationSettings(TypedDict, total=False):
    configuration: Annotated[
        Configuration | None,
        _source(
            "How the means are taken to lie when the error rates are set: in the least "
            "favourable way (worst), or as in the paper that introduced the test.",
            "Arrangement of the means",
            default="worst",
        ),
    ]


class VerdictSettings(StageSettings, ControlSettings, total=False):
    """What a verdict on the spread needs, with or without a plan."""

    delta: Annotated[
        float | None,
        _spread(
            "δ: a spread of the group means too small to matter, in the data's units. The spread "
            "is the root mean square distance of the means from their average: means of 9.5 and "
            "10.5 have a spread of 0.5.",
            "δ",
            "D",
        ),
    ]
    delta_star: Annotated[
        float | None,
        _spread(
            "δ*: a larger spread that must be detected. With two groups, `delta=0.5` and "
            "`delta_star=1` say that a difference of 1 does not matter and one of 2 does. It is no "
            "limit on the difference of a pair: `within` is.",
            "δ*",
            "D",
        ),
    ]
    margins: Annotated[
        Mapping[str, Sequence[float]] | None,
        _spread(
            "An effect's own δ and δ*: `margins={'temp': [0.2, 0.6]}`.", "Own margins", "EFFECT=D,D"
        ),
    ]
    effects: Annotated[
        Sequence[str] | None,
        _spread(
            "The effects to test, such as temp or temp:dose. Default: all.",
            "Effects to test",
            "EFFECT",
        ),
    ]
    alpha: Annotated[
        float | None,
        design_setting(
            "The accepted chance of 'different' at a spread of δ.",
            "α",
            "A",
            DEFAULT_ALPHA,
            scope=_SCOPE,
        ),
    ]
    power: Annotated[
        float | None,
        design_setting(
            "The chance of detecting a spread of δ*; 1 − power is that of a wrong 'equivalent'.",
            "Power",
            "P",
            0.95,
            scope=_SCOPE,
        ),
    ]
    runs: Annotated[
        int | None,
        _source("Runs behind a simulated critical value.", "Simulation runs", "N"),
    ]
    seed: Annotated[int | None, _source("The seed of the simulation.", "Seed", "N", scope=_SCOPE)]


class SourceSettings(TypedDict, total=False):
    z: Annotated[
        float | None,
        _source(
            "The variance z to which each mean is measured: a group needs its own variance ÷ z "
            "values. By default it is the largest that gives the power.",
            "Variance of each mean, z",
            "Z",
        ),
    ]
    method: Annotated[
        CriticalSource | None,
        _source("Where critical values come from.", "Critical values", default="exact"),
    ]


class SpreadSettings(LayoutSettings, VerdictSettings, SourceSettings, ConfigurationSettings):
    pass


class TableSettings(TypedDict, total=False):
    table: Annotated[
        Sequence[TableRow] | None,
        _source(
            "Your own table of critical values, in the columns that `stagesvc table` writes.",
            metavar="FILE",
            is_file=True,
        ),
    ]


class DesignKeywords(SpreadSettings, TableSettings, total=False):
    pass


class SingleStageSettings(VerdictSettings, ConfigurationSettings, total=False):
    """The settings of the test `single-stage`."""

    factors: Annotated[
        Mapping[str, Sequence[str]] | None,
        _spread(
            "For factorial data whose groups are cells, such as low/1: each factor's levels.",
            metavar="NAME=A,B",
        ),
    ]
    shuffle: Annotated[
        bool | None,
        _spread("Pick each group's first stage at random, from `seed`, not from its first rows."),
    ]


class GridSettings(TypedDict, total=False):
    groups: Annotated[Sequence[int] | None, Setting("Numbers of groups.", metavar="K,K")]
    n0: Annotated[Sequence[int] | None, Setting("First-stage sizes.", metavar="N,N")]
    margin_ratio: Annotated[Sequence[float] | None, Setting("Values of δ/δ*.", metavar="R,R")]
    effect_size: Annotated[Sequence[float] | None, Setting("Values of δ*/√z.", metavar="E,E")]
    alpha: Annotated[Sequence[float] | None, Setting("Levels.", metavar="A,A")]


class TableKeywords(GridSettings, ConfigurationSettings):
    """The grid of a table of critical values. What is left out follows the paper's grid."""


@dataclass(frozen=True, kw_only=True)
class Margin:
    """An effect to test, the spread that does not matter and the one that must be detected."""

    name: str
    """`group` for plain groups; else a factor, or an interaction such as temp:dose."""
    delta: float
    """δ: a spread of the means too small to matter."""
    delta_star: float
    """δ*: a spread that must be detected."""


@dataclass(frozen=True)
class Design:
    layout: Layout
    margins: tuple[Margin, ...]
    n0: int
    alpha: float
    power: float
    z: float | None
    method: CriticalSource
    table: tuple[TableRow, ...] | None
    """The user's table; None with method "table" means the bundled one."""
    runs: int | None
    seed: int | None
    configuration: Configuration
    defaults: tuple[str, ...]
    """The settings that the user left to their defaults."""


def check_design(request: Mapping[str, object]) -> Design:
    given = dict(only(DesignKeywords, request))
    table = cast(Sequence[TableRow] | None, given.get("table"))
    if table is not None:
        given.setdefault("method", "table")
    defaults = {key: each for key, each in defaults_of(DesignKeywords).items() if key not in given}
    given |= defaults
    layout = check_layout(given.get("groups"), given.get("factors"))
    alpha = checks.alpha(given["alpha"])
    method: CriticalSource = checks.choice(given["method"], "method", get_args(CriticalSource))
    if table is not None and method != "table":
        raise InputError(f"`table` has no use with `method='{method}'`. Drop one.", field="table")
    return Design(
        layout=layout,
        margins=_margins(layout, given),
        n0=check_n0(given["n0"]),
        alpha=alpha,
        power=_power(given["power"], alpha),
        z=checks.positive(given["z"], "z") if "z" in given else None,
        method=method,
        table=None if table is None else tuple(table),
        runs=checks.whole(given["runs"], "runs", MIN_RUNS, limits.MAX_RUNS)
        if "runs" in given
        else None,
        seed=checks.seed(given["seed"]) if "seed" in given else None,
        configuration=checks.choice(
            given["configuration"], "configuration", get_args(Configuration)
        ),
        defaults=tuple(defaults),
    )


def _power(value: object, alpha: float) -> float:
    power = checks.number(value, "power")
    if not alpha < power <= limits.MAX_POWER:
        raise LimitError(
            f"`power` must be above `alpha` ({alpha:g}) and at most {limits.MAX_POWER}, "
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
            f"{quoted(unused[0])} has a `margins` but is not among the effects chosen. "
            "Add it with `effects`, or drop its margin.",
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
            f"Give both `delta` (a spread of the means that does not matter) and `delta_star` "
            f"(one that must be detected){where}, in the units of the data."
            + " For a limit on each pair of groups, give `within` or `within_ratio` instead."
            * (not is_factorial and numbers_given == [None, None]),
            field="delta" if None in numbers_given[:1] else "delta_star",
        )
    delta = checks.number(numbers_given[0], "delta")
    delta_star = checks.number(numbers_given[1], "delta_star")
    if delta < 0:
        raise InputError(f"`delta`{where} must be 0 or more, not {delta:g}.", field="delta")
    if delta_star <= delta:
        raise InputError(
            f"`delta_star` ({delta_star:g}) must be above `delta` ({delta:g}){where}: δ is a "
            "spread that does not matter, and δ* a larger one that must be detected.",
            field="delta_star",
        )
    if delta_star < limits.MIN_MARGIN:
        raise LimitError(
            f"`delta_star`{where} is below the limit of {limits.MIN_MARGIN:g}. Use smaller units.",
            field="delta_star",
        )
    return Margin(name=effect, delta=delta, delta_star=delta_star)
