"""The planner: see what a design promises and costs, then create its experiment."""

from functools import partial
from typing import Any

from starlette.responses import Response

from stagesvc.common.settings import declared, defaults_of
from stagesvc.documents import fingerprint
from stagesvc.errors import InputError
from stagesvc.reports.templating import address
from stagesvc.stats.cost import wording
from stagesvc.stats.forecasts import CostKeywords
from stagesvc.stats.question import AnyDecision, AnyPlan, Question
from stagesvc.stats.questions import QUESTIONS
from stagesvc.web import jobs
from stagesvc.web.notices import Notice
from stagesvc.web.page_request import REFUSALS, Page, PageRequest

_OFFERED = ("within", "spread")
"""The questions in the order in which the planner offers them."""


def _is_factorial(visit: PageRequest) -> bool:
    return visit.text("layout") == "factorial"


def _question(visit: PageRequest) -> Question[AnyPlan, AnyDecision]:
    asked = (name for name in _OFFERED if any(map(visit.text, QUESTIONS[name].asked_by)))
    name = "spread" if _is_factorial(visit) else next(asked, visit.text("question"))
    return QUESTIONS[name if name in _OFFERED else _OFFERED[0]]


def _design(visit: PageRequest) -> dict[str, Any]:
    """The fields as the service's keywords. A blank field is left to its default."""
    question = _question(visit)
    settings = visit.settings(question.settings)
    if not (settings.keys() & question.asked_by):
        raise InputError("Say how far apart the groups may be.", field=question.asked_by[0])
    if not _is_factorial(visit):
        return {"groups": [], **settings}
    if "factors" not in settings:
        raise InputError("Give the factors, one a line: temp = low, high.", field="factors")
    return settings


def _form(visit: PageRequest, **result: object) -> Response:
    question = _question(visit)
    return visit.show(
        "planner/planner",
        offered=_OFFERED,
        question=question.name,
        factorial=_is_factorial(visit),
        settings=declared(question.settings),
        defaults=defaults_of(question.settings),
        forecast=wording,
        **{"drawn": None, **result},
    )


def _plan(visit: PageRequest, *, changed: bool = False) -> Response:
    try:
        design = _design(visit)
        settings = design | visit.settings(CostKeywords)
        drawn = visit.compute(partial(jobs.draw_plan, settings, visit.text("unit")))
    except REFUSALS as refusal:
        return _form(visit.refused(refusal))
    return _form(visit, drawn=drawn, shown=fingerprint(design), changed=changed)


def _create(visit: PageRequest) -> Response:
    try:
        settings = _design(visit)
        # A plan is frozen for good, so it must be the one that was on the screen.
        if fingerprint(settings) != visit.text("shown"):
            return _plan(visit, changed=True)
        name = visit.text("name") or ""
        settings |= {"unit": visit.text("unit"), "objective": visit.text("objective")}
        key = visit.key_for(name, settings)
        status = visit.writer.create(name, **settings, idempotency_key=key)
    except REFUSALS as refusal:
        return _plan(visit.refused(refusal))
    notice = Notice("The experiment is created, and its plan is fixed.", status.plan.warnings)
    return visit.go_to(address(status.name), notice)


PAGES = (
    Page("/plan", _form, "read"),
    Page("/plan", _plan, "read", "POST"),
    Page("/plan/create", _form, "read"),
    Page("/plan/create", _create, "manage", "POST"),
)
