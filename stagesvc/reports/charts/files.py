"""A result's chart as a file: `plan --plot` and `anom --plot`."""

from collections.abc import Callable
from dataclasses import replace

from stagesvc.companions.results import Anom
from stagesvc.experiments.outputs import ChartFormat
from stagesvc.reports.charts.canvas import Chart, drawable, render
from stagesvc.reports.charts.decisions import means_chart
from stagesvc.reports.charts.plans import cost_chart
from stagesvc.reports.questions import report_of
from stagesvc.stats.question import AnyPlan


def chart_file(result: AnyPlan | Anom, format: ChartFormat) -> bytes:
    return render(charts_of(result, str if format == "svg" else drawable), format)


def charts_of(result: AnyPlan | Anom, spell: Callable[[str], str]) -> list[Chart]:
    """A plan's power curve, with its cost against n₀ if it has that; or a decision chart."""
    if isinstance(result, AnyPlan):
        charts = [report_of(result).power_chart(result, spell=spell), cost_chart(result)]
        return [chart for chart in charts if chart]
    groups = [replace(group, name=spell(group.name)) for group in result.groups]
    title = f"{result.title[:1].upper()}{result.title[1:]}, α = {result.alpha:g}"
    return [means_chart(title, groups, result.center, result.quantity)]
