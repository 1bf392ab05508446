"""The planner: see what a design promises and costs, then create its experiment."""

from functools import partial

from starlette.responses import Response

from stagesvc.documents import fingerprint
from stagesvc.errors import StagesvcError
from stagesvc.reports.templating import address
from stagesvc.settings import declared, defaults_of
from stagesvc.stats.spread.design import SpreadSettings
from stagesvc.web import jobs
from stagesvc.web.design_form import cost_settings, design_settings, is_factorial
from stagesvc.web.notices import Notice
from stagesvc.web.page_request import REFUSALS, Page, PageRequest

_CHOICES = {
    "defaults": defaults_of(SpreadSettings),
    "methods": declared(SpreadSettings)["method"].choices,
    "configurations": declared(SpreadSettings)["configuration"].choices,
}


def _blank(visit: PageRequest, error: StagesvcError | None = None) -> Response:
    return visit.show("planner", error, drawn=None, factorial=is_factorial(visit), **_CHOICES)


def _plan(
    visit: PageRequest, error: StagesvcError | None = None, *, changed: bool = False
) -> Response:
    try:
        settings = design_settings(visit)
        job = partial(jobs.draw_plan, settings | cost_settings(visit), visit.text("unit"))
        drawn = visit.compute(job)
    except REFUSALS as refusal:
        return _blank(visit, refusal)
    return visit.show(
        "planner",
        error,
        drawn=drawn,
        shown=fingerprint(settings),
        changed=changed,
        factorial=is_factorial(visit),
        **_CHOICES,
    )


def _create(visit: PageRequest) -> Response:
    try:
        settings = design_settings(visit)
        # A plan is frozen for good, so it must be the one that was on the screen.
        if fingerprint(settings) != visit.text("shown"):
            return _plan(visit, changed=True)
        name = visit.text("name") or ""
        settings |= {"unit": visit.text("unit"), "control": visit.text("control")}
        key = visit.key_for(name, settings)
        status = visit.service.create(name, **settings, idempotency_key=key)
    except REFUSALS as refusal:
        return _plan(visit, refusal)
    notice = Notice("The experiment is created, and its plan is fixed.", status.plan.warnings)
    return visit.go_to(address(status.name), notice)


PAGES = (
    Page("/plan", _blank, "read"),
    Page("/plan", _plan, "read", "POST"),
    Page("/plan/create", _blank, "read"),
    Page("/plan/create", _create, "manage", "POST"),
)
