"""The flags that describe a design."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

from stagesvc.cli.flags import Flags, numbers, option, split
from stagesvc.errors import InputError
from stagesvc.names import quoted
from stagesvc.stats.design import (
    DEFAULT_ALPHA,
    DEFAULT_N0,
    DEFAULT_POWER,
    Configuration,
    Method,
)

_design = partial(option, panel="Design")
_source = partial(option, panel="Critical values")


def _margins(
    delta: Annotated[
        float | None,
        _design(
            "δ: a spread of the group means too small to matter, in the data's units. The spread "
            "is the root mean square distance of the means from their average: means of 9.5 and "
            "10.5 have a spread of 0.5.",
            metavar="D",
        ),
    ] = None,
    delta_star: Annotated[
        float | None,
        _design(
            "δ*: a larger spread that must be detected. With two groups, --delta 0.5 "
            "--delta-star 1 says that a difference of 1 does not matter and one of 2 does.",
            metavar="D",
        ),
    ] = None,
    margin: Annotated[
        list[str] | None,
        _design("One effect's own δ and δ*, as in temp=0.2,0.6. Repeatable.", metavar="EFFECT=D,D"),
    ] = None,
    effect: Annotated[
        list[str] | None,
        _design(
            "Test only this effect, such as temp or temp:dose. Repeatable. Default: all.",
            metavar="EFFECT",
        ),
    ] = None,
    n0: Annotated[
        int | None,
        _design(f"Observations a group in the first stage. Default: {DEFAULT_N0}.", metavar="N"),
    ] = None,
    power: Annotated[
        float | None,
        _design(f"The chance of detecting a spread of δ*. Default: {DEFAULT_POWER}.", metavar="P"),
    ] = None,
    configuration: Annotated[
        Configuration | None,
        _source("The pattern of means to guard against: the worst (the default) or the paper's."),
    ] = None,
) -> dict[str, Any]:
    pairs = _assignments(margin, "margins", "--margin temp=0.2,0.6")
    return {
        "delta": delta,
        "delta_star": delta_star,
        "margins": {name: numbers(text, "margin") for name, text in pairs.items()} or None,
        "effects": effect or None,
        "n0": n0,
        "power": power,
        "configuration": configuration,
    }


def _layout(
    groups: Annotated[
        str | None, _design("How many groups, or their names.", metavar="K|A,B,C")
    ] = None,
    group: Annotated[
        list[str] | None,
        _design("One group's name, which may contain commas. Repeatable.", metavar="NAME"),
    ] = None,
    factor: Annotated[
        list[str] | None,
        _design(
            "A factor and its levels, as in temp=low,high. Repeatable; each combination of "
            "levels is a group.",
            metavar="NAME=A,B",
        ),
    ] = None,
) -> dict[str, Any]:
    if groups is not None and group:
        raise InputError("Give --groups or --group, not both.", field="groups")
    is_count = groups is not None and groups.strip().isdecimal() and len(groups) < 20
    levels = _assignments(factor, "factors", "--factor temp=low,high")
    return {
        "groups": int(str(groups)) if is_count else split(groups) or group or None,
        "factors": {name: split(text) for name, text in levels.items()} or None,
    }


def _critical_values(
    alpha: Annotated[
        float | None,
        _design(
            f"The accepted chance of `different` at a spread of δ. Default: {DEFAULT_ALPHA}.",
            metavar="A",
        ),
    ] = None,
    z: Annotated[
        float | None,
        _design("Take z as given, rather than solve for the power.", "--z", metavar="Z"),
    ] = None,
    method: Annotated[
        Method | None, _source("Where critical values come from. Default: exact.")
    ] = None,
    table: Annotated[
        str | None,
        _source("A table in the columns that `stagesvc table` writes.", metavar="FILE"),
    ] = None,
    runs: Annotated[int | None, _source("How many runs to simulate.", metavar="N")] = None,
    seed: Annotated[int | None, _source("The seed of the simulation.", metavar="N")] = None,
) -> dict[str, Any]:
    return {"alpha": alpha, "z": z, "method": method, "table": table, "runs": runs, "seed": seed}


def _assignments(given: Sequence[str] | None, field: str, example: str) -> dict[str, str]:
    parsed: dict[str, str] = {}
    for text in given or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"{quoted(text)} has no '='. Write it like {example}.", field=field)
        if name in parsed:
            raise InputError(f"{quoted(name)} is given twice. Keep one.", field=field)
        parsed[name] = value
    return parsed


LayoutFlags = Annotated[dict[str, Any], Flags(_layout)]
MarginFlags = Annotated[dict[str, Any], Flags(_margins)]
SourceFlags = Annotated[dict[str, Any], Flags(_critical_values)]
