"""Keys, and who waits for whom."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from stagesvc import ConflictError, InputError, NotFoundError, UnavailableError, connect
from stagesvc.experiments.importing import datasets
from stagesvc.experiments.record import ledger, transactions
from stagesvc.experiments.use_cases import deciding
from stagesvc.storage import database as database_module
from tests.databases import locked

DESIGN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 1, "z": 1e-5}
VALUES = [(group, value) for group in "AB" for value in (-1, 0, 1, 2)]


@pytest.fixture
def lab(database):
    with connect(database) as local:
        for name in ("trial", "other"):
            local.create(name, **DESIGN)
        yield local


@pytest.fixture
def rival(lab, database):
    """With connections and queues of its own, as another process has."""
    with connect(database) as local:
        yield local


def run(lab, statement):
    with lab.database.writing() as connection:
        result = connection.exec_driver_sql(statement)
        return result.all() if result.returns_rows else None


def test_a_keyed_write_keeps_under_a_kilobyte_and_its_repeat_has_the_same_ids(lab):
    groups = [f"Batch {number * 7919 % 1000} of the pilot plant" for number in range(500)]
    file = "group,value\n" + "".join(f"{g},{n / 7}\n" for n, g in enumerate(groups * 3))
    reason = " ".join(str(number**3) for number in range(200))
    writes = [
        lambda **key: lab.create("wide", **{**DESIGN, "groups": groups}, **key),
        lambda **key: lab.import_file("wide", file.encode(), **key),
        lambda **key: lab.log("wide", groups[7], 1.5, 2.5, **key),
        lambda **key: lab.correct("wide", 1501, 1.6, reason=reason, **key),
    ]
    keys = [str(number) * 255 for number in range(4)]
    firsts = [write(idempotency_key=key) for write, key in zip(writes, keys, strict=True)]
    lab.log("wide", groups[0], 3.5)
    created, imported, logged, corrected = (
        write(idempotency_key=key) for write, key in zip(writes, keys, strict=True)
    )
    assert created.plan == firsts[0].plan
    assert (imported.first_id, imported.last_id, imported.added) == (1, 1500, 1500)
    assert (logged.first_id, logged.last_id, logged.count) == (1501, 1502, 1503)
    assert "repeats an earlier request" in logged.warnings[0]
    assert corrected.entry.number == firsts[3].entry.number
    rows = run(lab, "SELECT * FROM answers")
    assert len(rows) == 4 and all(len("".join(map(str, row))) < 1024 for row in rows)


def test_a_repeat_follows_a_renaming_and_says_so_after_a_deletion(lab):
    lab.record("other", VALUES)
    first = lab.log("other", "A", 1, idempotency_key="log")
    decision = lab.finalize("other", cut_short=True, idempotency_key="end")
    assert lab.finalize("other", cut_short=True, idempotency_key="end") == decision
    lab.rename("other", "renamed")
    assert lab.log("other", "A", 1, idempotency_key="log") == first
    lab.archive("renamed")
    lab.delete("renamed", yes=True)
    lab.create("other", **{**DESIGN, "n0": 4})
    with pytest.raises(ConflictError, match=r"carried out.*deleted"):
        lab.log("other", "A", 1, idempotency_key="log")
    assert lab.status("other").count == 0


@pytest.mark.parametrize(("bare", "in_quotes"), [("k 1", '"k 1"'), ('a"b\\', r'"a\"b\\"')])
def test_a_quoted_key_is_the_bare_one(lab, bare, in_quotes):
    first = lab.log("trial", "A", 1, idempotency_key=in_quotes)
    assert lab.log("trial", "A", 1, idempotency_key=bare) == first


def test_a_key_is_kept_for_thirty_days_and_then_pruned(lab, rival):
    for key in ("young", "old", "unused"):
        lab.log("trial", "A", 1, idempotency_key=key)
    run(lab, f"UPDATE answers SET stored_at = stored_at - {30 * 86_400 - 600}")
    run(lab, "UPDATE answers SET stored_at = stored_at - 1200 WHERE key <> 'young'")
    assert lab.log("trial", "A", 1, idempotency_key="young").first_id == 1
    with pytest.raises(InputError, match="already used"):
        lab.log("trial", "A", 2, idempotency_key="young")
    assert lab.log("trial", "A", 2, idempotency_key="old").first_id == 4
    rival.log("trial", "A", 3, idempotency_key="new")
    assert sorted(run(lab, "SELECT key FROM answers")) == [("new",), ("old",), ("young",)]
    assert transactions.KEY_SECONDS == 30 * 86_400


@pytest.mark.parametrize("work", ["finalize", "import"])
def test_slow_work_that_is_overtaken_holds_up_only_its_own_experiment(
    lab, rival, monkeypatch, work
):
    lab.record("trial", VALUES)
    module, step = (deciding, "weigh") if work == "finalize" else (datasets, "screen")
    slow, late = getattr(module, step), []

    def meanwhile(*arguments):
        rival.log("other", "A", 1)
        late.append(threads.submit(rival.log, "trial", "A", 0.5))
        if len(late) == 1:
            late[0].result()
        else:
            time.sleep(0.2)
            assert not late[1].done()
            rival.log("other", "A", 2)
        return slow(*arguments)

    monkeypatch.setattr(module, step, meanwhile)
    with ThreadPoolExecutor(1) as threads:
        if work == "finalize":
            decision = lab.finalize("trial", cut_short=True)
            assert sum(group.count for group in decision.groups) == len(VALUES) + 1
            assert isinstance(late[1].exception(), ConflictError)
        else:
            assert lab.import_file("trial", b"group,value\nB,0.25\n").first_id == 10
            assert late[1].result().first_id == 11
    assert len(late) == 2


def test_an_experiment_held_by_a_killed_process_is_free_again(tmp_path):
    hold = (
        "import sys, stagesvc\n"
        "with stagesvc.connect(sys.argv[1]).database.holding('trial'): print(flush=True); input()"
    )
    with connect(tmp_path / "lab.db") as lab, ThreadPoolExecutor(1) as threads:
        lab.create("trial", **DESIGN)
        command = [sys.executable, "-c", hold, tmp_path / "lab.db"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
            holder.stdout.readline()
            waiting = threads.submit(lab.log, "trial", "A", 1)
            time.sleep(0.1)
            assert not waiting.done()
            holder.kill()
        assert waiting.result().count == 1
    assert [each.name for each in tmp_path.iterdir()] == ["lab.db"]


def test_a_mistyped_name_is_looked_up_with_no_lock_held(lab, rival, monkeypatch):
    suggest = ledger.did_you_mean
    monkeypatch.setattr(database_module, "LOCK_WAIT_SECONDS", 1)
    monkeypatch.setattr(
        ledger, "did_you_mean", lambda *given: rival.log("other", "A", 1) and suggest(*given)
    )
    with pytest.raises(NotFoundError, match="Did you mean 'trial'"):
        lab.log("trail", "A", 1)


@pytest.mark.slow
def test_writers_in_a_queue_give_up_together_and_say_why(lab, database, monkeypatch):
    monkeypatch.setattr(database_module, "LOCK_WAIT_SECONDS", 2)
    monkeypatch.setattr("stagesvc.storage.engines.LOCK_WAIT_SECONDS", 2)
    with connect(database) as waiting, ExitStack() as stack, ThreadPoolExecutor(12) as threads:
        waiting.list()
        stack.enter_context(locked(database, "trial", whole_file=True))
        writers = [threads.submit(waiting.log, "trial", "A", n) for n in range(12)]
        # One after another they would take 24 seconds, and the last would get in.
        release = threading.Timer(6, stack.close)
        release.start()
        refusals = [each.exception() for each in writers]
        release.cancel()
    assert all(isinstance(e, UnavailableError) and "stayed busy" in str(e) for e in refusals)
    assert lab.status("trial").count == 0
