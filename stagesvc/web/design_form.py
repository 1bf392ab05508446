"""The planner's fields as the service's keywords. A blank field is left to its default."""

from typing import Any

from stagesvc.errors import InputError
from stagesvc.stats.forecasts import CostKeywords
from stagesvc.stats.questions import DesignSettings
from stagesvc.web.page_request import PageRequest


def is_factorial(visit: PageRequest) -> bool:
    return visit.text("layout") == "factorial"


def design_settings(visit: PageRequest) -> dict[str, Any]:
    settings = visit.settings(DesignSettings)
    settings.pop("control", None)  # chosen on creating, when the plan is on the screen
    if not is_factorial(visit):
        return {"groups": [], **settings}
    if "factors" not in settings:
        raise InputError("Give the factors, one a line: temp = low, high.", field="factors")
    return settings


def cost_settings(visit: PageRequest) -> dict[str, Any]:
    return visit.settings(CostKeywords)
