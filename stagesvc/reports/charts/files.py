"""A result's chart as a file: `plan --plot` and `anom --plot`."""

from dataclasses import replace

from stagesvc.companions.results import Anom
from stagesvc.experiments.outputs import ChartFormat
from stagesvc.reports.charts.canvas import drawable, render
from stagesvc.reports.charts.decisions import means_chart
from stagesvc.reports.charts.plans import cost_chart
from stagesvc.reports.questions import report_of
from stagesvc.stats.question import AnyPlan


def chart_file(result: AnyPlan | Anom, format: ChartFormat) -> bytes:
    """A plan's power curve, with its cost against n₀ if it has that; or a decision chart."""
    spell = str if format == "svg" else drawable
    if isinstance(result, AnyPlan):
        charts = [report_of(result).power_chart(result, spell=spell), cost_chart(result)]
        return render([chart for chart in charts if chart], format)
    groups = [replace(group, name=spell(group.name)) for group in result.groups]
    title = f"{result.title[:1].upper()}{result.title[1:]}, α = {result.alpha:g}"
    return render([means_chart(title, groups, result.center, result.quantity)], format)
