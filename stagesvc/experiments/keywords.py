"""The keywords of the use cases, named as the flags are. A missing key or None is the default."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, cast

from typing_extensions import TypedDict

from stagesvc import checks
from stagesvc.companions.options import AnalyzeKeywords, AnomKeywords, CompareKeywords
from stagesvc.errors import InputError
from stagesvc.files.options import ReadKeywords
from stagesvc.stats.design import Configuration, DesignSettings, TableRow
from stagesvc.stats.forecasts import CostKeywords, SimulationKeywords

Path = str | os.PathLike[str]
File = Path | bytes
"""A file's path ("-" for standard input), or its content."""
Samples = Mapping[str, Sequence[float]]
Table = File | Sequence[TableRow]
Request = Mapping[str, Any]
"""Keywords with every file read and every None left out: the body of an HTTP request."""

_Keywords = TypeVar("_Keywords", bound=Mapping[str, object])

# A flag that repeats has a plural keyword; the flag's own spelling works too.
PLURALS = {"group": "groups", "factor": "factors", "margin": "margins", "effect": "effects"}


class PlanKeywords(DesignSettings, CostKeywords, total=False):
    pass


class SimulateKeywords(DesignSettings, SimulationKeywords, total=False):
    """`runs` is the number of simulated studies."""


class CreateKeywords(DesignSettings, total=False):
    control: str | None
    """Also compare every group with this one."""
    unit: str | None
    """The data's unit, such as mg/L, for the verdict."""


class SingleStageKeywords(TypedDict, total=False):
    """The settings that only the test `single-stage` takes."""

    factors: Mapping[str, Sequence[str]] | None
    """For factorial data given as cells, such as "low/1"; a file has `factor_columns`."""
    delta: float | None
    delta_star: float | None
    margins: Mapping[str, Sequence[float]] | None
    effects: Sequence[str] | None
    n0: int | None
    power: float | None
    configuration: Configuration | None
    runs: int | None
    control: str | None
    shuffle: bool | None
    """Pick each group's first stage at random, from `seed`, rather than take its first rows."""


class TestKeywords(AnalyzeKeywords, SingleStageKeywords, total=False):
    pass


class AnalyzeFileKeywords(TestKeywords, ReadKeywords, total=False):
    pass


class CompareFileKeywords(CompareKeywords, ReadKeywords, total=False):
    pass


class AnomFileKeywords(AnomKeywords, ReadKeywords, total=False):
    pass


def only(kind: type[_Keywords], keywords: Mapping[str, object]) -> _Keywords:
    """The keywords that belong to `kind` and have a value."""
    return cast(
        _Keywords,
        {key: keywords[key] for key in kind.__annotations__ if keywords.get(key) is not None},
    )


def for_a_chart(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """A plan's chart shows cost against n₀ whenever there are standard deviations to go by."""
    has_sds = any(keywords.get(key) is not None for key in ("sd", "pilot"))
    return {**keywords, "best_n0": True} if has_sds else dict(keywords)


def as_request(keywords: Mapping[str, object], kind: type) -> dict[str, Any]:
    """The keywords that have a value, under their own names. One that `kind` lacks is refused."""
    request: dict[str, Any] = {}
    for key, value in keywords.items():
        if value is not None:
            name = PLURALS.get(key, key)
            if name in request:
                raise InputError(f"{name} is given in two spellings. Keep one.", field=name)
            request[name] = value
    checks.keywords(request, kind.__annotations__)
    return request
