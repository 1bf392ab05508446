"""How long logging to one experiment waits while something slow goes on in another."""

import itertools
import json
import multiprocessing
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import httpx
import numpy as np

import stagesvc
from benchmarks.commands import DATABASES, create_experiment, rows_of_csv
from benchmarks.measuring import Figure, timed
from tests.databases import empty_database, locked
from tests.http.jobs import HUGE_GRID
from tests.servers import Server, running_server

_PAUSE = 0.04
_SECONDS = 4
_ROWS = 1_000_000
_ONE_VALUE = {"observations": [{"group": "A", "value": 100.5}]}
_API = "/api/v1/experiments"

Load = Callable[[], object]
"""What a scene returns once it is set: the slow thing itself."""


def isolation() -> Iterator[Figure]:
    for kind, title in DATABASES.items():
        with (
            tempfile.TemporaryDirectory() as folder,
            empty_database(kind, Path(folder)) as database,
            running_server(database) as server,
            server.http() as http,
        ):
            create_experiment(database, "bystander", 100)
            for what, scene in _SCENES.items():
                waits = _waits_during(scene(server, http), server)
                longest = max(waits)
                if scene is _large_import and kind == "sqlite":
                    work = f"The longest wait of a log during {what}, {title}"
                    yield Figure(work, "inserting those rows with sqlite3", longest, _insert(), 2)
                else:
                    work = f"Logging during {what}, {title}: 99th percentile"
                    note = f"; longest {1000 * longest:,.0f} ms"
                    yield Figure(work, "one second", np.quantile(waits, 0.99), 1, 1, note=note)


def _waits_during(load: Load, server: Server) -> list[float]:
    """The logs come from a process of their own, which the load's client cannot hold up."""
    context = multiprocessing.get_context("spawn")
    pipe, far_end = context.Pipe()
    logger = context.Process(target=_log_until_told, args=(server.url, far_end), daemon=True)
    logger.start()
    far_end.close()
    pipe.recv()
    load()
    pipe.send("stop")
    return pipe.recv()


def _log_until_told(url: str, pipe: Connection) -> None:
    """A log is due 25 times a second, and waits from when it was due: a stall counts in full."""

    def log(due: float) -> float:
        http.post(f"{_API}/bystander/observations", json=_ONE_VALUE).raise_for_status()
        return time.perf_counter() - due

    with (
        httpx.Client(base_url=url, timeout=120, trust_env=False) as http,
        ThreadPoolExecutor(4) as threads,
    ):
        log(0)
        pipe.send("ready")
        logs = []
        for due in itertools.count(time.perf_counter(), _PAUSE):
            if pipe.poll(max(due - time.perf_counter(), 0)):
                break
            logs.append(threads.submit(log, due))
        pipe.send([each.result() for each in logs])


def _at_once(count: int, work: Callable[[], httpx.Response]) -> None:
    with ThreadPoolExecutor(count) as threads:
        for each in [threads.submit(work) for _ in range(count)]:
            each.result().raise_for_status()


def _again_and_again(work: Load) -> None:
    end = time.monotonic() + _SECONDS
    while time.monotonic() < end:
        work()


def _waiting_writers(server: Server, http: httpx.Client) -> Load:
    create_experiment(server.database, "locked")
    log = partial(http.post, f"{_API}/locked/observations", json=_ONE_VALUE)

    def load() -> None:
        with ThreadPoolExecutor(1) as thread:
            with locked(server.database, "locked"):
                writers = thread.submit(_at_once, 20, log)
                time.sleep(_SECONDS)
            writers.result()

    return load


def _overtaken_finalize(server: Server, http: httpx.Client) -> Load:
    values = np.random.default_rng(1).normal(100, 2, (500, 12))
    with stagesvc.connect(server.database) as lab:
        lab.create("wide", groups=500, delta=0.5, delta_star=1, z=1e-3, control="1")
        lab.record("wide", [(str(n), x) for n, own in enumerate(values, 1) for x in own])
    late = {"observations": [{"group": "1", "value": 100.5}]}

    def load() -> None:
        with ThreadPoolExecutor(1) as thread:
            deciding: Future[httpx.Response] = thread.submit(
                http.post, f"{_API}/wide/decision", json={"cut_short": True}
            )
            while http.post(f"{_API}/wide/observations", json=late).is_success:
                time.sleep(0.2)
            deciding.result().raise_for_status()

    return load


def _views(_server: Server, http: httpx.Client) -> Load:
    paths = ("/experiments/wide", f"{_API}/wide/observations?limit=1", f"{_API}/wide/decision")
    return lambda: [_at_once(10, partial(http.get, path)) for path in paths]


def _long_history(server: Server, http: httpx.Client) -> Load:
    create_experiment(server.database, "long")
    with stagesvc.connect(server.database) as lab:
        for _ in range(1_000):
            lab.log("long", "A", range(100))
    page = partial(http.get, f"{_API}/long/history?limit=10000")
    return partial(_again_and_again, lambda: page().raise_for_status())


def _large_body(_server: Server, http: httpx.Client) -> Load:
    body = json.dumps({"observations": _ONE_VALUE["observations"] * 1_550_000}).encode()

    def load() -> None:
        assert http.post(f"{_API}/long/observations", content=body).json()["code"] == "past_limit"

    return load


def _abandoned(_server: Server, http: httpx.Client) -> Load:
    def give_up() -> None:
        with suppress(httpx.ReadTimeout):
            http.post("/api/v1/tables", json=HUGE_GRID, timeout=1)

    return partial(_again_and_again, give_up)


def _mistyped_names(server: Server, http: httpx.Client) -> Load:
    with stagesvc.connect(server.database) as lab, lab.database.writing() as connection:
        connection.exec_driver_sql(
            "WITH RECURSIVE copies(n) AS (SELECT 1 UNION SELECT n + 1 FROM copies WHERE n < 10000) "
            "INSERT INTO experiments (name, protocol, tallies, last_entry, last_observation, "
            "finalized) SELECT 'stability of batch ' || n, protocol, tallies, 0, 0, finalized "
            "FROM copies, experiments WHERE name = 'locked'"
        )

    def mistype() -> None:
        refusal = http.post(f"{_API}/stabilty of batch 7/observations", json=_ONE_VALUE)
        assert "Did you mean 'stability of batch 7'" in refusal.text

    return partial(_again_and_again, mistype)


def _large_import(server: Server, http: httpx.Client) -> Load:
    create_experiment(server.database, "large")
    file = rows_of_csv(_ROWS)
    return lambda: http.post(f"{_API}/large/imports", content=file).raise_for_status()


def _insert() -> float:
    with tempfile.TemporaryDirectory() as folder:
        create_experiment(f"{folder}/lab.db", "large")
        rows = [(1, n, n % 4, n / 7, n / 7, None, None) for n in range(_ROWS)]
        with closing(sqlite3.connect(f"{folder}/lab.db")) as bare:
            statement = "INSERT INTO observations VALUES (?, ?, ?, ?, ?, ?, ?)"
            return timed(lambda: (bare.executemany(statement, rows), bare.commit()))


_SCENES: dict[str, Callable[[Server, httpx.Client], Load]] = {
    "20 writers' wait for a locked experiment": _waiting_writers,
    "a `finalize` of 500 groups that logs overtake": _overtaken_finalize,
    "ten views at once of that decision": _views,
    "pages of a history of 100,000 observations": _long_history,
    "a JSON body of 48 MB, past the limit": _large_body,
    "computations that their clients abandon": _abandoned,
    "mistyped names among 10,000 experiments": _mistyped_names,
    "an import of 1,000,000 rows": _large_import,
}
