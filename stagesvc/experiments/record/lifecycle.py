"""The rules of an experiment's life: stages, required sizes and what to do next. No storage."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from stagesvc import documents
from stagesvc.common import limits
from stagesvc.common.names import counted, listing, quoted
from stagesvc.common.number_formatting import size
from stagesvc.errors import ConflictError
from stagesvc.experiments.record.arrival import finished_data_advice
from stagesvc.experiments.record.course import Course, Tally
from stagesvc.experiments.results import (
    GroupStatus,
    IncompleteSample,
    Observation,
    Protocol,
    State,
    Status,
)
from stagesvc.stats.question import AnyPlan
from stagesvc.stats.questions import question_of
from stagesvc.storage.rows import ObservationRow

_MOST_INCOMPLETE = 100
_MOST_INCOMPLETE_NAMED = 3
_ARCHIVED = "To go on with the experiment, take it out of the archive."


def archived_error(name: str) -> ConflictError:
    return ConflictError(
        f"{quoted(name)} is archived. To go on with it, take it out of the archive: `stagesvc "
        "archive` with `undo`."
    )


def required_of(tally: Tally, plan: AnyPlan, look: int) -> int | None:
    variance = tally.variance
    return None if variance is None else question_of(plan).required_size(plan, variance, look)


def status_of(
    name: str,
    protocol: Protocol,
    tallies: Sequence[Tally],
    course: Course,
    *,
    latest_id: int,
    archived: bool,
    about: Collection[int] | None = None,
) -> Status:
    """`about` are the cells just changed, so that a change does not repeat others' warnings."""
    plan, finalized = protocol.plan, course.outcome is not None
    groups = group_statuses(plan, tallies, course)
    state = _state(groups, finalized)
    concerned = groups if about is None else [groups[cell] for cell in sorted(about)]
    incomplete = tuple(
        IncompleteSample(sample=sample, missing=tuple(groups[cell].name for cell in cells))
        for sample, cells in course.nearest_complete()[:_MOST_INCOMPLETE]
    )
    warnings = [*_obstacles(groups, plan), *_cautions(concerned, plan)]
    if state == "ready":
        warnings += finished_data_advice(plan, groups)
    return Status(
        name=name,
        state=state,
        next_step=_ARCHIVED
        if archived and not finalized
        else _next_step(state, groups, plan, course),
        count=sum(group.count for group in groups),
        latest_id=latest_id,
        groups=groups,
        plan=plan,
        control=protocol.control,
        unit=protocol.unit,
        created_at=protocol.created_at,
        created_by=protocol.created_by,
        warnings=() if finalized else tuple(warnings),
        look=course.look,
        complete_samples=course.complete if plan.paired else None,
        incomplete_samples=incomplete,
        suspects=() if finalized else tuple(course.suspects),
        objective=protocol.objective,
        archived=archived,
        verdict=course.outcome.verdict if course.outcome else None,
    )


def group_statuses(
    plan: AnyPlan, tallies: Sequence[Tally], course: Course
) -> tuple[GroupStatus, ...]:
    sizes = [required_of(tally, plan, course.look) for tally in tallies]
    if plan.paired:
        begun, fresh = samples_to_measure(sizes[0] or plan.n0, course)
        lacking = Counter(cell for _, cells in begun for cell in cells)
        shortfalls = [lacking[cell] + fresh for cell in range(len(tallies))]
    else:
        shortfalls = [max((n or plan.n0) - t.size, 0) for n, t in zip(sizes, tallies, strict=True)]
    return tuple(
        GroupStatus(
            name=name,
            count=tally.size,
            required=required,
            remaining=None if required is None else shortfall,
            variance=tally.variance,
            to_measure=0 if course.outcome else shortfall,
            surplus=0 if required is None else tally.size + shortfall - required,
        )
        for name, tally, required, shortfall in zip(
            plan.layout.cells, tallies, sizes, shortfalls, strict=True
        )
    )


def samples_to_measure(required: int, course: Course) -> tuple[list[tuple[str, list[int]]], int]:
    """The incomplete samples that a paired study should finish, and how many new ones it needs."""
    needed = max(required - course.complete, 0)
    begun = course.nearest_complete()[:needed]
    return begun, needed - len(begun)


def place(
    rows: Iterable[ObservationRow], status: Status, course: Course, positions: Mapping[int, int]
) -> Iterator[Observation]:
    """Give each row its stage, from its place among its cell's values that count, from 1.

    `positions` lacks a void row, and one of an incomplete sample.
    """
    outcome = course.outcome
    n0 = outcome.n0 if outcome else status.plan.n0
    used = outcome.counts if outcome else [group.required for group in status.groups]
    suspects = {suspect.id for suspect in status.suspects}
    for row in rows:
        position = positions.get(row.number, course.complete + 1)
        is_valid = row.value is not None
        yield Observation(
            id=row.number,
            group=status.groups[row.cell].name,
            value=row.value,
            recorded_value=row.recorded_value,
            stage=None if not is_valid else 1 if position <= n0 else 2,
            surplus=is_valid and position > (used[row.cell] or position),
            sample=row.sample,
            details=details_of(row),
            suspect=row.number in suspects,
        )


