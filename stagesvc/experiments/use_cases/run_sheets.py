"""The run sheet: the measurements still needed, in random order against drift over time."""

import random
import zlib

from stagesvc.common import limits
from stagesvc.common.names import quoted
from stagesvc.common.number_formatting import size
from stagesvc.errors import ConflictError, LimitError
from stagesvc.experiments.record.course import Course
from stagesvc.experiments.record.lifecycle import archived_error, samples_to_measure
from stagesvc.experiments.record.sample_ids import run_id
from stagesvc.experiments.results import Run, RunSheet, Status


def run_sheet(status: Status, course: Course, seed: int | None) -> RunSheet:
    """Without a seed, the same experiment in the same state gives the same sheet."""
    needed = sum(group.to_measure for group in status.groups)
    if not needed:
        raise ConflictError(f"{quoted(status.name)} has nothing to measure. {status.next_step}")
    if status.archived:
        raise archived_error(status.name)
    if status.count + needed > limits.MAX_OBSERVATIONS:
        raise LimitError(
            f"The sheet would have {size(needed)} rows, past the limit of "
            f"{limits.MAX_OBSERVATIONS:,} observations. Check the units of the plan and of the "
            "data."
        )
    if seed is None:
        seed = zlib.crc32(f"{status.name} {status.created_at} {status.count}".encode())
    rng = random.Random(seed)
    stages = {group.name: 1 if group.required is None else 2 for group in status.groups}
    if status.plan.paired:
        order = _sample_by_sample(status, course, seed, rng)
    else:
        groups = [group.name for group in status.groups for _ in range(group.to_measure)]
        rng.shuffle(groups)
        order = [(group, run_id(status, seed, run)) for run, group in enumerate(groups, 1)]
    return RunSheet(
        name=status.name,
        seed=seed,
        factors=status.plan.factors,
        runs=tuple(Run(group=group, stage=stages[group], sample=id) for group, id in order),
        unit=status.unit,
    )


def _sample_by_sample(
    status: Status, course: Course, seed: int, rng: random.Random
) -> list[tuple[str, str]]:
    """Incomplete samples first, and each sample's groups in an order of its own."""
    names = status.plan.layout.cells
    begun, fresh = samples_to_measure(status.groups[0].required or status.plan.n0, course)
    new = [(run_id(status, seed, run + 1), list(range(len(names)))) for run in range(fresh)]
    return [
        (names[cell], sample)
        for sample, cells in (*begun, *new)
        for cell in rng.sample(cells, len(cells))
    ]
