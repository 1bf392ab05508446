"""Finalizing, after a look at what it costs in power; and the report."""

from functools import partial

from starlette.responses import Response

from stagesvc.errors import ConflictError
from stagesvc.reports.templating import address
from stagesvc.web import jobs
from stagesvc.web.downloads import download, show_document
from stagesvc.web.page_request import Page, PageRequest, form_page


def _confirmation(visit: PageRequest) -> Response:
    status = visit.service.status(visit.name)
    if status.state == "finalized":
        return visit.go_to(address(status.name, "report"))
    try:
        outlook, obstacle = visit.service.outlook(status.name), None
    except ConflictError as refusal:
        outlook, obstacle = None, refusal.message
    return visit.show("study/finalize", status=status, outlook=outlook, obstacle=obstacle)


def _finalize(visit: PageRequest) -> Response:
    cut_short = bool(visit.text("cut_short"))
    # No key is needed: finalizing again returns the same decision.
    job = partial(jobs.finalize, visit.name, cut_short, visit.text("reason"))
    visit.compute(job, visit.writer)
    return visit.go_to(address(visit.name, "report"))


def _report(visit: PageRequest) -> Response:
    links = {
        "← Back to the experiment": address(visit.name),
        "Download": address(visit.name, "report.html"),
    }
    return show_document(visit.service.report(visit.name), links)


def _report_file(visit: PageRequest) -> Response:
    return download(visit.service.report(visit.name).encode(), f"{visit.name}-report", "html")


PAGES = (
    *form_page("/experiments/{name}/finalize", _confirmation, _finalize, "manage"),
    Page("/experiments/{name}/report", _report, "read"),
    Page("/experiments/{name}/report.html", _report_file, "read"),
)
