"""Nothing lost and nothing doubled, with real processes on both databases."""

import itertools
import json
import random
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import parse_qs, urlsplit

import psycopg
import pytest

from stagesvc.connection import connect
from stagesvc.errors import ConflictError, UnavailableError
from tests.databases import POSTGRES, empty_postgres
from tests.servers import running_server

pytestmark = pytest.mark.slow

DESIGN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 1, "z": 1}
DESIGN_FLAGS = ["--groups", "A,B", "--delta", "0.5", "--delta-star", "1", "--z", "1"]


def all_at_once(database, commands):
    """Each command's exit status, output and errors."""
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "stagesvc", *command, "--db", database, "--json"],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        for command in commands
    ]
    outputs = [process.communicate(timeout=300) for process in processes]
    return [(each.returncode, *output) for each, output in zip(processes, outputs, strict=True)]


def stored(database):
    """The values by id, once the counts and the history are seen to agree with them."""
    with connect(database) as local:
        archive = local.export("trial")
        assert local.status("trial").count == len(archive.observations)
    logged = [entry for entry in archive.history if entry.kind == "logged"]
    ids = [id for entry in logged for id in range(entry.first_id, entry.last_id + 1)]
    assert ids == [each.id for each in archive.observations] == list(range(1, len(ids) + 1))
    return {each.id: each.value for each in archive.observations}


def create_trial(database):
    with connect(database) as local:
        local.create("trial", **DESIGN)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Writers:
    """Threads that log distinct values until stopped, each repeated until it is acknowledged."""

    def __init__(self, urls):
        self.acknowledged = []
        self._stop = threading.Event()
        self._values = itertools.count()
        self._threads = ThreadPoolExecutor(len(urls))
        self._running = [self._threads.submit(self._write, url) for url in urls]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._threads.shutdown()
        for writer in self._running:
            writer.result()

    def wait_for_more(self, count):
        target = len(self.acknowledged) + count
        wait_until(lambda: len(self.acknowledged) >= target)

    def _write(self, url):
        with connect(url) as client:
            while not self._stop.is_set():
                value = next(self._values)
                self.acknowledged.append((self._insist(client, value).first_id, value))

    def _insist(self, client, value):
        for _ in range(15):
            try:
                return client.log("trial", "AB"[value % 2], value, idempotency_key=f"key {value}")
            except UnavailableError:
                continue
        raise AssertionError("The server did not come back.")


def test_32_commands_log_at_once(database):
    create_trial(database)
    results = all_at_once(database, [["log", "trial", "A", str(n), f"{n}.5"] for n in range(32)])
    assert [errors for status, _, errors in results if status] == []
    values = stored(database)
    assert len(values) == 64
    for number, (_, output, _) in enumerate(results):
        receipt = json.loads(output)
        assert (values[receipt["first_id"]], values[receipt["last_id"]]) == (number, number + 0.5)


def test_commands_race_to_create_the_database_and_an_experiment(database):
    names = ["trial"] * 4 + ["other"]
    results = all_at_once(
        database, [["create", name, *DESIGN_FLAGS] for name in names] + [["list"]] * 5
    )
    refusals = [(status, output + errors) for status, output, errors in results if status]
    assert len(refusals) == 3, refusals
    assert all(status == 1 and "already exists" in text for status, text in refusals)
    with connect(database) as local:
        assert sorted(each.name for each in local.list().experiments) == ["other", "trial"]


def test_a_server_killed_again_and_again_loses_and_doubles_nothing(database):
    create_trial(database)
    chance = random.Random(1)
    with running_server(database) as server, Writers([server.url] * 6) as writers:
        for _ in range(6):
            writers.wait_for_more(chance.randint(20, 60))
            server.kill()
            server.start()
        writers.wait_for_more(20)
    assert sorted(writers.acknowledged) == sorted(stored(database).items())


def test_two_servers_start_at_once_and_share_a_database(database):
    with running_server(database, wait=False) as one, running_server(database) as two:
        one.wait_until_ready()
        create_trial(database)
        with Writers([one.url, two.url] * 3) as writers:
            writers.wait_for_more(200)
        with (
            connect(one.url) as first,
            connect(two.url) as second,
            ThreadPoolExecutor(4) as threads,
        ):
            for value in range(-20, 0):
                twins = [
                    threads.submit(each.log, "trial", "A", value, idempotency_key=f"key {value}")
                    for each in (first, second) * 2
                ]
                (receipt,) = {twin.result() for twin in twins}
                writers.acknowledged.append((receipt.first_id, value))
    assert sorted(writers.acknowledged) == sorted(stored(database).items())


