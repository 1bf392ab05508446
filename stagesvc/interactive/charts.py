"""A result's charts as matplotlib figures. It leaves pyplot and the caller's style alone."""

import io

from matplotlib.figure import Figure

from stagesvc.common.names import quoted
from stagesvc.companions.results import Anom, Comparison, Description
from stagesvc.errors import InputError
from stagesvc.experiments.results import Status
from stagesvc.reports.charts.canvas import Chart, drawable, drawn
from stagesvc.reports.charts.data import box_chart
from stagesvc.reports.charts.files import charts_of
from stagesvc.reports.finished_data import comparison_chart
from stagesvc.reports.questions import report_of
from stagesvc.stats.question import AnyDecision, AnyPlan


class NotebookFigure(Figure):
    """A notebook shows a plain figure as a picture only after pyplot has drawn something."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=2 * self.dpi)
        return file.getvalue(), {"width": round(self.bbox.width)}


def figures_of(result: object) -> list[Figure]:
    found = []
    for chart in _charts(result):
        with drawn([chart], NotebookFigure) as figure:
            figure.draw_without_rendering()  # ticks are made on demand, in the style then in force
            figure.set_label(chart.title)
        found.append(figure)
    return found


def _charts(result: object) -> list[Chart]:
    match result:
        case Status():
            return charts_of(drawable(result.plan))
        case AnyPlan() | Anom():
            return charts_of(drawable(result))
        case AnyDecision():
            return report_of(result).decision_charts(drawable(result))
        case Description():
            return [box_chart(drawable(result.groups))]
        case Comparison():
            if chart := comparison_chart(drawable(result)):
                return [chart]
            raise InputError(
                f"{quoted(result.method)} works in steps and gives no intervals to draw. Compare "
                "with a method that does, such as `method='games-howell'`.",
                field="result",
            )
    raise InputError(
        f"{quoted(result)} has no chart. Give a plan, a status, a decision, or what `describe`, "
        "`compare` or `anom` returns.",
        field="result",
    )
