"""ASGI middleware around the whole application, the pages included."""

import asyncio
from contextlib import suppress

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Match, Mount
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stagesvc.common import limits
from stagesvc.common.names import quoted
from stagesvc.errors import (
    AuthenticationError,
    ForbiddenError,
    StagesvcError,
    StorageError,
    UnavailableError,
    of_the_machine,
)
from stagesvc.http.protocol import check_body_size, is_loopback
from stagesvc.http.server.bounded import BoundedService
from stagesvc.http.server.endpoints import identify
from stagesvc.http.server.monitoring import ERROR, logger
from stagesvc.http.server.responses import refuse
from stagesvc.web.error_pages import refusal_page
from stagesvc.web.sessions import is_from_another_site

_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_MULTIPART_WRAPPING = 16 * 1024  # so that a file at the limit still fits
_OF_A_PROXY = ("forwarded", "x-forwarded-", "x-real-ip", "via")
_SMALL_BODY = 1024 * 1024
_ALL_BODIES = 20 * limits.MAX_FILE_BYTES


class Problems:
    """Whatever is raised below becomes a problem document, or among the pages a page."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        asked = dict(scope)  # routing changes it
        answering = False

        async def watched_send(message: Message) -> None:
            nonlocal answering
            answering = True
            await send(message)

        try:
            await self._app(scope, receive, watched_send)
        except ClientDisconnect:
            pass  # before the body was whole, so nothing was done
        except (Exception, asyncio.CancelledError) as error:
            if answering:
                raise
            refusal = _explained(error, scope)
            cause = error.__cause__
            scope[ERROR] = cause if isinstance(cause, StorageError) else refusal
            await _refusal(refusal, asked)(scope, receive, send)


def _refusal(error: StagesvcError, scope: Scope) -> Response:
    problem = refuse(error)
    routes = (each for each in scope["app"].routes if each.matches(scope)[0] is not Match.NONE)
    if not isinstance(next(routes, None), Mount):  # only the pages are mounted
        return problem
    page = refusal_page(error, scope["method"])
    for header, value in problem.headers.items():
        page.headers.setdefault(header, value)
    return page


def _explained(error: BaseException, scope: Scope) -> StagesvcError:
    if isinstance(error, StagesvcError):
        return error
    if isinstance(error, asyncio.CancelledError):  # only uvicorn cancels, as it stops
        return UnavailableError("The server stopped before it had finished. Try again shortly.")
    if isinstance(error, MemoryError | OSError):
        return of_the_machine(error)
    logger.error("%s %r failed", scope["method"], scope["path"], exc_info=error)
    return StagesvcError(
        "The server met a fault of its own. Its log has the details: please report them, with "
        "what you asked for."
    )


class BodyLimit:
    """Refuses a body past the limit by its stated length, or else as soon as it gets there."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._held = 0
        """The bytes of all requests now being served."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        is_multipart = headers.get("content-type", "").lower().startswith("multipart/")
        wrapping = _MULTIPART_WRAPPING if is_multipart else 0
        check_body_size(int(headers.get("content-length", 0)) - wrapping, scope["path"])
        size = 0

        async def counted_receive() -> Message:
            nonlocal size
            message = await receive()
            arrived = len(message.get("body", b""))
            size += arrived
            self._held += arrived
            check_body_size(size - wrapping, scope["path"])
            if size > _SMALL_BODY and self._held > _ALL_BODIES:
                raise UnavailableError("The server is busy with other large files. Try again.")
            return message

        try:
            await self._app(scope, counted_receive, send)
        finally:
            self._held -= size


class LocalUntilTokens:
    """With no token issued, a web page from elsewhere must not reach in through a browser here.

    It could do so by sending a form, or by pointing a host name of its own at this machine.
    """

    def __init__(self, app: ASGIApp, service: BoundedService) -> None:
        self._app = app
        self._service = service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_guarded = scope["type"] != "http" or self._service.has_seen_a_token.is_set()
        if not is_guarded and (objection := _objection(scope)):
            with suppress(AuthenticationError):
                await identify(self._service, None)
                raise ForbiddenError(
                    f"{objection} To open it to others, issue a token with `stagesvc token add`."
                )
        await self._app(scope, receive, send)


def _objection(scope: Scope) -> str | None:
    request = Request(scope)
    host = request.headers.get("host", "")
    if not is_loopback(_without_port(host)):
        return (
            f"This server has no tokens, so it answers only as localhost or 127.0.0.1, and not "
            f"as {quoted(host)}."
        )
    if any(name.startswith(_OF_A_PROXY) for name in request.headers):
        return "This server has no tokens, so it answers no request that a proxy has forwarded."
    if request.method not in _SAFE_METHODS and _is_cross_site(request, host):
        return "This server has no tokens, so it takes no changes from another site's page."
    return None


def _without_port(host: str) -> str:
    name, colon, port = host.rpartition(":")
    return (name if colon and port.isdecimal() else host).removeprefix("[").removesuffix("]")


def _is_cross_site(request: Request, host: str) -> bool:
    """Browsers say where a request comes from; other programs send neither header."""
    if is_from_another_site(request):
        return True
    origin = request.headers.get("origin")
    if origin == "null":  # also sent by our own pages, under a strict referrer policy
        return "sec-fetch-site" not in request.headers
    return origin is not None and origin.partition("://")[2].lower() != host.lower()
