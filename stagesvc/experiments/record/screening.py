"""Values that look mistyped: as they arrive, and again when a first stage is complete."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from stagesvc.common.names import quoted
from stagesvc.common.number_formatting import exact
from stagesvc.experiments.record.course import values_of
from stagesvc.experiments.results import SuspectValue
from stagesvc.stats.diagnostics.outliers import (
    FALSE_ALARMS_A_SAMPLE,
    Suspect,
    describe_suspect,
    find_suspects,
    judge,
)
from stagesvc.stats.question import AnyPlan
from stagesvc.storage.rows import ObservationRow

_MOST_SUSPECTS_SHOWN = 5
OUT_OF_STEP = "is out of step with the other groups'"


def new_suspects(
    plan: AnyPlan, earlier: Sequence[float], new: Sequence[float], cells: int
) -> list[Suspect]:
    """Among one cell's new values, indexed from the first of them. `cells` have new values."""

    def search(values: Sequence[float]) -> list[Suspect]:
        if len(new) == 1:
            return list(filter(None, [judge(values[-1], values[:-1])]))
        return find_suspects(values, false_alarms=FALSE_ALARMS_A_SAMPLE / cells)

    found = _on_the_scale_analysed(plan, [*earlier, *new], search)
    # The samples of a paired study may differ as much as they like.
    return [
        replace(each, index=each.index - len(earlier))
        for each in found
        if each.index >= len(earlier) and (each.meant is not None or not plan.paired)
    ]


def first_stage_suspects(
    plan: AnyPlan, counted: Mapping[int, Sequence[ObservationRow]]
) -> list[SuspectValue]:
    """An early slip had too few values to be judged by, and it inflates the required size."""
    stages = {cell: rows[: plan.n0] for cell, rows in counted.items() if len(rows) >= plan.n0}
    share = FALSE_ALARMS_A_SAMPLE / plan.layout.size
    if plan.paired:
        return _out_of_step(plan, list(stages.values()), share)
    return [
        flagged(plan, rows[each.index].number, cell, each)
        for cell, rows in stages.items()
        for each in _on_the_scale_analysed(
            plan, _values(rows), lambda values: find_suspects(values, false_alarms=share)
        )
    ]


def flagged(plan: AnyPlan, id: int, cell: int, suspect: Suspect) -> SuspectValue:
    group = plan.layout.cells[cell]
    message = describe_suspect(suspect, group)
    return SuspectValue(id=id, group=group, value=suspect.value, message=message)


def as_warnings(suspects: Sequence[SuspectValue]) -> tuple[str, ...]:
    warnings = [suspect.message for suspect in suspects[:_MOST_SUSPECTS_SHOWN]]
    if more := len(suspects) - len(warnings):
        warnings.append(f"{more:,} more of the new values look unusual.")
    return tuple(warnings)


def _on_the_scale_analysed(
    plan: AnyPlan, values: Sequence[float], search: Callable[[Sequence[float]], list[Suspect]]
) -> list[Suspect]:
    """A skewed sample's large values are no outliers in a study of ratios."""
    found = search(values)
    if not (found and plan.on_log_scale):
        return found
    also_in_logs = {each.index for each in search([math.log(value) for value in values])}
    return [each for each in found if each.index in also_in_logs]


def _out_of_step(
    plan: AnyPlan, stages: Sequence[Sequence[ObservationRow]], false_alarms: float
) -> list[SuspectValue]:
    """Values that are far from what the same sample's other values lead one to expect."""
    table = [_values(rows) for rows in stages]
    if plan.on_log_scale:
        table = [[math.log(value) for value in values] for values in table]
    levels = [math.fsum(sample) / len(table) for sample in zip(*table, strict=True)]
    # Rounding errors must not pass for differences between the samples.
    residuals = [
        [float(f"{x - level:.9g}") for x, level in zip(values, levels, strict=True)]
        for values in table
    ]
    odd = {
        each.index for row in residuals for each in find_suspects(row, false_alarms=false_alarms)
    }
    found = []
    for index in sorted(odd):
        # One wrong value moves all the residuals of its sample, and its own the most.
        sizes = [
            abs(row[index] - (math.fsum(row) - row[index]) / (len(row) - 1)) for row in residuals
        ]
        for rows, size in zip(stages, sizes, strict=True):
            if math.isclose(size, max(sizes), rel_tol=1e-6):
                row, (value,) = rows[index], _values(rows[index : index + 1])
                group = plan.layout.cells[row.cell]
                message = (
                    f"The value {exact(value)} in group {quoted(group)} {OUT_OF_STEP} for sample "
                    f"{quoted(row.sample)}. Check it against the original record."
                )
                found.append(SuspectValue(id=row.number, group=group, value=value, message=message))
    return found


def _values(rows: Sequence[ObservationRow]) -> list[float]:
    return values_of([rows])[0]
