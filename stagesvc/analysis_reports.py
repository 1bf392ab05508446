"""Saving the report of an analysis of finished data: `--report FILE` and `report=`."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from stagesvc.common.progress import Progress
from stagesvc.common.settings import only
from stagesvc.experiments import inputs
from stagesvc.experiments.archive import Replay
from stagesvc.experiments.calculator import Calculator
from stagesvc.experiments.interface import Service
from stagesvc.experiments.keywords import Path
from stagesvc.experiments.outputs import REPORT_FORMATS, format_of
from stagesvc.experiments.subjects import of_mapping, of_rows
from stagesvc.files.disk import save
from stagesvc.files.options import ReadKeywords

if TYPE_CHECKING:
    from stagesvc.reports.finished_data import Answer

_Answer = TypeVar("_Answer", bound="Answer")


def answer_and_report(
    analyst: Calculator,
    method: Callable[..., _Answer],
    data: Any,
    experiment: str | None,
    report: Path | None,
    progress: Progress,
    settings: Mapping[str, Any],
) -> _Answer:
    """Calls one of the analyst's methods, and writes the report if one is asked for."""
    if report is None:
        return method(data, experiment=experiment, progress=progress, **settings)
    format_of(report, REPORT_FORMATS)
    from stagesvc.reports.finished_data import Source, render_analysis

    if data is not None and not isinstance(data, Mapping):
        data, settings = inputs.as_file(data, settings)
        data = inputs.Loaded.of(data)  # so that the report's digest is of what was analysed
    answer = method(data, experiment=experiment, progress=progress, **settings)
    paired, unit = getattr(answer, "paired", False), None
    if isinstance(data, Mapping):
        source = Source.of(of_mapping(data), paired)
    elif isinstance(analyst, Service) and experiment is not None:
        archive = analyst.export(experiment)
        layout, unit = archive.protocol.plan.layout, archive.protocol.unit
        labelled = of_rows(layout.cells, Replay(archive).settled.counted)
        source = Source.of(labelled, paired, experiment=experiment)
    else:
        keywords = only(ReadKeywords, settings)
        dataset = inputs.read(data, keywords, factors=settings.get("factors"), paired=paired)
        source = Source.of_file(dataset, data, data.filename, paired)
    save(report, render_analysis(source, answer, settings, unit=unit).encode())
    return answer
