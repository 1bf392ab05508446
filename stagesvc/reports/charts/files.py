"""A result's chart as a file: `plan --plot` and `anom --plot`."""

from stagesvc.companions.results import Anom
from stagesvc.experiments.outputs import ChartFormat
from stagesvc.reports.charts.canvas import Chart, drawable, render
from stagesvc.reports.charts.decisions import means_chart
from stagesvc.reports.charts.plans import cost_chart
from stagesvc.reports.questions import report_of
from stagesvc.stats.question import AnyPlan


def chart_file(result: AnyPlan | Anom, format: ChartFormat) -> bytes:
    return render(charts_of(result if format == "svg" else drawable(result)), format)


def charts_of(result: AnyPlan | Anom) -> list[Chart]:
    """A plan's power curve, with its cost against n₀ if it has that; or a decision chart."""
    if isinstance(result, AnyPlan):
        charts = [report_of(result).power_chart(result), cost_chart(result)]
        return [chart for chart in charts if chart]
    title = f"{result.title[:1].upper()}{result.title[1:]}, α = {result.alpha:g}"
    return [means_chart(title, result.groups, result.center, result.quantity)]
