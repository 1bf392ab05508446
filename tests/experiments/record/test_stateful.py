"""Random lives of an experiment, against a model that is a plain list."""

import math
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from stagesvc import ConflictError, InputError, connect

N0, Z = 3, 0.97
groups = st.sampled_from("AB")
values = st.integers(-6, 6).map(lambda quarters: quarters / 4)


class Life(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.lab = connect(Path(self.folder.name) / "lab.db")
        self.name = "life"
        self.lab.create(self.name, groups=["A", "B"], n0=N0, delta=0.5, delta_star=2, z=Z)
        self.rows = []  # [group, value], the value None once void
        self.entries = 1
        self.decision = None

    def teardown(self):
        self.lab.close()
        self.folder.cleanup()

    def sample(self, group):
        return [value for name, value in self.rows if name == group and value is not None]

    def required(self, group):
        first = self.sample(group)[:N0]
        if len(first) < N0 or len(set(first)) == 1:
            return None
        return max(N0 + 1, math.floor(statistics.variance(first) / Z) + 1)

    def is_ready(self):
        return all(len(self.sample(group)) >= (self.required(group) or math.inf) for group in "AB")

    def write(self, action, allowed=True):
        if self.decision or not allowed:
            with pytest.raises(ConflictError):
                action()
            return False
        action()
        self.entries += 1
        return True

    @rule(group=groups, new=st.lists(values, min_size=1, max_size=5))
    def log(self, group, new):
        if self.write(lambda: self.lab.log(self.name, group, new)):
            self.rows += [[group, value] for value in new]

    @rule(new=st.lists(st.tuples(groups, values), min_size=1, max_size=8))
    def import_a_file(self, new):
        file = "group,value\n" + "".join(f"{group},{value}\n" for group, value in new)
        if self.write(lambda: self.lab.import_file(self.name, file.encode(), append=True)):
            self.rows += map(list, new)

    @rule(value=values)
    def log_a_bad_batch(self, value):
        with pytest.raises((InputError, ConflictError)):
            self.lab.record(self.name, [("A", value), ("C", value)])

    @precondition(lambda self: self.rows)
    @rule(pick=st.integers(0, 100), value=st.none() | values)
    def amend(self, pick, value):
        id = pick % len(self.rows) + 1
        row = self.rows[id - 1]
        if self.write(
            lambda: (
                self.lab.void(self.name, id, reason="why")
                if value is None
                else self.lab.correct(self.name, id, value, reason="why")
            ),
            allowed=row[1] not in (None, value),
        ):
            row[1] = value

    @rule(cut_short=st.booleans())
    def finalize(self, cut_short):
        def action():
            self.decision = self.lab.finalize(self.name, cut_short=cut_short)

        if self.decision:
            assert self.lab.finalize(self.name, cut_short=cut_short) == self.decision
            return
        n0 = min(N0, *(len(self.sample(group)) - 1 for group in "AB"))
        can_cut = n0 >= 2 and all(len(set(self.sample(group)[:n0])) > 1 for group in "AB")
        if self.write(action, allowed=self.is_ready() or (cut_short and can_cut)):
            assert (self.decision.procedure == "two_stage") == self.is_ready()
            assert self.lab.verify(self.name).verified

    @rule()
    def move_to_a_restored_copy(self):
        self.name = self.lab.restore(self.lab.export(self.name), name=self.name + "+").name
        self.entries += 1
        self.decision = self.decision and replace(self.decision, name=self.name)

    @invariant()
    def the_service_agrees_with_the_model(self):
        status = self.lab.status(self.name)
        assert [(group.count, group.required) for group in status.groups] == [
            (len(self.sample(group)), self.required(group)) for group in "AB"
        ]
        waiting = "stage_two" if all(map(self.required, "AB")) else "stage_one"
        assert status.state == (
            "finalized" if self.decision else "ready" if self.is_ready() else waiting
        )
        stored = self.lab.observations(self.name).observations
        assert [[each.group, each.value] for each in stored] == self.rows
        assert len(self.lab.history(self.name).entries) == self.entries


TestLife = Life.TestCase
TestLife.settings = settings(max_examples=25, stateful_step_count=20)
