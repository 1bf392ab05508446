"""Starting, failing and stopping."""

import os
import signal
import socket
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress

import pytest

from stagesvc.connection import connect
from stagesvc.errors import ConflictError, StorageError, UnavailableError
from stagesvc.http.server.serving import serve
from tests.http.jobs import HUGE_GRID
from tests.servers import running_server


def test_a_port_in_use_is_explained(server):
    with pytest.raises(ConflictError, match=f"Port {server.port} is already in use.*`port`"):
        serve(server.database, port=server.port)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", ""])
def test_without_a_token_it_binds_only_to_loopback(server, host):
    # On a port that is taken, so that it could not start even if it tried.
    with pytest.raises(ConflictError, match="stagesvc token add"):
        serve(server.database, host=host, port=server.port)


def test_a_file_that_is_no_database_is_explained(tmp_path):
    (tmp_path / "data.csv").write_text("group,value\n" * 100)
    with pytest.raises(StorageError, match="Check that it is a stagesvc database"):
        serve(str(tmp_path / "data.csv"), port=0)


def test_an_absent_database_is_explained_without_its_password():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(UnavailableError, match="Cannot reach") as caught:
            serve(f"postgresql://ann:hunter2@127.0.0.1:{held.getsockname()[1]}/lab", port=0)
    assert "hunter2" not in caught.value.message


def test_a_fault_is_a_problem_and_ctrl_c_is_quiet(tmp_path):
    with running_server(tmp_path / "lab.db") as server, server.http() as http:
        with connect(server.database) as local:
            local.create("torn", groups=2, delta=0.5, delta_star=1, z=1)
        with closing(sqlite3.connect(server.database)) as damage, damage:
            damage.execute("UPDATE experiments SET tallies = '{'")
        response = http.get("/api/v1/experiments/torn")
        assert (response.status_code, response.json()["status"]) == (500, 500)
        assert "Traceback" not in response.text
        logged = server.log
        assert "Traceback" in logged
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0
        assert server.log == logged


@pytest.mark.slow
def test_stopping_does_not_wait_for_a_long_computation(tmp_path):
    env = {"STAGESVC_COMPUTE_SLOTS": "1", "STAGESVC_COMPUTE_QUEUE": "0"}
    with (
        running_server(tmp_path / "lab.db", env=env) as server,
        server.http() as http,
        ThreadPoolExecutor(2) as threads,
    ):
        asked = [threads.submit(http.post, "/api/v1/tables", json=HUGE_GRID) for _ in range(2)]
        assert next(as_completed(asked)).result().status_code == 503
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(25) == 0
        assert [each.result().status_code for each in asked] == [503, 503]
        assert "Traceback" not in server.log


@pytest.mark.slow
def test_several_processes_serve_one_port(database):
    with running_server(database, workers=2) as server:
        for number in range(6):
            with connect(server.url) as client:
                if number == 0:
                    client.create("trial", groups=["A", "B"], delta=0.5, delta_star=1, z=1)
                assert client.log("trial", "A", number).count == number + 1


@pytest.mark.slow
def test_the_processes_end_with_a_killed_parent_and_free_the_port(tmp_path):
    with running_server(tmp_path / "lab.db", workers=2) as server:
        assert "did not exist and was created empty" in server.log
        server.process.kill()
        deadline = time.monotonic() + 60
        try:
            while time.monotonic() < deadline:
                with suppress(OSError), socket.create_server(("127.0.0.1", server.port)):
                    return
                time.sleep(0.1)
            pytest.fail("The port is still taken.")
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.process.pid, signal.SIGKILL)
