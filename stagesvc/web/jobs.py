"""The long work behind the pages, in a form that a server can hand to another process."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stagesvc.experiments import outputs
from stagesvc.experiments.local import LocalService
from stagesvc.stats.results import Plan
from stagesvc.web.canvas import Picture, picture
from stagesvc.web.plan_charts import cost_chart, power_chart


@dataclass(frozen=True)
class DrawnPlan:
    plan: Plan
    power: Picture
    cost: Picture | None


def draw_plan(settings: Mapping[str, Any], unit: str | None, service: LocalService) -> DrawnPlan:
    plan = service.plan(**settings)
    cost = cost_chart(plan)
    return DrawnPlan(plan, picture(power_chart(plan, unit)), picture(cost) if cost else None)


def sheet_file(name: str, format: outputs.TableFormat, service: LocalService) -> bytes:
    return outputs.sheet_file(service.sheet(name), format)


def export_file(name: str, format: outputs.ExportFormat, service: LocalService) -> bytes:
    return outputs.export_file(service.export(name), format)
