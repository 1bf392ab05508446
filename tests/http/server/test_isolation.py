"""One slow thing holds up nothing else. How long others wait is in benchmarks/isolation.py."""

import json
import time
from concurrent.futures import ThreadPoolExecutor, as_completed

import httpx
import pytest

from stagesvc import connect
from tests.databases import locked
from tests.http.jobs import HUGE_GRID
from tests.servers import running_server

pytestmark = pytest.mark.slow

DESIGN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 1, "z": 1}
ONE_VALUE = {"observations": [{"group": "A", "value": 1.5}]}
ONE_SLOT = {"STAGESVC_COMPUTE_SLOTS": "1", "STAGESVC_COMPUTE_QUEUE": "0"}


def test_writers_waiting_for_one_experiment_leave_the_others_alone(database):
    with running_server(database) as server, server.http() as http, connect(database) as local:
        for name in ("locked", "free"):
            local.create(name, **DESIGN)

        def log(name):
            return http.post(f"/api/v1/experiments/{name}/observations", json=ONE_VALUE)

        with ThreadPoolExecutor(45) as threads:
            with locked(database, "locked"):
                waiting = [threads.submit(log, "locked") for _ in range(45)]
                time.sleep(1)
                assert [log("free").json()["count"] for _ in range(3)] == [1, 2, 3]
                assert http.get("/ready").is_success and http.get("/experiments/locked").is_success
                assert not any(each.done() for each in waiting)
            assert sorted(each.result().json()["first_id"] for each in waiting) == [*range(1, 46)]


def test_an_experiments_own_work_goes_on_while_computations_take_every_slot(tmp_path):
    with (
        ThreadPoolExecutor(2) as threads,
        running_server(tmp_path / "lab.db", env=ONE_SLOT) as server,
        connect(server.url) as client,
        server.http() as http,
    ):
        asked = [threads.submit(http.post, "/api/v1/tables", json=HUGE_GRID) for _ in range(2)]
        assert next(as_completed(asked)).result().status_code == 503
        client.create("trial", **DESIGN)
        assert len(client.sheet("trial").runs) == 6
        client.import_file("trial", b"A,B\n1,2\n2,3\n1.5,2.5\n1,2\n")
        assert client.finalize("trial").name == "trial"
        assert not all(each.done() for each in asked)
        server.kill()


def test_a_computation_stops_when_its_client_leaves(tmp_path):
    with running_server(tmp_path / "lab.db", env=ONE_SLOT) as server, server.http() as http:
        with pytest.raises(httpx.ReadTimeout):
            http.post("/api/v1/tables", json=HUGE_GRID, timeout=1)
        deadline = time.monotonic() + 20
        while 'status="499"' not in http.get("/metrics").text:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert http.post("/api/v1/plans", json=DESIGN).is_success
        assert "ERROR" not in server.log


def test_a_large_body_is_counted_before_it_is_decoded(http, behind, trial):
    url = f"/api/v1/experiments/{trial}/observations"
    bloated = b'{"observations": [' + b"{}," * 3_000_000 + b"{}]}"
    assert http.post(url, content=bloated).json()["code"] == "past_limit"
    many = [{"group": "A", "value": n} for n in range(40_000)]
    last = {"value": 0.5, "group": "B", "sample": "S1"}
    wrong = json.dumps({"observations": [*many, {"group": "A", "value": True}]})
    assert http.post(url, content=wrong).json()["field"] == "value"
    assert http.post(url, content=json.dumps({"observations": [*many, last]})).is_success
    stored = behind.observations(trial, after=39_999).observations
    assert [(o.group, o.value, o.sample) for o in stored] == [("A", 39_999, None), ("B", 0.5, "S1")]
