"""Saving a result's chart: `--plot FILE` and `plot=`."""

from stagesvc.companions.results import Anom
from stagesvc.experiments.keywords import Path
from stagesvc.experiments.outputs import CHART_FORMATS, format_of
from stagesvc.files.disk import save
from stagesvc.stats.question import AnyPlan


def check_plot(path: Path | None) -> None:
    """To refuse a wrong name before the work rather than after it."""
    if path is not None:
        format_of(path, CHART_FORMATS)


def save_plot(result: AnyPlan | Anom, path: Path | None) -> None:
    if path is not None:
        from stagesvc.reports.charts.files import chart_file

        save(path, chart_file(result, format_of(path, CHART_FORMATS)))
