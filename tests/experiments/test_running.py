"""`run` measures what the study asks for, in an order that the values cannot affect."""

import itertools
import math
import random
import threading
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

from stagesvc import ConflictError, InputError, LimitError

SPREAD = {"groups": ["A", "B", "C"], "n0": 5, "delta": 0.5, "delta_star": 2, "z": 0.3}
WITHIN = {"groups": ["A", "B", "C"], "n0": 6, "within": 2}
SD = {"A": 0.5, "B": 1, "C": 3}


def instrument(seed=1, shift=0):
    rng = random.Random(seed)
    return lambda group: rng.gauss(shift * (group == "C"), SD[group])


def anywhere(group):
    return random.SystemRandom().gauss(0, SD[group] / 3)


def stored(lab, name):
    return [(each.group, each.value) for each in lab.observations(name).observations]


@pytest.mark.parametrize("design", [SPREAD, WITHIN], ids=["spread", "within"])
def test_it_takes_just_the_required_sizes_and_decides(service, name, design):
    service.create(name, **design)
    steps = []
    decision = service.run(name, instrument(), seed=1, progress=lambda *step: steps.append(step))
    status = service.status(name)
    assert [g.count for g in status.groups] == [g.required for g in status.groups]
    assert steps[-1] == (status.count, status.count) and status.count > 3 * design["n0"]
    assert not decision.cut_short and service.verify(name).verified
    assert service.run(name, pytest.fail) == decision


def test_the_order_is_seeded_and_every_round_has_every_group(lab):
    orders = []
    for name, seed in enumerate((1, 1, 2)):
        lab.create(str(name), **SPREAD)
        lab.run(str(name), instrument(), seed=seed)
        orders.append([group for group, _ in stored(lab, str(name))][:15])
    assert orders[0] == orders[1] != orders[2]
    assert all(sorted(orders[0][at : at + 3]) == ["A", "B", "C"] for at in range(0, 15, 3))


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ZeroDivisionError])
def test_a_stop_loses_nothing_and_running_again_carries_on(lab, failure):
    lab.create("study", **SPREAD)
    taken, read = [], instrument()

    def measure(group):
        if len(taken) == 8:
            raise failure
        taken.append((group, read(group)))
        return taken[-1][1]

    with pytest.raises(failure):
        lab.run("study", measure)
    assert stored(lab, "study") == taken
    lab.run("study", read)
    assert stored(lab, "study")[:8] == taken
    assert not any(group.surplus for group in lab.status("study").groups)


def test_values_are_stored_in_the_order_started_though_they_finish_in_reverse(lab):
    lab.create("study", **SPREAD | {"z": 1000})
    finished = [threading.Event() for _ in range(19)]

    class Numbering(ThreadPoolExecutor):
        numbers = itertools.count()

        def submit(self, function, group):
            return super().submit(function, next(self.numbers))

    def measure(number):
        assert number % 3 == 2 or finished[number + 1].wait(30)
        finished[number].set()
        return number

    with Numbering(3) as pool:
        lab.run("study", measure, executor=pool)
    assert [value for _, value in stored(lab, "study")] == list(range(18))


def test_a_failure_keeps_what_was_under_way_beside_it(lab):
    lab.create("study", **SPREAD)
    together = threading.Barrier(3, timeout=30)

    def measure(group):
        together.wait()
        return 1 / (group != "B")

    class FirstRoundOnly(ThreadPoolExecutor):
        numbers = itertools.count()

        def submit(self, function, group):
            return super().submit(function if next(self.numbers) < 3 else int, group)

    with FirstRoundOnly(3) as pool, pytest.raises(ZeroDivisionError):
        lab.run("study", measure, executor=pool, jobs=3)
    assert sorted(stored(lab, "study")) == [("A", 1), ("C", 1)]


def test_other_processes_can_measure(lab):
    lab.create("study", **SPREAD)
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        assert not lab.run("study", anywhere, executor=pool).cut_short


@pytest.mark.parametrize("design", [SPREAD, WITHIN], ids=["spread", "within"])
def test_a_budget_is_divided_as_status_advises_and_then_cuts_short(lab, design):
    first_stage = 3 * design["n0"]
    for name in ("study", "twin"):
        lab.create(name, **design)
    decision = lab.run("study", instrument(), budget=first_stage + 6, seed=1)
    lab.record("twin", stored(lab, "study")[:first_stage])
    advice = lab.status("twin", budget=6).allocation.groups
    later = Counter(group for group, _ in stored(lab, "study")[first_stage:])
    assert later == Counter({share.name: share.additional for share in advice})
    assert decision.cut_short and "budget" in decision.reason


def test_a_budget_below_stage_one_is_shared_evenly(lab):
    lab.create("study", **WITHIN)
    assert lab.run("study", instrument(), budget=12).n0 == 4


def test_each_round_of_a_paired_study_is_a_sample(lab):
    lab.create("study", **WITHIN, paired=True)
    lab.log("study", "A", 20.5, sample="2")
    read = instrument()
    lab.run("study", lambda group, sample: 10 * int(sample) + read(group), seed=1)
    observations = lab.observations("study").observations
    rounds = [observations[at : at + 3] for at in range(0, len(observations), 3)]
    assert [{each.sample for each in round} for round in rounds[:3]] == [{"2"}, {"1"}, {"3"}]
    assert all({each.group for each in round} == set("ABC") for round in rounds)
    assert len(rounds) == lab.status("study").groups[0].required


def test_a_paired_budget_buys_whole_samples(lab):
    lab.create("study", **WITHIN, paired=True)
    read = instrument()
    assert lab.run("study", lambda group, _: read(group), budget=23, seed=1).cut_short
    assert lab.status("study").count == 21


def test_it_stops_at_the_first_decisive_look(lab):
    for name, looks in (("one", 1), ("three", 3)):
        lab.create(name, **WITHIN, looks=looks)
        decision = lab.run(name, instrument(shift=10), seed=1)
    assert (decision.verdict, decision.look) == ("different", 1)
    assert lab.status("three").count < lab.status("one").count


@pytest.mark.parametrize(
    ("measure", "keywords", "error", "message"),
    [
        (lambda _: math.nan, {}, InputError, "finite"),
        (lambda _: None, {}, InputError, "must be a number"),
        (lambda _: 1.0, {}, ConflictError, "all equal"),
        (lambda _: random.gauss(0, 1e9), {}, LimitError, "`budget`"),
        (3, {}, InputError, "function"),
        (abs, {"budget": 0}, LimitError, "`budget`"),
        (abs, {"jobs": 0}, LimitError, "`jobs`"),
    ],
)
def test_what_cannot_go_on_says_why_and_decides_nothing(lab, measure, keywords, error, message):
    lab.create("study", **SPREAD)
    with pytest.raises(error, match=message):
        lab.run("study", measure, **keywords)
    assert lab.status("study").state != "finalized"


def test_a_budget_too_small_for_any_decision_is_not_spent(lab):
    lab.create("study", groups=["A", "B"], within=1, n0=5)
    with pytest.raises(InputError, match="4 or more"):
        lab.run("study", instrument(), budget=3)
    assert lab.status("study").count == 0
    assert lab.run("study", instrument(), budget=4).n0 == 2


def test_a_wild_value_is_pointed_out_once_before_it_costs_a_large_second_stage(lab, caplog):
    lab.create("study", groups=["A", "B"], within=0.3, n0=10)
    readings = (103.1 if n == 3 else 10 + n % 7 / 10 for n in itertools.count())
    lab.run("study", lambda _: next(readings), budget=30, seed=1)
    (message,) = caplog.messages
    assert "103.1" in message and "(id 4)" in message
