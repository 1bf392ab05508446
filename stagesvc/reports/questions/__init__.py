"""What the report and the pages show of each question, in a module of its name."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Protocol

from stagesvc.experiments.archive import Replay
from stagesvc.reports.charts.canvas import Chart
from stagesvc.stats.layout import Layout
from stagesvc.stats.question import AnyDecision, AnyPlan, Samples


class QuestionReport(Protocol):
    def power_chart(
        self, plan: Any, unit: str | None = None, spell: Callable[[str], str] = str
    ) -> Chart: ...

    def decision_charts(self, decision: Any, spell: Callable[[str], str] = str) -> list[Chart]:
        """Those that need no raw values."""

    def report_context(self, replay: Replay) -> dict[str, object]:
        """What its templates need beyond the record: `methods`, and the findings if decided."""

    def findings(self, decision: Any, layout: Layout, samples: Samples) -> dict[str, object]:
        """What its findings.html needs beyond `decision` and `layout`, with or without a plan."""


def report_of(result: AnyPlan | AnyDecision) -> QuestionReport:
    return import_module(f"{__name__}.{result.question}")
