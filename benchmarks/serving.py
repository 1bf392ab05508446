"""Logging by HTTP against a bare route, both served by real processes on loopback."""

import http.client
import json
import random
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path

import stagesvc
from benchmarks.commands import DATABASES, create_experiment
from benchmarks.measuring import Figure, race
from tests.databases import empty_database
from tests.servers import running_server

_CLIENTS = 4
_REQUESTS = 100  # of each client, in one round
_ROUTE = "/api/v1/experiments/trial/observations"


def http_logging() -> Iterator[Figure]:
    for kind, title in DATABASES.items():
        with (
            tempfile.TemporaryDirectory() as folder,
            empty_database(kind, Path(folder)) as database,
            running_server(database) as server,
            _bare_server(kind) as bare_port,
        ):
            create_experiment(database, "trial", 100)
            for guarded in (False, True):
                with stagesvc.connect(database) as lab:
                    token = lab.add_token("bench", "record").token if guarded else None
                times = race(
                    partial(_load, server.port, _ROUTE, token),
                    partial(_load, bare_port, "/rows", None),
                    rounds=7,
                )
                yield Figure(
                    f"Logging one observation by HTTP, {title}"
                    + ", with a token and an idempotency key" * guarded,
                    "a bare FastAPI route that commits one row",
                    *(seconds / _CLIENTS / _REQUESTS for seconds in times),
                    target=0.5,
                    as_speed=True,
                )


def _load(port: int, route: str, token: str | None) -> None:
    def client(seed: int) -> None:
        rng = random.Random(seed)
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
            for _ in range(_REQUESTS):
                headers = {"Content-Type": "application/json"}
                if token:
                    headers["Authorization"] = f"Bearer {token}"
                    headers["Idempotency-Key"] = uuid.uuid4().hex
                observation = {"group": "ABCD"[seed], "value": round(rng.gauss(100, 2), 4)}
                body = json.dumps({"observations": [observation]}).encode()
                connection.request("POST", route, body, headers)
                response = connection.getresponse()
                answer = response.read()
                if response.status >= 300:
                    raise RuntimeError(answer)

    with ThreadPoolExecutor(_CLIENTS) as pool:
        list(pool.map(client, range(_CLIENTS)))


@contextmanager
def _bare_server(kind: str) -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, empty_database(kind, Path(folder)) as database:
        command = [sys.executable, "-m", "benchmarks.bare_server", database, str(port)]
        with subprocess.Popen(command) as process:
            try:
                for _ in range(300):
                    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                        break
                    time.sleep(0.1)
                yield port
            finally:
                process.terminate()
