"""Saving a result's chart: `--plot FILE` and `plot=`."""

from typing import Literal

from stagesvc.companions.results import Anom
from stagesvc.experiments.keywords import Path
from stagesvc.experiments.outputs import format_of
from stagesvc.files.source import save
from stagesvc.stats.results import Plan

_FORMATS: tuple[Literal["png", "svg", "pdf"], ...] = ("png", "svg", "pdf")


def check_plot(path: Path | None) -> None:
    """To refuse a wrong name before the work rather than after it."""
    if path is not None:
        format_of(path, _FORMATS)


def save_plot(result: Plan | Anom, path: Path | None) -> None:
    if path is not None:
        from stagesvc.web.charts import chart_file

        save(path, chart_file(result, format_of(path, _FORMATS)))
