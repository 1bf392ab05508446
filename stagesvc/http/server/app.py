"""The application: the API, its description, the checks, the metrics and the pages."""

import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import anyio.to_thread
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.formparsers import MultiPartParser
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route, compile_path
from starlette.types import Receive, Scope, Send

from stagesvc.common import limits
from stagesvc.common.names import quoted
from stagesvc.errors import (
    InputError,
    NotFoundError,
    UnavailableError,
)
from stagesvc.http.operations import OPERATIONS
from stagesvc.http.protocol import API
from stagesvc.http.server import callers, guards, monitoring
from stagesvc.http.server.bounded import BoundedService
from stagesvc.http.server.endpoints import bearer_token, endpoint_of, identify
from stagesvc.http.server.openapi import Health, describe_api
from stagesvc.http.server.performing import Download
from stagesvc.http.server.responses import refuse, respond
from stagesvc.http.server.viewer import VIEWER_PATHS, viewer_file
from stagesvc.http.server.workers import Capacity
from stagesvc.version import __version__
from stagesvc.web.app import create_pages
from stagesvc.web.sessions import secret_of

_WAITING_WRITERS = 400
_SWITCH_SECONDS = 0.0005
_OPEN_PATHS = ("/health", "/ready")
_ROOT_PATHS = (*_OPEN_PATHS, "/metrics", "/openapi.json", *VIEWER_PATHS)


def create_app(location: str | None, capacity: Capacity | None = None) -> Starlette:
    capacity = capacity or Capacity.from_environment()
    service = BoundedService(location, capacity)

    @asynccontextmanager
    async def lifespan(_app: Starlette) -> AsyncIterator[None]:
        # Each computation and each waiting writer holds a thread; others keep all the usual ones.
        threads = anyio.to_thread.current_default_thread_limiter()
        threads.total_tokens += capacity.slots + 1 + 2 * capacity.queue + _WAITING_WRITERS
        # A `log` gives up the interpreter at each query. At the usual 5 ms, one thread that is
        # busy with a long page would make it wait that long dozens of times.
        sys.setswitchinterval(_SWITCH_SECONDS)
        with service:
            with suppress(UnavailableError):
                service.tokens()  # opens the database, so that its loss is noticed from now on
            yield

    app = Starlette(lifespan=lifespan)
    app.router.redirect_slashes = False
    for operation in OPERATIONS.values():
        app.add_route(API + operation.path, endpoint_of(operation, service), [operation.method])
    _add_root_routes(app, service)
    for path in ("/api", "/api/{rest:path}", *_ROOT_PATHS):
        app.router.routes.append(Route(path, _NoRoute(service)))
    app.mount("/", create_pages(service))
    app.router.default = _NoRoute(service)  # no pattern matches a path with a line break in it

    app.add_middleware(guards.BodyLimit)
    app.add_middleware(guards.LocalUntilTokens, service)
    app.add_middleware(guards.Problems)
    app.add_middleware(monitoring.Observed)
    app.add_middleware(callers.Attending)
    # An upload is read into memory anyway, so it need not find room in a temporary file first.
    MultiPartParser.spool_max_size = 2 * limits.MAX_FILE_BYTES
    return app


def _add_root_routes(app: Starlette, service: BoundedService) -> None:
    checks = monitoring.checks_of(service)

    async def answer(request: Request) -> Response:
        if (path := request.scope["path"]) in checks:
            await checks[path].require()
            return respond(Download.of(Health(status="ok", database="ok", version=__version__)))
        await identify(service, bearer_token(request) or secret_of(request))
        if path in VIEWER_PATHS:
            return viewer_file(path)
        if path == "/metrics":
            return await run_in_threadpool(monitoring.metrics)
        return respond(Download.of(await run_in_threadpool(describe_api)))

    for path in _ROOT_PATHS:
        app.add_route(path, answer)


class _NoRoute:
    """Keeps a wrong address or method of the API from falling through to the pages."""

    def __init__(self, service: BoundedService) -> None:
        self._service = service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope["path"]
        if path not in _OPEN_PATHS:
            await identify(self._service, bearer_token(Request(scope)))
        allowed = ["GET"] * (path in _ROOT_PATHS) + [
            each.method
            for each in OPERATIONS.values()
            if compile_path(API + each.path)[0].match(path)
        ]
        if not allowed:
            raise NotFoundError(f"There is no route {quoted(path, 200)}. /docs lists them.")
        advice = f"{quoted(path, 200)} does not take {scope['method']}. Use {' or '.join(allowed)}."
        response = refuse(InputError(advice), 405)
        response.headers["Allow"] = ", ".join(allowed + ["HEAD"] * ("GET" in allowed))
        await response(scope, receive, send)
