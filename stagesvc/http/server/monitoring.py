"""What an operator sees: the log, the metrics, and the checks /health and /ready."""

import asyncio
import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress

import anyio.to_thread
import prometheus_client as prometheus
from prometheus_client.multiprocess import MultiProcessCollector
from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stagesvc.errors import AuthenticationError, StorageError, UnavailableError
from stagesvc.experiments.local import LocalService
from stagesvc.http.server.workers import CALLER
from stagesvc.storage import answers

ERROR = "stagesvc.error"
"""The key of a request's scope under which whoever refuses it leaves the cause, for the log."""
SHARED_METRICS = "PROMETHEUS_MULTIPROC_DIR"

_CLIENT_LEFT = 499  # as nginx has it
_CHECK_SECONDS = 3
_BUCKETS = (0.005, 0.025, 0.1, 0.25, 1, 5, 30, 120, 300)

_REQUESTS = prometheus.Counter(
    "stagesvc_requests", "Requests answered.", ["method", "route", "status"]
)
_SECONDS = prometheus.Histogram(
    "stagesvc_request_seconds", "Time to answer.", ["method", "route"], buckets=_BUCKETS
)

logger = logging.getLogger("uvicorn.error")


class Observed:
    """Counts and times each request, and logs each 5xx and each failed sign-in."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        start = time.perf_counter()

        async def watched_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                status = _CLIENT_LEFT if CALLER.get().was_given_up else message["status"]
                _observe(scope, status, time.perf_counter() - start)
            await send(message)

        await self._app(scope, receive, watched_send)


def _observe(scope: Scope, status: int, seconds: float) -> None:
    # A label is never a caller's text, which would make series without end and show names.
    method = scope["method"] if scope["method"] in ("GET", "HEAD", "POST") else "other"
    route = getattr(scope.get("route"), "path", None) or "other"
    _REQUESTS.labels(method, route, status).inc()
    _SECONDS.labels(method, route).observe(seconds)
    if status >= 500 or (status == 401 and _has_tried_to_sign_in(scope)):
        logger.log(
            logging.ERROR if status >= 500 else logging.WARNING,
            "%s for %s %r from %s: %s",
            status,
            method,
            scope["path"][:300],
            (scope.get("client") or ["an unknown address"])[0],
            scope.get(ERROR) or "refused",
        )


def _has_tried_to_sign_in(scope: Scope) -> bool:
    """A browser that has only just arrived gets 401 too, with the form."""
    headers = Headers(scope=scope)
    has_token = "authorization" in headers or "stagesvc_token" in headers.get("cookie", "")
    return has_token or scope["method"] != "GET" or scope["path"].startswith("/api")


def metrics() -> Response:
    registry = prometheus.REGISTRY
    if SHARED_METRICS in os.environ:
        registry = prometheus.CollectorRegistry()
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return Response(prometheus.generate_latest(registry), media_type=prometheus.CONTENT_TYPE_LATEST)


class Check:
    """Answers in seconds even if the database hangs. Callers at the same time share one probe."""

    def __init__(self, probe: Callable[[], None], failure: str) -> None:
        self._probe, self._failure = probe, failure
        self._running: asyncio.Task[str | None] | None = None

    async def require(self) -> None:
        if self._running is None or self._running.done():
            work = anyio.to_thread.run_sync(self._fault, abandon_on_cancel=True)
            self._running = asyncio.create_task(work)
        done, _ = await asyncio.wait([self._running], timeout=_CHECK_SECONDS)
        fault = done.pop().result() if done else f"No answer in {_CHECK_SECONDS} seconds."
        if fault:
            # Anyone may ask, so the database's address stays out of the answer.
            error = UnavailableError(f"{self._failure} The server's log says why.")
            raise error from StorageError(fault)

    def _fault(self) -> str | None:
        try:
            self._probe()
        except StorageError as error:
            return error.message
        return None


def checks_of(service: LocalService) -> dict[str, Check]:
    def read() -> None:
        with suppress(AuthenticationError):  # a refusal shows as well that the database answers
            service.authenticate(None)

    def write() -> None:
        with service.database.writing("/ready", _CHECK_SECONDS - 1) as connection:
            answers.write_and_erase(connection)

    return {
        "/health": Check(read, "The database does not answer."),
        "/ready": Check(write, "The database takes no writes."),
    }
