"""What the report and the pages show of each question, in a module of its name."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any, Protocol

from stagesvc.common.number_formatting import size
from stagesvc.reports.charts.canvas import Chart
from stagesvc.stats.question import AnyDecision, AnyPlan, Samples


class QuestionReport(Protocol):
    def power_chart(self, plan: Any, unit: str | None = None) -> Chart: ...

    def decision_charts(self, decision: Any) -> list[Chart]:
        """Those that need no raw values."""

    def findings(self, decision: Any, samples: Samples, plan: Any = None) -> dict[str, object]:
        """What its findings.html needs beyond `decision`. Finished data have no plan."""

    def methods(self, plan: Any, unit: str | None, decision: Any) -> list[str]:
        """Sentences for a paper: in the past tense once there is a decision, else in the future."""


def report_of(result: AnyPlan | AnyDecision) -> QuestionReport:
    return import_module(f"{__name__}.{result.question}")


def sizes_used(counts: Sequence[int]) -> str:
    each = " to ".join(map(size, sorted({min(counts), max(counts)})))
    return f"The analysis used {size(sum(counts))} observations, {each} a group."
