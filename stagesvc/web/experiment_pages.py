"""Looking at experiments: the list, one's progress, observations and history, and its files."""

from functools import partial

from starlette.responses import Response

from stagesvc import checks
from stagesvc.experiments.outputs import EXPORT_FORMATS, TABLE_FORMATS
from stagesvc.web import jobs
from stagesvc.web.downloads import MEDIA_TYPES, disposition
from stagesvc.web.page_request import REFUSALS, Page, PageRequest

_PAGE_SIZE = 100


def download(content: bytes, stem: str, format: str) -> Response:
    headers = {"Content-Disposition": disposition(stem, format)}
    return Response(content, media_type=MEDIA_TYPES[format], headers=headers)


def _list(visit: PageRequest) -> Response:
    after = visit.whole("after") or 0
    return visit.show("list", page=visit.service.list(after=after, limit=_PAGE_SIZE), after=after)


def _progress(visit: PageRequest) -> Response:
    try:
        status, error = visit.service.status(visit.name, budget=visit.whole("budget")), None
    except REFUSALS as refusal:
        status, error = visit.service.status(visit.name), refusal
    decision = visit.service.decision(status.name) if status.state == "finalized" else None
    return visit.show("progress", error, status=status, decision=decision)


def _observations(visit: PageRequest) -> Response:
    after, status = visit.whole("after") or 0, visit.service.status(visit.name)
    if (start := visit.whole("start")) is not None:
        after = max(start - 1, 0)
    page = visit.service.observations(visit.name, after=after, limit=_PAGE_SIZE)
    return visit.show("observations", status=status, page=page, after=after, step=_PAGE_SIZE)


def _history(visit: PageRequest) -> Response:
    after, status = visit.whole("after") or 0, visit.service.status(visit.name)
    page = visit.service.history(visit.name, after=after, limit=_PAGE_SIZE)
    return visit.show("history", status=status, page=page, after=after, step=_PAGE_SIZE)


def _sheet(visit: PageRequest) -> Response:
    format = checks.choice(visit.request.path_params["format"], "format", TABLE_FORMATS)
    content = visit.compute(partial(jobs.sheet_file, visit.name, format))
    return download(content, f"{visit.name}-sheet", format)


def _export(visit: PageRequest) -> Response:
    format = checks.choice(visit.request.path_params["format"], "format", EXPORT_FORMATS)
    content = visit.compute(partial(jobs.export_file, visit.name, format))
    return download(content, visit.name, format)


PAGES = (
    Page("/", _list, "read"),
    Page("/experiments/{name}", _progress, "read"),
    Page("/experiments/{name}/observations", _observations, "read"),
    Page("/experiments/{name}/history", _history, "read"),
    Page("/experiments/{name}/sheet.{format}", _sheet, "read"),
    Page("/experiments/{name}/export.{format}", _export, "read"),
)