def drop_connections(database):
    """Only those that carry the name of this test's own schema."""
    (ours,) = parse_qs(urlsplit(database).query)["application_name"]
    with psycopg.connect(POSTGRES, autocommit=True) as admin:
        assert admin.execute(
            "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity "
            "WHERE application_name = %s",
            [ours],
        ).fetchall()


def test_dropped_connections_give_503_and_then_recover():
    with empty_postgres() as database, running_server(database) as server, server.http() as http:
        create_trial(database)
        for path in ("/api/v1/experiments/trial", "/health"):
            drop_connections(database)
            refusal = http.get(path)
            assert (refusal.status_code, refusal.json()["code"]) == (503, "unavailable")
            assert refusal.headers["retry-after"] == "1"
            assert http.get(path).status_code == 200
        assert "postgresql://" not in refusal.text

        with Writers([server.url] * 6) as writers:
            for _ in range(4):
                writers.wait_for_more(30)
                drop_connections(database)
            writers.wait_for_more(30)
        assert sorted(writers.acknowledged) == sorted(stored(database).items())


def test_a_write_racing_with_finalize_is_in_the_decision_or_refused(database):
    def log_until_refused(name, group):
        chance, acknowledged = random.Random(group), 0
        with pytest.raises(ConflictError, match="is finalized"):
            while acknowledged < 5_000:
                client.log(name, group, chance.gauss(0, 1))
                acknowledged += 1
        return acknowledged

    with running_server(database) as server, connect(server.url) as client:
        for name in ("first", "second", "third"):
            # Never ready, so the decision is cut short and uses every value.
            client.create(name, **{**DESIGN, "z": 1e-5})
            client.record(name, [(group, value) for group in "AB" for value in (-1, 0, 1, 2)])
            with ThreadPoolExecutor(4) as threads:
                writers = [threads.submit(log_until_refused, name, group) for group in "AABB"]
                wait_until(lambda name=name: client.status(name).count > 30)
                decision = client.finalize(name, cut_short=True, reason="a race")
            acknowledged = 8 + sum(writer.result() for writer in writers)
            assert sum(group.count for group in decision.groups) == acknowledged
            assert client.status(name).count == acknowledged
            assert client.verify(name).verified


def test_a_backup_made_during_writes_is_a_way_back(tmp_path):
    database, copy = str(tmp_path / "lab.db"), str(tmp_path / "copy.db")
    create_trial(database)
    with running_server(database) as server, Writers([server.url] * 4) as writers:
        writers.wait_for_more(200)
        before = dict(writers.acknowledged)
        ((status, output, _),) = all_at_once(database, [["backup", copy]])
        assert (status, json.loads(output)["experiments"]) == (0, 1)
        writers.wait_for_more(20)
    kept = stored(copy)
    assert before.items() <= kept.items() < stored(database).items()
    with running_server(copy) as server, connect(server.url) as client:
        value = kept[1]
        assert (
            client.log(
                "trial", "AB"[int(value) % 2], value, idempotency_key=f"key {value:g}"
            ).first_id
            == 1
        )
        assert client.log("trial", "A", 0.5).first_id == len(kept) + 1


def test_processes_that_write_and_checkpoint_in_turn_lose_nothing(tmp_path):
    database = str(tmp_path / "lab.db")
    create_trial(database)
    write = (
        "import sys, stagesvc; from stagesvc.storage import engines, sqlite_file\n"
        "engines.LOG_BYTES = sqlite_file.LOG_BYTES = 50_000\n"
        "with stagesvc.connect(sys.argv[1]) as lab:\n"
        "    for n in range(150): lab.log('trial', 'A', 1000 * int(sys.argv[2]) + n)"
    )
    writers = [subprocess.Popen([sys.executable, "-c", write, database, str(n)]) for n in range(4)]
    assert [each.wait(300) for each in writers] == [0] * 4
    assert sorted(stored(database).values()) == [1000 * w + n for w in range(4) for n in range(150)]
    with closing(sqlite3.connect(database)) as file:
        assert file.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
