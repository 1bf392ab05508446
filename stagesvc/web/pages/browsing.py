"""Looking at experiments: the list, one's progress, observations and history, and its files."""

from functools import partial

from starlette.responses import Response

from stagesvc.common import checks
from stagesvc.experiments.outputs import EXPORT_FORMATS, TABLE_FORMATS
from stagesvc.reports import budgets
from stagesvc.reports.templating import address
from stagesvc.web import jobs
from stagesvc.web.downloads import download, show_document
from stagesvc.web.notices import Notice
from stagesvc.web.page_request import REFUSALS, Page, PageRequest, form_page

_PAGE_SIZE = 100


def _list(visit: PageRequest) -> Response:
    after, search = visit.whole("after") or 0, visit.text("search")
    archived = bool(visit.text("archived"))
    page = visit.service.list(after=after, limit=_PAGE_SIZE, search=search, archived=archived)
    return visit.show(
        "site/list",
        page=page,
        after=after,
        search=search,
        archived=archived,
        deletions=visit.service.deletions()[-_PAGE_SIZE:] if archived and not search else (),
    )


def _add_demos(visit: PageRequest) -> Response:
    visit.compute(jobs.add_demos, visit.writer)
    message = "Two published studies are now in the list. Open one, and then its report."
    return visit.go_to("/", Notice(message))


def _progress(visit: PageRequest) -> Response:
    try:
        status = visit.service.status(visit.name, budget=visit.whole("budget"))
    except REFUSALS as refusal:
        status, visit = visit.service.status(visit.name), visit.refused(refusal)
    return visit.show("study/progress", status=status, budgets=budgets)


def _observations(visit: PageRequest) -> Response:
    after, status = visit.whole("after") or 0, visit.service.status(visit.name)
    if (start := visit.whole("start")) is not None:
        after = max(start - 1, 0)
    page = visit.service.observations(visit.name, after=after, limit=_PAGE_SIZE)
    return visit.show("study/observations", status=status, page=page, after=after, step=_PAGE_SIZE)


def _history(visit: PageRequest) -> Response:
    after, status = visit.whole("after") or 0, visit.service.status(visit.name)
    page = visit.service.history(visit.name, after=after, limit=_PAGE_SIZE)
    return visit.show("study/history", status=status, page=page, after=after, step=_PAGE_SIZE)


def _add_note(visit: PageRequest) -> Response:
    text = visit.text("text") or ""
    visit.writer.note(visit.name, text, idempotency_key=visit.key_for(text))
    notice = Notice("The note is in the history, and will be in the report.")
    return visit.go_to(address(visit.name, "history"), notice)


def _sheet_page(visit: PageRequest) -> Response:
    links = {
        "← Back to the experiment": address(visit.name),
        "As a workbook": address(visit.name, "sheet.xlsx"),
    }
    return show_document(visit.compute(partial(jobs.sheet_page, visit.name)), links)


def _sheet(visit: PageRequest) -> Response:
    format = checks.choice(visit.request.path_params["format"], "format", TABLE_FORMATS)
    content = visit.compute(partial(jobs.sheet_file, visit.name, format))
    return download(content, f"{visit.name}-sheet", format)


def _export(visit: PageRequest) -> Response:
    format = checks.choice(visit.request.path_params["format"], "format", EXPORT_FORMATS)
    content = visit.compute(partial(jobs.export_file, visit.name, format))
    return download(content, visit.name, format)


PAGES = (
    *form_page("/", _list, _add_demos, "manage", seen_by="read"),
    Page("/experiments/{name}", _progress, "read"),
    Page("/experiments/{name}/observations", _observations, "read"),
    *form_page("/experiments/{name}/history", _history, _add_note, "record", seen_by="read"),
    Page("/experiments/{name}/sheet", _sheet_page, "read"),
    Page("/experiments/{name}/sheet.{format}", _sheet, "read"),
    Page("/experiments/{name}/export.{format}", _export, "read"),
)