def positions_of(
    counted: Sequence[Sequence[ObservationRow]], before: Mapping[int, int]
) -> dict[int, int]:
    """For `place`, by id. `before` counts each cell's valid observations ahead of these."""
    return {
        row.number: position
        for cell, rows in enumerate(counted)
        for position, row in enumerate(rows, before.get(cell, 0) + 1)
    }


def details_of(row: ObservationRow) -> dict[str, str]:
    return documents.decode(row.details, dict[str, str]) if row.details else {}


def still_needed(groups: Sequence[GroupStatus], plan: AnyPlan, course: Course) -> str:
    if plan.paired:
        return _samples_needed(groups, plan, course)

    def amount(group: GroupStatus) -> str:
        return f"{size(group.to_measure)} more" if group.count else f"{group.to_measure:,} values"

    if groups[0].to_measure and len(set(map(amount, groups))) == 1:
        return f"{amount(groups[0])} of each group"
    return listing([f"{amount(each)} of {quoted(each.name)}" for each in groups if each.to_measure])


def _samples_needed(groups: Sequence[GroupStatus], plan: AnyPlan, course: Course) -> str:
    begun, fresh = samples_to_measure(groups[0].required or plan.n0, course)
    parts = [
        f"sample {quoted(sample)} in {listing([quoted(groups[cell].name) for cell in cells])}"
        for sample, cells in begun[:_MOST_INCOMPLETE_NAMED]
    ]
    if others := len(begun) - len(parts):
        parts.append(f"the rest of {counted(others, 'other incomplete sample')}")
    if fresh:
        parts.append(f"{size(fresh)} new sample{'s' * (fresh > 1)}, each once in every group")
    return "; ".join(parts)


def constant_stage_warning(groups: Sequence[GroupStatus], n0: int) -> str | None:
    if not (constant := [quoted(group.name) for group in groups if _is_stuck(group)]):
        return None
    return (
        f"The first {n0:,} values of {listing(constant)} are all equal, so the variance is 0 and "
        "the method cannot size or weight a second stage. The data are kept. If they were rounded, "
        "enter the full readings with `stagesvc correct`. If the instrument is too coarse, "
        "`stagesvc void` them and measure again with a finer one. Otherwise `stagesvc export` "
        "the data and `stagesvc analyze` them with a rank test."
    )


def _is_stuck(group: GroupStatus) -> bool:
    return group.variance is not None and group.required is None


def _state(groups: Sequence[GroupStatus], finalized: bool) -> State:
    if finalized:
        return "finalized"
    if any(group.required is None for group in groups):
        return "stage_one"
    return "stage_two" if any(group.remaining for group in groups) else "ready"


def _next_step(state: State, groups: Sequence[GroupStatus], plan: AnyPlan, course: Course) -> str:
    look = f"look {course.look} of {plan.looks}"
    if state == "finalized":
        return "The decision is made, and the experiment takes no more changes."
    if state == "ready":
        enough = (
            f"The study stops at {look}"
            if plan.looks > 1
            else f"Every group has its required {'samples' if plan.paired else 'size'}"
        )
        return f"{enough}. Finalize the experiment to get the verdict."
    if not (needed := still_needed(groups, plan, course)):
        return "The experiment cannot go on until its constant first stage is mended."
    if any(group.variance is None for group in groups):
        learns = "The study" if plan.paired else "A group"
        which = "next" if plan.looks > 1 else "final"
        return f"Measure {needed}. {learns} learns its {which} size when its first stage is in."
    return f"Measure {needed}, for {look}." if plan.looks > 1 else f"Measure {needed}."


def _obstacles(groups: Sequence[GroupStatus], plan: AnyPlan) -> Iterator[str]:
    if constant := constant_stage_warning(groups, plan.n0):
        yield constant
    if (total := sum(group.required or plan.n0 for group in groups)) > limits.MAX_OBSERVATIONS:
        largest = max(groups, key=lambda group: group.required or 0)
        yield (
            f"The experiment needs {size(total)} observations, past the limit of "
            f"{limits.MAX_OBSERVATIONS:,}. Check that the plan is in the same units "
            f"as the data, and look for a mistyped value in {quoted(largest.name)}. It can still "
            "be finalized with `cut_short`."
        )


def _cautions(groups: Sequence[GroupStatus], plan: AnyPlan) -> Iterator[str]:
    variances = {group.name: group.variance for group in groups if group.variance is not None}
    yield from question_of(plan).cautions(plan, variances)
    if surplus := [
        f"{group.surplus:,} in {quoted(group.name)}" for group in groups if group.surplus
    ]:
        use = (
            "Only a later look would use them"
            if plan.looks > 1
            else "A two-stage decision does not use them"
        )
        yield f"Values beyond the required size are kept as surplus ({listing(surplus)}). {use}."
