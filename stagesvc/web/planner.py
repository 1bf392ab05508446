"""The planner: see what a design promises and costs, then create its experiment."""

from functools import partial
from typing import get_args

from starlette.responses import Response

from stagesvc.documents import fingerprint
from stagesvc.errors import StagesvcError
from stagesvc.stats import design
from stagesvc.web import jobs
from stagesvc.web.design_form import cost_settings, design_settings, is_factorial
from stagesvc.web.notices import Notice
from stagesvc.web.templating import address
from stagesvc.web.visits import REFUSALS, Page, Visit

_CHOICES = {
    "defaults": {
        "n0": design.DEFAULT_N0,
        "alpha": design.DEFAULT_ALPHA,
        "power": design.DEFAULT_POWER,
    },
    "methods": get_args(design.Method),
    "configurations": get_args(design.Configuration),
}


def _blank(visit: Visit, error: StagesvcError | None = None) -> Response:
    return visit.show("planner", error, drawn=None, factorial=is_factorial(visit), **_CHOICES)


def _plan(visit: Visit, error: StagesvcError | None = None, *, changed: bool = False) -> Response:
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


def _create(visit: Visit) -> Response:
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
