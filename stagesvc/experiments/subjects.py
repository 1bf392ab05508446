"""What an analysis of finished data is about, and the warnings that hold whatever its method."""

import json
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from stagesvc.common.names import listing, quoted
from stagesvc.common.progress import Progress
from stagesvc.common.settings import only
from stagesvc.companions.results import Anom, Comparison, Description, TestResult
from stagesvc.errors import InputError
from stagesvc.experiments import inputs
from stagesvc.experiments.keywords import Data, Samples
from stagesvc.experiments.results import Protocol
from stagesvc.files.dataset import Column, GroupedValues, Reading
from stagesvc.files.frames import values_of
from stagesvc.files.options import ReadKeywords
from stagesvc.stats.question import AnyDecision, Request
from stagesvc.storage.rows import ObservationRow

Analysis = TypeVar("Analysis", bound=Description | TestResult | AnyDecision | Comparison | Anom)


@dataclass(frozen=True)
class Subject:
    """The values by group; or, for a server to look up, a finalized experiment's name."""

    data: Samples | None = None
    experiment: str | None = None
    labelled: GroupedValues | None = None
    """A file's or an experiment's values, with their samples and details."""
    reading: Reading | None = None
    protocol: Protocol | None = None
    notes: tuple[str, ...] = ()
    """What was left out or judged on the way."""


def read_subject(data: Data, request: Request, progress: Progress) -> tuple[Subject, Request]:
    """The data, read if they are a file, and the request with what the file says of its design."""
    keywords = only(ReadKeywords, request)
    if isinstance(data, Mapping):
        inputs.refuse_reading_settings(keywords)
        return Subject({name: values_of(values) for name, values in data.items()}), request
    paired = request.get("paired") is True
    dataset = inputs.read(
        data, keywords, factors=request.get("factors"), paired=paired, progress=progress
    )
    if len(dataset.factors) > 1 and request.get("test") == "single-stage":
        request = {**request, "factors": dataset.factors}
    values, left_out = in_step(dataset) if paired else (dataset.samples(), ())
    notes = (*inputs.reading_notes(dataset.reading), *left_out)
    return Subject(values, labelled=dataset, reading=dataset.reading, notes=notes), request


def in_step(labelled: GroupedValues) -> tuple[Samples, tuple[str, ...]]:
    """The values of the complete samples, and a warning if there are others."""
    values = labelled.paired_samples()
    if not any(values.values()):
        raise InputError(
            "No sample has a value in every group, so nothing is paired. Check the sample ids, "
            "or drop `paired`.",
            field="paired",
        )
    left_out = listing([quoted(sample) for sample in labelled.incomplete_samples()])
    warning = f"Samples that not every group measured were left out: {left_out}."
    return values, (warning,) if left_out else ()


def of_mapping(data: Samples) -> GroupedValues:
    """A value's place in its list is its row."""
    from stagesvc.companions.samples import with_gaps

    return GroupedValues(tuple(_column(*group) for group in with_gaps(data).items()))


def of_rows(names: Sequence[str], cells: Sequence[Sequence[ObservationRow]]) -> GroupedValues:
    """An experiment's valid observations."""
    columns = []
    for name, rows in zip(names, cells, strict=True):
        parsed = {text: json.loads(text) for text in {row.details for row in rows} if text}
        keys = sorted({key for details in parsed.values() for key in details})
        details = {k: [parsed.get(row.details or "", {}).get(k, "") for row in rows] for k in keys}
        column = _column(name, [row.value for row in rows])
        columns.append(replace(column, samples=[row.sample for row in rows], details=details))
    return GroupedValues(tuple(columns))


def _column(name: str, values: Iterable[Any]) -> Column:
    held = array("d", values)
    return Column(name, held, array("i", range(1, len(held) + 1)), array("b", bytes(len(held))))


def with_warnings(result: Analysis, subject: Subject) -> Analysis:
    """With the subject's notes, and any sign that its values are not independent."""
    result = replace(result, warnings=subject.notes + result.warnings)
    if subject.data is None:  # the server has looked
        return result
    return doubt_independence(result, subject.labelled or of_mapping(subject.data))


def doubt_independence(result: Analysis, labelled: GroupedValues) -> Analysis:
    """The conclusions are often quoted alone, so they too say when their error rates fail."""
    from stagesvc.stats.diagnostics.independence import MOVE_TOGETHER, independence_warnings

    if getattr(result, "paired", False) or not (found := independence_warnings(labelled.columns)):
        return result
    # A server has seen the rows alone, and the labels tell more.
    others = (each for each in result.warnings if not each.startswith(MOVE_TOGETHER))
    changes: dict[str, Any] = {"warnings": (*found, *others)}
    if isinstance(result, AnyDecision):
        changes["conclusions"] = tuple(map(_doubted, result.conclusions))
    elif isinstance(result, Description):
        changes["reason"] = _doubted(result.reason)
    else:
        changes["conclusion"] = _doubted(result.conclusion)
    return replace(result, **changes)


def _doubted(conclusion: str) -> str:
    doubt = " This result assumes independent values, and these do not seem to be."
    return conclusion.removesuffix(doubt) + doubt
