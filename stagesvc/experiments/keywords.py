"""The keywords of the use cases, named as the flags are. A missing key or None is the default."""

import os
from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Any, Literal, Required, SupportsFloat

from stagesvc.common import checks
from stagesvc.common.settings import PLURALS, Setting
from stagesvc.companions.options import AnalyzeKeywords, AnomKeywords, CompareKeywords
from stagesvc.errors import InputError
from stagesvc.files.frames import Frame
from stagesvc.files.options import ReadKeywords
from stagesvc.stats.design import TableRow
from stagesvc.stats.forecasts import CostKeywords, SimulationKeywords
from stagesvc.stats.questions import DesignSettings, FinishedDataSettings
from stagesvc.stats.spread.design import SingleStageSettings, SpreadSettings
from stagesvc.stats.within.design import CriterionSettings, WithinSettings

Path = str | os.PathLike[str]
File = Path | bytes
"""A file's path ("-" for standard input), or its content."""
Samples = Mapping[str, Sequence[float]]
Data = Frame | Mapping[Any, Collection[SupportsFloat | None]] | File
"""Finished data as a caller may give them. A group's values may be an array or a Series."""
TableFile = File | Frame | Sequence[TableRow]


class PlanKeywords(DesignSettings, CostKeywords):
    pass


class SimulateKeywords(DesignSettings, SimulationKeywords):
    pass


class CreateKeywords(DesignSettings, total=False):
    unit: Annotated[
        str | None, Setting("The data's unit, such as mg/L, for the verdict.", "Unit", "TEXT")
    ]
    objective: Annotated[
        str | None, Setting("What the study is for; it opens the report.", "Objective", "TEXT")
    ]


class TestKeywords(AnalyzeKeywords, FinishedDataSettings):
    pass


class AnalyzeFileKeywords(TestKeywords, ReadKeywords, total=False):
    pass


class CompareFileKeywords(CompareKeywords, ReadKeywords, total=False):
    pass


class AnomFileKeywords(AnomKeywords, ReadKeywords, total=False):
    pass


# From these five, a type checker tells which kind of result `plan` or `analyze` gives.


class SpreadPlanKeywords(SpreadSettings, CostKeywords):
    pass


class WithinPlanKeywords(WithinSettings, CostKeywords):
    pass


class TostKeywords(CriterionSettings, ReadKeywords, total=False):
    test: Required[Literal["tost"]]


class SingleStageKeywords(SingleStageSettings, ReadKeywords, total=False):
    test: Required[Literal["single-stage"]]


class CompanionKeywords(AnalyzeKeywords, ReadKeywords, total=False):
    pass


def for_a_chart(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """A plan's chart shows cost against n₀ whenever there are standard deviations to go by."""
    has_sds = any(keywords.get(key) is not None for key in ("sd", "cv", "pilot"))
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
