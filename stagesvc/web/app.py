"""The web pages, as one ASGI application: who may see each, and what every answer carries."""

import logging
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from stagesvc.common import limits
from stagesvc.errors import (
    AuthenticationError,
    InputError,
    NotFoundError,
    StagesvcError,
    StorageError,
)
from stagesvc.experiments.local import LocalService
from stagesvc.reports import policies
from stagesvc.reports.assets import Asset
from stagesvc.web import sessions
from stagesvc.web.error_pages import error_page
from stagesvc.web.page_request import LOGGED_ERROR, Page, PageRequest, Upload
from stagesvc.web.pages import (
    amending,
    browsing,
    deciding,
    entry,
    finished_data,
    housekeeping,
    importing,
    paired_entry,
    planner,
    signing_in,
)
from stagesvc.web.templating import ENTRY_SCRIPT, PAGE_STYLE

_MOST_FIELDS = limits.MAX_GROUPS + 100  # a paired sample has a field for each group
_LARGEST_FORM_OF_A_STRANGER = 64 * 1024

_logger = logging.getLogger("uvicorn.error")


def create_pages(service: LocalService) -> Starlette:
    pages = (
        *(Page(each.path, partial(_asset, each), None) for each in (PAGE_STYLE, ENTRY_SCRIPT)),
        *signing_in.PAGES,
        *planner.PAGES,
        *finished_data.PAGES,
        *browsing.PAGES,
        *entry.PAGES,
        *paired_entry.PAGES,
        *amending.PAGES,
        *importing.PAGES,
        *deciding.PAGES,
        *housekeeping.PAGES,
        Page("/{rest:path}", _no_such_page, "read"),
        Page("/{rest:path}", _no_such_page, "read", "POST"),
    )
    routes = [Route(page.path, _endpoint(page, service), methods=[page.method]) for page in pages]
    return Starlette(routes=routes)


def _endpoint(page: Page, service: LocalService) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        visit = PageRequest(request, service)
        try:
            if page.role is not None:
                secret = sessions.secret_of(request)
                identity = await run_in_threadpool(service.authenticate, secret)
                visit = PageRequest(request, service.acting_as(identity.name), identity)
                visit = visit.declared_as(sessions.declared_name(request))
                identity.require(page.role)
            visit = await _with_form(visit)
            if visit.needs_name and visit.is_post:
                visit = visit.declared_as(sessions.declare_name(request, visit.text("your_name")))
            response = await run_in_threadpool(page.answer, visit)
        except ClientDisconnect:
            raise
        except Exception as error:
            response = await run_in_threadpool(_error_page, visit, error)
        sessions.send_new_cookies(request, response)
        for header, value in policies.headers(policies.PAGE).items():
            response.headers.setdefault(header, value)
        return response

    return endpoint


async def _with_form(visit: PageRequest) -> PageRequest:
    request = visit.request
    if not visit.is_post:
        return replace(visit, form=dict(request.query_params))
    is_known = visit.identity is not None
    largest = limits.MAX_FILE_BYTES if is_known else _LARGEST_FORM_OF_A_STRANGER
    fields, upload = {}, None
    try:
        async with request.form(
            max_files=int(is_known), max_fields=_MOST_FIELDS, max_part_size=largest
        ) as form:
            for name, value in form.multi_items():
                if not isinstance(value, UploadFile):
                    fields[name] = value
                elif value.filename:  # a file field left empty comes without a name
                    upload = Upload(await value.read(), value.filename)
    except StagesvcError:
        raise
    except (HTTPException, ValueError, LookupError) as error:
        raise InputError("The form cannot be read. Open the page again and repeat it.") from error
    sessions.check_proof(request, fields.get("proof", ""))
    return replace(visit, form=fields, upload=upload)


def _error_page(visit: PageRequest, raised: Exception) -> Response:
    visit.request.scope[LOGGED_ERROR] = raised
    if isinstance(raised, AuthenticationError):
        return signing_in.ask_for_token(visit, raised)
    return error_page(visit, _explained(visit, raised))


def _explained(visit: PageRequest, error: Exception) -> StagesvcError:
    if isinstance(error, StorageError) and visit.identity is None:
        # Anyone may have asked, so the database's address stays out of the answer.
        return type(error)("The database does not answer. The server's log says why.")
    if isinstance(error, StagesvcError):
        return error
    _logger.error("The page %r failed", visit.request.url.path, exc_info=error)
    return StagesvcError(
        "The page met a fault of its own, and the server's log has the details. If you were "
        "making a change, look at the history before repeating it."
    )


def _asset(asset: Asset, _visit: PageRequest) -> Response:
    headers = {"Cache-Control": "max-age=31536000, immutable"}
    return Response(asset.text, media_type=asset.media_type, headers=headers)


def _no_such_page(_visit: PageRequest) -> Response:
    raise NotFoundError("There is no page at this address. Check it, or start from the list.")
