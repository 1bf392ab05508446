"""Taking an experiment to its decision, with a function that measures."""

import logging
import random
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import count, islice
from typing import TYPE_CHECKING, NamedTuple

from stagesvc.common import checks, limits
from stagesvc.common.names import counted, listing, quoted
from stagesvc.common.number_formatting import exact, size
from stagesvc.common.progress import Progress
from stagesvc.errors import ConflictError, InputError, LimitError
from stagesvc.experiments.record.lifecycle import archived_error
from stagesvc.experiments.results import Status
from stagesvc.stats.question import AnyDecision
from stagesvc.stats.questions import question_of

if TYPE_CHECKING:
    from stagesvc.experiments.interface import Service


_JOBS_FOR_AN_EXECUTOR = 64
_MOST_JOBS = 10_000


class Task(NamedTuple):
    """One measurement to take."""

    group: str
    sample: str
    """In a study that is not paired, the id that the observation is due to get."""


@dataclass(kw_only=True)
class Runner:
    """The arguments are those of `Service.run`."""

    lab: "Service"
    name: str
    measure: Callable[..., float]
    takes_sample: bool
    """Whether `measure` is given the sample after the group."""
    budget: int | None
    executor: Executor | None = None
    jobs: int | None
    seed: int | None
    progress: Progress
    warn: Callable[[str], None] = logging.getLogger("stagesvc").warning
    stored: int = 0
    _pointed_out: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        if not callable(self.measure):
            raise InputError("`measure` must be a function of the group.", field="measure")
        if self.budget is not None:
            checks.whole(self.budget, "budget", 1, limits.MAX_OBSERVATIONS)
        if self.jobs is not None:
            checks.whole(self.jobs, "jobs", 1, _MOST_JOBS)
        if self.seed is not None:
            checks.seed(self.seed)

    def run(self) -> AnyDecision:
        if self.executor is not None or self.jobs in (None, 1):
            return self._run()
        self.executor = ThreadPoolExecutor(self.jobs)
        try:
            return self._run()
        finally:
            self.executor.shutdown(wait=False)

    def _run(self) -> AnyDecision:
        while (status := self.lab.status(self.name)).state in ("stage_one", "stage_two"):
            if status.archived:
                raise archived_error(status.name)
            self._refuse_a_futile_budget(status)
            if not (tasks := self._next_tasks(status)):
                reason = f"The budget of {counted(self.budget or 0, 'measurement')} ran out."
                return self.lab.finalize(self.name, cut_short=True, reason=reason)
            self._point_out_suspects(status, len(tasks))
            total = self.stored + len(tasks)
            self.progress(self.stored, total)
            for task, value in self._in_starting_order(tasks):
                self._store(task, value, status.plan.paired)
                self.progress(self.stored, total)
        return self.lab.finalize(self.name)

    def _refuse_a_futile_budget(self, status: Status) -> None:
        fewest = question_of(status.plan).fewest_values
        lacking = sum(max(fewest - group.count, 0) for group in status.groups)
        if self.budget is not None and not self.stored and self.budget < lacking:
            raise InputError(
                f"A decision needs at least {fewest} values in every group, so `budget` must be "
                f"{lacking:,} or more. Nothing was measured.",
                field="budget",
            )

    def _point_out_suspects(self, status: Status, to_measure: int) -> None:
        """The run goes on, since a slow round of a benchmark is no mistake."""
        if new := [each for each in status.suspects if each.id not in self._pointed_out]:
            self._pointed_out |= {each.id for each in new}
            values = [f"{exact(s.value)} in {quoted(s.group)} (id {s.id})" for s in new]
            self.warn(
                f"Far from the other values: {listing(values)}. The study now takes {to_measure:,} "
                "more, and one wrong value in stage one can inflate that greatly. If that is so, "
                "interrupt the run, use `stagesvc void`, and run again."
            )

    def _next_tasks(self, status: Status) -> list[Task]:
        """The rest of this stage or look, as far as the budget goes."""
        left = limits.MAX_OBSERVATIONS - status.latest_id
        wanted = [group.to_measure for group in status.groups]
        if any(group.variance is not None and group.required is None for group in status.groups):
            raise ConflictError(f"{quoted(status.name)} cannot go on. {status.warnings[0]}")
        if self.budget is not None:
            left = min(left, self.budget - self.stored)
        elif sum(wanted) > left:
            raise LimitError(
                f"The study needs {size(sum(wanted))} more measurements, past the limit of "
                f"{limits.MAX_OBSERVATIONS:,}. Check the units of the plan and of the values, or "
                "give a `budget`."
            )
        start = (status.created_at, status.name) if self.seed is None else self.seed
        rng = random.Random(f"{start} {status.latest_id}")
        if status.plan.paired:
            return list(self._whole_samples(status, left, rng))
        if status.state == "stage_one":
            wanted = [max(status.plan.n0 - group.count, 0) for group in status.groups]
        elif sum(wanted) > left:
            shares = self.lab.status(self.name, budget=left).allocation
            wanted = [share.additional for share in shares.groups] if shares else []
        # Each group's turns are spread evenly over the stage, so that drift favours none.
        turns = sorted(
            ((turn + rng.random()) / many, group.name)
            for group, many in zip(status.groups, wanted, strict=True)
            for turn in range(many)
        )
        return [
            Task(group, str(id)) for id, (_, group) in enumerate(turns[:left], status.latest_id + 1)
        ]

    def _whole_samples(self, status: Status, left: int, rng: random.Random) -> Iterator[Task]:
        """Incomplete samples first, then new ones numbered from 1, each in an order of its own."""
        groups, taken = status.plan.layout.cells, set(self._sample_ids())
        fresh = ((str(number), groups) for number in count(1) if str(number) not in taken)
        begun = iter([(each.sample, each.missing) for each in status.incomplete_samples])
        required = status.groups[0].required or status.plan.n0
        for _ in range(required - (status.complete_samples or 0)):
            sample, missing = next(begun, None) or next(fresh)
            if (left := left - len(missing)) < 0:
                return
            yield from (Task(group, sample) for group in rng.sample(missing, len(missing)))

    def _sample_ids(self) -> Iterator[str | None]:
        after: int | None = 0
        while after is not None:
            page = self.lab.observations(self.name, after=after, limit=limits.MAX_PAGE)
            yield from (each.sample for each in page.observations)
            after = page.next

    def _in_starting_order(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, float]]:
        """The order of finishing depends on the values, so it must not decide which ones count."""
        calls = ((task, task if self.takes_sample else task[:1]) for task in tasks)
        if self.executor is None:
            yield from ((task, self.measure(*arguments)) for task, arguments in calls)
            return
        started: deque[tuple[Task, Future[float]]] = deque()
        try:
            while True:
                for task, arguments in islice(
                    calls, (self.jobs or _JOBS_FOR_AN_EXECUTOR) - len(started)
                ):
                    started.append((task, self.executor.submit(self.measure, *arguments)))
                if not started:
                    return
                task, future = started.popleft()
                if (failure := future.exception()) is None:
                    yield task, future.result()
                    continue
                # What is under way is paid for: wait for all of it, and keep it.
                for task, future in [each for each in started if not each[1].cancel()]:
                    if future.exception() is None:
                        yield task, future.result()
                raise failure
        finally:
            for _, future in started:
                future.cancel()

    def _store(self, task: Task, value: float, paired: bool) -> None:
        observation = {
            "group": task.group,
            "value": value,
            "sample": task.sample if paired else None,
        }
        key = uuid.uuid4().hex
        try:
            self.lab.record(self.name, [observation], idempotency_key=key)
        except KeyboardInterrupt:  # the value is measured; with its key it is stored just once
            self.lab.record(self.name, [observation], idempotency_key=key)
            raise
        self.stored += 1
