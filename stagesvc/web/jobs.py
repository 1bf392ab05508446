"""The long work behind the pages, in a form that a server can hand to another process."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from stagesvc.errors import ConflictError
from stagesvc.experiments import demos, outputs
from stagesvc.experiments.local import LocalService
from stagesvc.reports.charts.canvas import Picture, picture
from stagesvc.reports.charts.plans import cost_chart
from stagesvc.reports.questions import report_of
from stagesvc.reports.run_sheet import render_run_sheet
from stagesvc.stats.question import AnyPlan


@dataclass(frozen=True)
class DrawnPlan:
    plan: AnyPlan
    power: Picture
    cost: Picture | None


def draw_plan(settings: Mapping[str, Any], unit: str | None, service: LocalService) -> DrawnPlan:
    plan = service.plan(**settings)
    cost = cost_chart(plan)
    return DrawnPlan(
        plan, picture(report_of(plan).power_chart(plan, unit)), picture(cost) if cost else None
    )


def sheet_file(name: str, format: outputs.TableFormat, service: LocalService) -> bytes:
    return outputs.sheet_file(service.sheet(name), format)


def export_file(name: str, format: outputs.ExportFormat, service: LocalService) -> bytes:
    return outputs.export_file(service.export(name), format)


def sheet_page(name: str, service: LocalService) -> str:
    return render_run_sheet(service.sheet(name))


def finalize(name: str, cut_short: bool, reason: str | None, service: LocalService) -> None:
    """The decision can be large, so it stays in the worker."""
    service.finalize(name, cut_short=cut_short, reason=reason)


def add_demos(service: LocalService) -> None:
    for name, demo in demos.DEMOS.items():
        with suppress(ConflictError):  # the button was pressed twice
            demos.replay(service, demo, f"demo-{name}")
