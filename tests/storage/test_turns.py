"""Logs that wait for one experiment share a commit, and each fares as it would have alone."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import pytest

from stagesvc import InputError, StorageError, UnavailableError, connect
from stagesvc.storage import database as database_module
from stagesvc.storage.turns import Turn

DESIGN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 1, "z": 1e-5}


@pytest.fixture
def lab(database):
    with connect(database) as local:
        local.create("trial", **DESIGN)
        yield local


@pytest.fixture
def commits(lab, monkeypatch):
    """Has an item for each commit from now on."""
    seen, commit = [], lab.database._commit
    monkeypatch.setattr(lab.database, "_commit", lambda given: seen.append(commit(given)))
    return seen


@contextmanager
def queued(lab, calls):
    """The calls' futures. They wait in this order, and are let go as the block begins."""
    turns = lab.database._turns
    with ThreadPoolExecutor(len(calls)) as threads:
        with turns.take(Turn("trial"), 1):
            futures = []
            for call in calls:
                futures.append(threads.submit(call))
                while len(turns._queues["trial"]) <= len(futures) and not futures[-1].done():
                    time.sleep(0.001)
        yield futures
    assert not turns._queues


def together(lab, calls):
    with queued(lab, calls) as futures:
        return [each.exception() or each.result() for each in futures]


def values(lab):
    return [each.value for each in lab.observations("trial").observations]


def test_waiting_logs_share_commits_and_keep_their_own_ids_and_names(lab, commits):
    calls = [partial(lab.acting_as(f"meter {n}").log, "trial", "A", n) for n in range(1, 21)]
    receipts = together(lab, calls)
    assert len(commits) == 2
    assert [(each.first_id, each.count) for each in receipts] == [(n, n) for n in range(1, 21)]
    assert values(lab) == list(range(1, 21))
    logged = lab.history("trial").entries[1:]
    assert [(each.by, each.first_id) for each in logged] == [
        (f"meter {n}", n) for n in range(1, 21)
    ]


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("looks", [1, 3])
def test_shared_commits_give_the_answers_of_single_ones(lab, paired, looks):
    rng = random.Random(looks)
    given = [(group, round(rng.gauss(50, 1), 2), f"s{n}") for n in range(15) for group in "AB"]
    given[7] = ("B", 503.0, "s3")
    lab.rename("trial", "aside")
    for name in ("trial", "alone"):
        lab.create(name, groups=["A", "B"], n0=5, within=2, paired=paired, looks=looks)

    def calls(name):
        return [partial(lab.log, name, group, x, sample=sample) for group, x, sample in given]

    shared = [*together(lab, calls("trial")), lab.status("trial")]
    single = [*(call() for call in calls("alone")), lab.status("alone")]
    assert [replace(each, name="", created_at="") for each in shared] == [
        replace(each, name="", created_at="") for each in single
    ]
    assert shared[-1].suspects


def test_a_refused_log_costs_the_others_nothing(lab):
    log = partial(lab.log, "trial")
    first, refused, last = together(
        lab, [partial(log, "A", 1), partial(log, "C", 2), partial(log, "B", 3)]
    )
    assert isinstance(refused, InputError)
    assert (first.first_id, last.first_id, values(lab)) == (1, 2, [1, 3])


def test_a_key_that_waits_twice_is_stored_once(lab):
    keyed = partial(lab.log, "trial", "A", 1, idempotency_key="key")
    first, again, other = together(lab, [keyed, keyed, partial(lab.log, "trial", "A", 2)])
    assert (again, other.first_id, values(lab)) == (first, 2, [1, 2])


def test_other_changes_and_large_logs_keep_their_place_and_their_own_commit(lab, commits):
    log = partial(lab.log, "trial", "A")
    calls = [partial(log, 1), partial(log, range(101)), partial(log, 2), partial(log, 3)]
    *receipts, _, refused = together(lab, [*calls, partial(lab.archive, "trial"), partial(log, 4)])
    assert [each.first_id for each in receipts] == [1, 2, 103, 104]
    assert "is archived" in str(refused)
    assert len(commits) == 4


@pytest.mark.parametrize("went_through", [False, True])
def test_a_failed_commit_fails_for_all_and_is_not_repeated(lab, monkeypatch, went_through):
    commit = lab.database._commit

    def fail(connection):
        if went_through:
            commit(connection)
        raise StorageError("The line broke.")

    monkeypatch.setattr(lab.database, "_commit", fail)
    answers = together(lab, [partial(lab.log, "trial", "A", n) for n in (1, 2, 3)])
    assert [str(each) for each in answers] == ["The line broke."] * 3
    assert values(lab) == [1, 2, 3] * went_through


def test_a_slow_commit_is_waited_for_by_those_in_it_and_no_others(lab, monkeypatch):
    commit, is_committing, may_commit = lab.database._commit, threading.Event(), threading.Event()

    def slowly(connection):
        is_committing.set()
        may_commit.wait()
        commit(connection)

    monkeypatch.setattr(lab.database, "_commit", slowly)
    monkeypatch.setattr(database_module, "LOCK_WAIT_SECONDS", 1)
    with queued(lab, [partial(lab.log, "trial", "A", n) for n in (1, 2)]) as sharing:
        is_committing.wait()
        with pytest.raises(UnavailableError, match="Nothing was changed"):
            lab.log("trial", "A", 3)
        were_answered = [each.done() for each in sharing]
        may_commit.set()
    assert were_answered == [False, False]
    assert [each.result().first_id for each in sharing] == values(lab) == [1, 2]


@pytest.mark.slow
def test_a_crowd_of_good_bad_and_repeated_logs_is_stored_exactly_once(lab, database):
    def writer(service, number):
        rng, ids = random.Random(number), {}
        for step in range(60):
            value = number // 2 * 100 + step  # two writers send each value, under one key
            log = partial(service.log, "trial", idempotency_key=str(value))
            if rng.random() < 0.1:
                with pytest.raises(InputError):
                    log("C", value)
            if rng.random() < 0.05:
                service.note("trial", "Still going.")
            ids[log("AB"[step % 2], value).first_id] = value
        return ids

    with connect(database) as rival, ThreadPoolExecutor(12) as threads:
        answers = list(threads.map(writer, [lab, lab, lab, rival] * 3, range(12)))
    assert answers[::2] == answers[1::2]
    acknowledged = {id: value for each in answers for id, value in each.items()}
    assert len(acknowledged) == 360
    assert dict(enumerate(values(lab), 1)) == acknowledged
    assert [each.count for each in lab.status("trial").groups] == [180, 180]
    lab.finalize("trial", cut_short=True)
    assert lab.verify("trial").verified
