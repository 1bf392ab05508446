"""The run sheet: the measurements still needed, in random order against drift over time."""

import random
import zlib

from stagesvc import limits
from stagesvc.errors import ConflictError, LimitError
from stagesvc.experiments.results import Run, RunSheet, Status
from stagesvc.names import quoted
from stagesvc.number_formatting import size


def run_sheet(status: Status, seed: int | None) -> RunSheet:
    """Without a seed, the same experiment in the same state gives the same sheet."""
    needed = sum(group.to_measure for group in status.groups)
    if not needed:
        raise ConflictError(f"{quoted(status.name)} has nothing to measure. {status.next_step}")
    if status.count + needed > limits.MAX_OBSERVATIONS:
        raise LimitError(
            f"The sheet would have {size(needed)} rows, past the limit of "
            f"{limits.MAX_OBSERVATIONS:,} observations. Check the units of δ* and of the data."
        )
    if seed is None:
        seed = zlib.crc32(f"{status.name} {status.created_at} {status.count}".encode())
    runs: list[Run] = []
    for group in status.groups:
        runs += [Run(group=group.name, stage=1 if group.required is None else 2)] * group.to_measure
    random.Random(seed).shuffle(runs)
    return RunSheet(name=status.name, seed=seed, factors=status.plan.factors, runs=tuple(runs))
