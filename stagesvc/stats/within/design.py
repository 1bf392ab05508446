"""A design of the `within` question: its settings, checked and with their defaults filled in."""

import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from stagesvc.common import checks, limits
from stagesvc.common.names import quoted
from stagesvc.common.settings import Setting, defaults_of, mention
from stagesvc.errors import InputError, LimitError
from stagesvc.stats.design import (
    DEFAULT_ALPHA,
    ControlSettings,
    LayoutSettings,
    StageSettings,
    check_layout,
    check_n0,
    check_switch,
    design_setting,
)
from stagesvc.stats.layout import Layout
from stagesvc.stats.question import Request
from stagesvc.stats.within.criterion import Criterion, Limits, Scale

MAX_LOOKS = 10
MIN_POWER = 0.5
# Outside these, early stops can take away power that the plan counts on.
_LIKELY_PERCENT = 100
MIN_N0_FOR_LOOKS = 5
MAX_ALPHA_FOR_LOOKS = 0.1

_ASSUMED_SHARE = 0.25
_SYMMETRY = 1e-9
_WIDEST_ASYMMETRY = 1e6
_BETWEEN_LIMITS = re.compile(r"\s+to\s+|\s*[,;]\s*|(?<=[\d%f])\s+(?!%)")
_DASH = re.compile(r"(?<=[\d%])\s*[-–]\s*")
_SCOPE = "For a limit on pairs"
_within = partial(Setting, section="Every pair within a limit")


class CriterionSettings(ControlSettings, total=False):
    """What a verdict on pairs needs, with or without a plan."""

    within: Annotated[
        float | Sequence[float | None] | str | None,
        _within(
            "The limit on the difference of two groups' means, in the data's units. With "
            "`control`, also a lower and an upper limit, of which one may be open: -1,2 or -inf,2.",
            "Limit on differences",
            "D|LOW,HIGH",
        ),
    ]
    within_ratio: Annotated[
        float | Sequence[float | None] | str | None,
        _within(
            "The limit on the ratio of two groups' geometric means: 1.25 means 0.8 to 1.25, as "
            "does 80%,125%. With `control` they may be unequal, and one open: 0,1.05 or 0.9,inf.",
            "Limit on ratios",
            "R|LOW,HIGH",
        ),
    ]
    paired: Annotated[
        bool | None,
        _within("Each sample is measured once in every group.", "The same samples in every group"),
    ]
    alpha: Annotated[
        float | None,
        design_setting(
            "The accepted chance of a wrong 'equivalent'.", "α", "A", DEFAULT_ALPHA, scope=_SCOPE
        ),
    ]


class WithinSettings(LayoutSettings, StageSettings, CriterionSettings, total=False):
    power: Annotated[
        float | None,
        design_setting(
            "The chance of 'equivalent' when no true difference is past `assume`.",
            "Power",
            "P",
            0.9,
            scope=_SCOPE,
        ),
    ]
    assume: Annotated[
        float | str | None,
        _within(
            "The largest true difference, or ratio, at which the study should still pass. "
            "Default: a quarter of the way to the nearer limit.",
            "Assumed true difference",
            "X",
        ),
    ]
    looks: Annotated[
        int | None,
        _within(
            f"Judge the data in up to this many steps (at most {MAX_LOOKS}), and stop as soon as "
            "the answer is clear.",
            "Looks",
            "M",
            1,
        ),
    ]


@dataclass(frozen=True, kw_only=True)
class Design(Criterion):
    """A criterion, and how surely and in what steps it is to be shown."""

    n0: int
    """The first stage: observations a group, or paired samples."""
    power: float
    """The least chance of `equivalent` when no true difference is past `assume`."""
    assume: float
    """A difference of 0 or more, or a ratio of 1 or more."""
    looks: int
    """The most times that the data are judged."""
    defaults: tuple[str, ...] = ()
    """The settings that the user left to their defaults."""


