"""How far a study has come: its tallies, its look and its complete samples.

The ledger keeps these beside the experiment and brings them up to date as values arrive, so that
`log` and `status` need not read the observations. `settle` works them out from the beginning.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from stagesvc.experiments.results import SuspectValue
from stagesvc.stats.question import AnyDecision, AnyPlan, Verdict
from stagesvc.stats.questions import question_of
from stagesvc.storage.rows import ObservationRow


class Tally(NamedTuple):
    """All that the rules need to know of a cell: no mean can leak from it."""

    size: int
    variance: float | None


@dataclass(frozen=True)
class Outcome:
    """What lists and pages need of a decision, which can be large."""

    verdict: Verdict
    n0: int
    counts: tuple[int, ...]

    @classmethod
    def of(cls, decision: AnyDecision) -> "Outcome":
        return cls(decision.verdict, decision.n0, tuple(each.count for each in decision.groups))


@dataclass
class Course:
    look: int = 1
    complete: int = 0
    """Samples, in a paired study."""
    missing: dict[str, list[int]] = field(default_factory=dict)
    """For each incomplete sample, the cells that lack it."""
    suspects: list[SuspectValue] = field(default_factory=list)
    outcome: Outcome | None = None

    def add(self, sample: str, cell: int, cells: int) -> bool:
        """Count a value of a paired study, and say whether that completes its sample."""
        lacking = self.missing.setdefault(sample, list(range(cells)))
        lacking.remove(cell)
        if not lacking:
            del self.missing[sample]
            self.complete += 1
        return not lacking

    def nearest_complete(self) -> list[tuple[str, list[int]]]:
        return sorted(self.missing.items(), key=lambda sample: len(sample[1]))


class Settled(NamedTuple):
    tallies: list[Tally]
    course: Course
    counted: list[list[ObservationRow]]
    """Each cell's observations in the order in which they count."""


def settle(plan: AnyPlan, rows: Iterable[ObservationRow]) -> Settled:
    course, counted = count_in_order(plan, rows)
    question, samples = question_of(plan), values_of(counted)
    full = [cell for cell, values in enumerate(samples) if len(values) >= plan.n0]
    first_stages = [samples[cell][: plan.n0] for cell in full]
    variances = dict(zip(full, question.variances(plan, first_stages) if full else (), strict=True))
    if plan.looks > 1 and len(full) == len(samples):
        course.look = question.look_reached(plan, samples)
    sizes = [len(values) + len(course.missing) for values in samples]
    for lacking in course.missing.values():
        for cell in lacking:
            sizes[cell] -= 1
    return Settled([Tally(n, variances.get(cell)) for cell, n in enumerate(sizes)], course, counted)


def count_in_order(
    plan: AnyPlan, rows: Iterable[ObservationRow]
) -> tuple[Course, list[list[ObservationRow]]]:
    """A paired study's samples count as they become complete, so no late value alters stage one."""
    cells = plan.layout.size
    course, waiting = Course(), dict[str, list[ObservationRow]]()
    counted: list[list[ObservationRow]] = [[] for _ in range(cells)]
    for row in rows:
        if row.value is None:
            continue
        if not plan.paired:
            counted[row.cell].append(row)
            continue
        waiting.setdefault(sample := str(row.sample), []).append(row)
        if course.add(sample, row.cell, cells):
            for each in waiting.pop(sample):
                counted[each.cell].append(each)
    return course, counted


def values_of(counted: Sequence[Sequence[ObservationRow]]) -> list[list[float]]:
    return [[row.value for row in rows if row.value is not None] for rows in counted]
