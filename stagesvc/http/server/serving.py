"""`stagesvc serve`: check the database and the address, then hand over to uvicorn."""

import errno
import os
import signal
import socket
import tempfile
from contextlib import closing, suppress
from typing import Any

import uvicorn
from starlette.applications import Starlette
from uvicorn.supervisors import Multiprocess

from stagesvc.common import checks
from stagesvc.common.names import quoted
from stagesvc.errors import ConflictError, InputError
from stagesvc.experiments.local import LocalService
from stagesvc.http.protocol import is_loopback
from stagesvc.http.server.app import create_app
from stagesvc.http.server.monitoring import SHARED_METRICS
from stagesvc.http.server.workers import Capacity, when_the_parent_ends
from stagesvc.reports.report import render_report

_MOST_WORKERS = 64
_BACKLOG = 2048
_LOCATION_VARIABLE = "STAGESVC_SERVED_DB"  # how uvicorn's own processes learn the location
_UVICORN: dict[str, Any] = {
    "log_config": {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"timed": {"format": "%(asctime)s %(levelname)s %(message)s"}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "timed"}},
        "root": {"handlers": ["stderr"]},
    },
    "log_level": "warning",
    "access_log": False,
    "server_header": False,
    "ws": "none",
    "lifespan": "on",
    # Longer than httpx keeps an idle connection, so that a client never sends into a closing one.
    "timeout_keep_alive": 75,
    "timeout_graceful_shutdown": 10,
    "timeout_worker_healthcheck": 30,  # a process that starts on a busy machine is not hung
}


def serve(
    location: str | None, *, host: str = "127.0.0.1", port: int = 8000, workers: int = 1
) -> None:
    """Serve until interrupted. Port 0 takes a free one."""
    port = checks.whole(port, "port", 0, 2**16 - 1)
    workers = checks.whole(workers, "workers", 1, _MOST_WORKERS)
    capacity = Capacity.from_environment()
    with LocalService(location, render_report) as service:
        file = service.database.file
        is_new = file is not None and not file.path.exists()
        has_tokens, label = bool(service.tokens()), service.database.label
    if not (has_tokens or is_loopback(host)):
        raise ConflictError(
            f"With no token issued, anyone who reached {quoted(host)} could change every "
            "experiment. Issue one first, with `stagesvc token add NAME --role manage`, or serve "
            "on 127.0.0.1.",
            field="host",
        )
    with closing(_listen(host, port)) as listener, suppress(KeyboardInterrupt):
        shown = f"[{host}]" if ":" in host else host
        url = f"http://{shown}:{listener.getsockname()[1]}"
        access = "A token is needed." if has_tokens else "Only this machine can reach it."
        print(f"Serving {url} (the API is at {url}/docs)", flush=True)
        label += ", which did not exist and was created empty" * is_new
        print(f"The database is {label}. {access} Ctrl-C stops the server.", flush=True)
        if workers == 1:
            config = uvicorn.Config(create_app(location, capacity), **_UVICORN)
            uvicorn.Server(config).run([listener])
        else:
            os.environ[_LOCATION_VARIABLE] = location or ""
            factory = f"{__name__}:{_app_of_a_process.__name__}"
            config = uvicorn.Config(factory, factory=True, workers=workers, **_UVICORN)
            with tempfile.TemporaryDirectory(prefix="stagesvc-") as os.environ[SHARED_METRICS]:
                # Not uvicorn.run, which takes an open socket only by way of Unix's.
                Multiprocess(config, [listener]).run()


def _app_of_a_process() -> Starlette:
    when_the_parent_ends(lambda: os.kill(os.getpid(), signal.SIGTERM))  # or it would keep the port
    return create_app(os.environ[_LOCATION_VARIABLE] or None)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except (OSError, TypeError, UnicodeError) as error:
        code = getattr(error, "errno", None)
        if code in (errno.EADDRINUSE, errno.EACCES):
            cause = "is already in use" if code == errno.EADDRINUSE else "needs more privileges"
            raise ConflictError(
                f"Port {port} {cause}. Choose another with `port`.", field="port"
            ) from error
        raise InputError(
            f"Cannot listen on {quoted(host)}. Give `host` one of this machine's addresses, or "
            "0.0.0.0 for all of them.",
            field="host",
        ) from error
    # Connections inherit this. Without it each answer's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
