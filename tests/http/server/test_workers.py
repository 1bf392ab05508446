"""The slots, the queue and the deadline."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from functools import partial
from operator import methodcaller
from pathlib import Path

import pytest

from stagesvc.connection import connect
from stagesvc.errors import InputError, LimitError, NotFoundError, UnavailableError
from stagesvc.http.server.workers import Capacity, Workers
from tests.http import jobs
from tests.servers import running_server


@pytest.fixture(scope="module")
def workers(tmp_path_factory):
    database = str(tmp_path_factory.mktemp("workers") / "lab.db")
    with closing(Workers(database, Capacity(slots=1, queue=1))) as pool:
        yield pool


def test_past_the_queue_a_job_is_refused_and_the_others_finish(workers, tmp_path):
    job = partial(jobs.wait_for, tmp_path / "go")
    with ThreadPoolExecutor(3) as threads:
        done = as_completed([threads.submit(workers.run, job, "ann") for _ in range(3)])
        refusal = next(done).exception()
        (tmp_path / "go").touch()
        assert isinstance(refusal, UnavailableError)
        assert [each.exception() for each in done] == [None, None]


def test_an_error_comes_back_and_the_worker_stays(workers):
    before = workers.run(jobs.process_id, "ann")
    with pytest.raises(NotFoundError) as caught:
        workers.run(methodcaller("status", "absent"), "ann")
    assert caught.value.field == "name"
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        workers.run(jobs.fail, "ann")
    assert workers.run(jobs.process_id, "ann") == before


def test_a_worker_that_dies_is_replaced(workers):
    with pytest.raises(UnavailableError, match="ended from outside"):
        workers.run(jobs.crash, "ann")
    assert workers.run(methodcaller("tokens"), "ann") == ()


@pytest.mark.parametrize("text", ["0", "two", "1.5"])
def test_a_wrong_setting_is_refused(monkeypatch, text):
    monkeypatch.setenv("STAGESVC_COMPUTE_SLOTS", text)
    with pytest.raises(InputError, match="STAGESVC_COMPUTE_SLOTS must be a whole number"):
        Capacity.from_environment()


@pytest.mark.slow
def test_the_deadline_rolls_back_and_frees_the_database(database):
    with closing(Workers(database, Capacity(seconds=5))) as pool, connect(database) as local:
        local.tokens()
        with pytest.raises(LimitError, match="limit of 5 seconds"):
            pool.run(jobs.hang_while_writing, "ann")
        assert (local.add_token("x", "read").name, len(local.tokens())) == ("x", 1)


@pytest.mark.slow
def test_logging_goes_on_while_every_slot_is_taken(database):
    limits = {"SLOTS": "1", "QUEUE": "0", "SECONDS": "6"}
    env = {f"STAGESVC_COMPUTE_{name}": value for name, value in limits.items()}
    with connect(database) as local:
        local.create("trial", groups=["A", "B"], delta=0.5, delta_star=1, z=1)
    with (
        running_server(database, env=env) as server,
        server.http() as http,
        connect(server.url) as client,
        ThreadPoolExecutor(2) as threads,
    ):
        asked = [threads.submit(http.post, "/api/v1/tables", json=jobs.HUGE_GRID) for _ in range(2)]
        done = as_completed(asked)
        busy = next(done).result()
        assert (busy.status_code, busy.headers["retry-after"]) == (503, "1")
        assert [client.log("trial", "A", value).count for value in range(5)] == [1, 2, 3, 4, 5]
        assert not all(each.done() for each in asked)
        assert "limit of 6 seconds" in next(done).result().json()["detail"]


@pytest.mark.slow
def test_a_busy_worker_ends_with_its_server(tmp_path):
    code = (
        "import os, sys, threading, time; from tests.http import jobs;"
        "from stagesvc.http.server.workers import Capacity, Workers;"
        "pool = Workers(sys.argv[1], Capacity()); pool.run(jobs.process_id, 'ann');"
        "threading.Thread(target=pool.run, args=(jobs.hang_while_writing, 'ann')).start();"
        "time.sleep(1); os._exit(7)"
    )
    # The worker shares the output pipe, so this returns only once it has gone too.
    ended = subprocess.run(
        [sys.executable, "-c", code, str(tmp_path / "lab.db")],
        cwd=Path(jobs.__file__).parents[2],
        capture_output=True,
        timeout=60,
    )
    assert ended.returncode == 7
