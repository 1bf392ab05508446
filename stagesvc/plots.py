"""Saving a result's chart: `--plot FILE` and `plot=`."""

from stagesvc.companions.results import Anom
from stagesvc.experiments.keywords import Path
from stagesvc.experiments.outputs import CHART_FORMATS, format_of
from stagesvc.files.source import save
from stagesvc.stats.results import Plan


def check_plot(path: Path | None) -> None:
    """To refuse a wrong name before the work rather than after it."""
    if path is not None:
        format_of(path, CHART_FORMATS)


def save_plot(result: Plan | Anom, path: Path | None) -> None:
    if path is not None:
        from stagesvc.web.charts import chart_file

        save(path, chart_file(result, format_of(path, CHART_FORMATS)))