def check_design(request: Request) -> tuple[Layout, Design]:
    given = {key: value for key, value in request.items() if value is not None}
    if "factors" in given:
        raise InputError(
            "A limit on pairs compares the groups of one factor, so it has no use for `factors`. "
            "Name each combination in `groups`, or test the factors' effects with `delta` and "
            "`delta_star`.",
            field="factors",
        )
    if "groups" not in given:
        raise InputError(
            "Give the groups: `groups=3`, or `groups=['A', 'B', 'C']`.", field="groups"
        )
    defaults = {key: each for key, each in defaults_of(WithinSettings).items() if key not in given}
    given |= defaults
    layout = check_layout(given["groups"], None)
    criterion = check_criterion(given, layout)
    n0 = check_n0(given["n0"])
    return layout, Design(
        **vars(criterion),
        n0=n0,
        power=_power(given["power"]),
        assume=_assume(given.get("assume"), criterion),
        looks=_looks(given["looks"], n0, criterion.alpha),
        defaults=(*defaults, *{"assume"} - given.keys()),
    )


def check_criterion(request: Request, layout: Layout) -> Criterion:
    keys = [key for key in ("within", "within_ratio") if request.get(key) is not None]
    if len(keys) != 1:
        raise InputError(
            "Give the limit either as a difference (`within=2`) or as a ratio "
            f"(`within_ratio=1.25`){', and not both' * bool(keys)}.",
            field="within",
        )
    (key,) = keys
    scale: Scale = "ratio" if key == "within_ratio" else "difference"
    control, paired = request.get("control"), check_switch(request.get("paired"), "paired")
    criterion = Criterion(
        scale=scale,
        limits=_limits(request[key], key),
        control=None if control is None else layout.cells[layout.cell_index(control, "control")],
        paired=paired,
        alpha=checks.alpha(request.get("alpha", DEFAULT_ALPHA)),
    )
    _check_bounds(criterion)
    return criterion


def allows_looks(n0: int, alpha: float) -> bool:
    return n0 >= MIN_N0_FOR_LOOKS and alpha <= MAX_ALPHA_FOR_LOOKS


def _limits(given: object, key: str) -> Limits:
    is_ratio = key == "within_ratio"
    if isinstance(given, str):
        given = _parts(given, is_ratio)
    members = [given] if isinstance(given, numbers.Number) else checks.items(given, key)
    if len(members) == 1:
        limit = _number(members[0], key, is_ratio)
        if limit <= is_ratio:
            meant = limit if 0 < limit < 0.5 else 0.05
            advice = f" For {100 * meant:g}% either way, give {1 + meant:g}." * is_ratio
            raise InputError(
                f"{mention(key)} must be above {is_ratio:d}, not {limit:g}.{advice}", field=key
            )
        if is_ratio and limit > _LIKELY_PERCENT:
            raise InputError(
                f"{mention(key)} of {limit:g} would allow a {limit:g}-fold difference. Give "
                f"{limit / 100:g} or {limit:g}%; if you do mean that, give both limits.",
                field=key,
            )
        return (1 / limit if is_ratio else -limit), limit
    if len(members) != 2:
        raise InputError(
            f"{mention(key)} takes one limit, or a lower and an upper one, not {len(members)} "
            "numbers. Write decimals with a point.",
            field=key,
        )
    lower = None if _is_open(members[0], "-inf") else _number(members[0], key, is_ratio)
    upper = None if _is_open(members[1], "inf") else _number(members[1], key, is_ratio)
    if is_ratio and lower == 0:
        lower = None
    if lower is None and upper is None:
        raise InputError(f"Only one end of {mention(key)} can be open.", field=key)
    is_below = lower is None or (0 < lower < 1 if is_ratio else lower < 0)
    if not is_below or (upper is not None and upper <= is_ratio):
        example = mention(key, (0.8, 1.25) if is_ratio else (-1, 2))
        raise InputError(
            f"{mention(key)} needs a lower limit below {is_ratio:d} and then an upper one above "
            f"{is_ratio:d}, as in {example}. Write decimals with a point.",
            field=key,
        )
    return lower, upper


def _parts(text: str, is_ratio: bool) -> list[str]:
    """Ratios may be written as they are said: "80 to 125%", or "80–125%"."""
    text = text.strip().removeprefix("±")
    parts = _BETWEEN_LIMITS.split(_DASH.sub(",", text) if is_ratio else text)
    if is_ratio and text.endswith("%"):
        if re.fullmatch(r"0?\.\d+", parts[0]):
            raise InputError(
                "Give the ends of `within_ratio` both as percentages, or both as ratios.",
                field="within_ratio",
            )
        return [part + "%" * part[-1:].isdigit() for part in parts]
    return parts


