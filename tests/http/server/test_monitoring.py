"""Faults show: in the log, in /ready and in /metrics."""

import resource
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from stagesvc import AuthenticationError, InputError, connect
from tests.databases import empty_postgres, locked
from tests.servers import running_server
from tests.web.reading import visit

DESIGN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 1, "z": 1}
LOG = "/api/v1/experiments/trial/observations"
ONE_VALUE = {"observations": [{"group": "A", "value": 1.5}]}


def create_trial(database):
    with connect(database) as local:
        local.create("trial", **DESIGN)
    return database


def counts(http):
    families = text_string_to_metric_families(http.get("/metrics").text)
    return {
        (each.labels["method"], each.labels["route"], each.labels["status"]): each.value
        for family in families
        for each in family.samples
        if each.name == "stagesvc_requests_total"
    }


@pytest.mark.slow
def test_with_no_room_it_is_not_ready_and_says_why_and_then_recovers(tmp_path):
    with running_server(create_trial(tmp_path / "lab.db")) as server, server.http() as http:
        assert http.get("/ready").status_code == 200
        unlimited = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (200_000, unlimited[1]))
        stored = 0
        while (response := http.post(LOG, json=ONE_VALUE)).is_success:
            stored += 1
        assert (response.status_code, http.get("/health").status_code) == (500, 200)
        refusal = http.get("/ready")
        assert refusal.status_code == 503 and "lab.db" not in refusal.text
        assert f"ERROR 500 for POST {LOG!r} from 127.0.0.1: Cannot use" in server.log
        assert "ERROR 503 for GET '/ready' from 127.0.0.1: Cannot use" in server.log
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, unlimited)
        assert http.get("/ready").status_code == 200
        assert http.post(LOG, json=ONE_VALUE).json()["count"] == stored + 1


@pytest.mark.slow
def test_a_read_only_database_is_healthy_but_not_ready():
    with empty_postgres() as database:
        option = "options=-cdefault_transaction_read_only%3Don%20"
        read_only = create_trial(database).replace("options=", option)
        with running_server(read_only) as server, server.http() as http:
            assert [http.get(path).status_code for path in ("/health", "/ready")] == [200, 503]
            assert http.post(LOG, json=ONE_VALUE).status_code == 500
            assert server.log.count("read-only transaction") == 2


@pytest.mark.slow
def test_a_locked_or_deleted_file_shows(tmp_path):
    with running_server(create_trial(tmp_path / "lab.db")) as server, server.http() as http:
        with locked(server.database, "trial", whole_file=True):
            assert http.get("/ready", timeout=20).status_code == 503
        assert http.get("/ready").status_code == 200
        Path(server.database).unlink()
        for path in (LOG, "/api/v1/experiments/trial/imports"):
            assert "was deleted" in http.post(path, json=ONE_VALUE).json()["detail"]
        assert [http.get(path).status_code for path in ("/health", "/ready")] == [503, 503]
        assert not Path(server.database).exists()


def test_failed_sign_ins_are_logged_and_a_token_expires(tmp_path):
    with connect(tmp_path / "lab.db") as local:
        with pytest.raises(InputError, match="expires"):
            local.add_token("never", "read", expires=0)
        manager = local.add_token("manager", "manage").token
    with running_server(tmp_path / "lab.db") as server, server.http() as http:
        with connect(server.url, token=manager) as client:
            guest = client.add_token("guest", "read", expires=7)
        assert guest.created_at < guest.expires_at
        form = visit(http, "/")
        assert " 401 " not in server.log
        assert form.send(token="stg_guess").status == 401
        assert (
            http.get("/metrics", headers={"Authorization": "Bearer stg_guess"}).status_code == 401
        )
        with connect(server.url, token=guest.token) as client:
            assert client.list().experiments == ()
            with closing(sqlite3.connect(server.database)) as clock, clock:
                clock.execute("UPDATE tokens SET expires_at = created_at")
            with pytest.raises(AuthenticationError, match="'guest' expired at"):
                client.list()
        assert server.log.count("WARNING 401 for") == 3 and "'guest' expired" in server.log
        assert "stg_" not in server.log
        assert http.get("/api/v1/experiments").status_code == 401  # though every token has expired


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_metrics_count_by_route_over_all_processes_and_name_no_experiment(tmp_path, workers):
    with running_server(create_trial(tmp_path / "lab.db"), workers=workers) as server:
        for _ in range(12):
            with server.http() as http:
                http.post(LOG, json=ONE_VALUE)
                http.get("/experiments/trial")
                http.get("/api/v1/trial")
        with server.http() as http:
            found = counts(http)
            assert "stagesvc_request_seconds_bucket" in http.get("/metrics").text
    assert found["POST", "/api/v1/experiments/{name}/observations", "201"] == 12
    assert found["GET", "/experiments/{name}", "200"] == 12
    assert "trial" not in str(found)
