"""Errors as pages."""

from starlette.responses import HTMLResponse, Response

from stagesvc.errors import StagesvcError
from stagesvc.reports import policies
from stagesvc.web.page_request import PageRequest
from stagesvc.web.templating import PAGE_STYLE, render

_TITLES = {
    403: "That is not allowed",
    404: "Not found",
    409: "That cannot be done now",
    413: "That is too large",
    500: "Something went wrong",
    503: "Try again in a moment",
}


def error_page(visit: PageRequest, error: StagesvcError) -> Response:
    return visit.refused(error).show("site/error", title=_title(error), was_form=visit.is_post)


def refusal_page(error: StagesvcError, method: str) -> Response:
    """For a request that was stopped before it reached the pages."""
    page = render(
        "site/refusal.html",
        visit=None,
        error=error,
        title=_title(error),
        was_form=method == "POST",
        style=PAGE_STYLE.text,
    )
    headers = policies.headers(policies.of_document(page))
    return HTMLResponse(page, error.http_status, headers)


def _title(error: StagesvcError) -> str:
    return _TITLES.get(error.http_status, "That cannot be used")