def _is_open(member: object, end: str) -> bool:
    text = str(member).lower().replace("−", "-").replace("∞", "inf").removeprefix("+")
    return member is None or text.removesuffix("inity") == end


def _number(member: object, key: str, is_ratio: bool) -> float:
    if is_ratio:
        return checks.share(member, key)
    if not isinstance(member, str):
        return checks.number(member, key)
    if "%" in member:
        amount = abs(checks.typed_number(member.replace("%", ""), key))
        ratio = mention("within_ratio", round(1 + amount / 100, 12))
        raise InputError(
            f"{quoted(member)} could mean a difference or a ratio. If the data are percentages, "
            f"give {mention(key, amount)}. For {amount:g}% of the values, the limit is a ratio, "
            f"such as {ratio}.",
            field=key,
        )
    return checks.typed_number(member, key)


def _check_bounds(criterion: Criterion) -> None:
    key = criterion.setting
    lower, upper = criterion.bounds
    nearer = criterion.nearer_bound
    if nearer < limits.MIN_MARGIN:
        raise LimitError(
            f"{mention(key)} is below the limit of {limits.MIN_MARGIN:g}. Use smaller units.",
            field=key,
        )
    if criterion.control is None and not math.isclose(-lower, upper, rel_tol=_SYMMETRY):
        even = float(f"{criterion.reported(nearer):.6g}")
        meaning = f", which is {1 / even:.4g} to {even:g}" * criterion.on_log_scale
        raise InputError(
            "Unequal or open limits need a `control`, since among all pairs either group of a pair "
            f"could come first. Name one, or give a single limit such as {mention(key, even)}"
            f"{meaning}.",
            field=key,
        )
    if _WIDEST_ASYMMETRY * nearer < max(-lower, upper) < math.inf:
        raise LimitError(
            f"One end of {mention(key)} is over a million times as far out as the other. "
            "Leave it open, with inf or -inf.",
            field=key,
        )


def _power(value: object) -> float:
    power = checks.number(value, "power")
    if not MIN_POWER <= power <= limits.MAX_POWER:
        raise LimitError(
            f"`power` must be from {MIN_POWER} to {limits.MAX_POWER}, not {power:g}. "
            "For 90%, give 0.9.",
            field="power",
        )
    return power


def _assume(given: object, criterion: Criterion) -> float:
    nearer, is_ratio = criterion.nearer_bound, criterion.on_log_scale
    if given is None:
        return criterion.reported(_ASSUMED_SHARE * nearer)
    value = _number(given, "assume", is_ratio)
    size = abs(criterion.analysed(value)) if value > 0 or not is_ratio else math.inf
    if size >= nearer * (1 - _SYMMETRY):
        low, high = (criterion.reported(end) for end in (-nearer, nearer))
        raise InputError(
            f"`assume` is a true {criterion.scale} at which the study should still pass, so it "
            f"must lie between {low:.6g} and {high:.6g}, not at {value:g}.",
            field="assume",
        )
    return max(value, 1 / value) if is_ratio else abs(value)


def _looks(value: object, n0: int, alpha: float) -> int:
    looks = checks.whole(value, "looks", 1, MAX_LOOKS)
    if looks > 1 and not allows_looks(n0, alpha):
        raise InputError(
            f"More than one look needs an `n0` of at least {MIN_N0_FOR_LOOKS} and an `alpha` of at "
            f"most {MAX_ALPHA_FOR_LOOKS}, or power may be lost. Change those, or drop `looks`.",
            field="looks",
        )
    return looks


def limits_as_typed(criterion: Criterion) -> float | list[float]:
    """The value of `within` or `within_ratio` that gives these limits."""
    (lower, upper), is_ratio = criterion.limits, criterion.on_log_scale
    if upper is not None and lower == (1 / upper if is_ratio else -upper):
        return upper
    return [(0 if is_ratio else -math.inf) if lower is None else lower, upper or math.inf]
