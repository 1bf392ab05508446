"""The rules of an experiment's life: stages, required sizes and what to do next. No storage."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from stagesvc import limits
from stagesvc.experiments.results import GroupStatus, Observation, Protocol, State, Status
from stagesvc.names import listing, quoted
from stagesvc.number_formatting import size
from stagesvc.stats.question import AnyDecision, AnyPlan
from stagesvc.stats.questions import question_of
from stagesvc.stats.sizes import first_stage_variance
from stagesvc.storage.rows import ObservationRow


class Tally(NamedTuple):
    """All that the rules need to know of a cell: no mean can leak from it."""

    size: int
    variance: float | None


def tally_of(count: int, first_values: Sequence[float], n0: int) -> Tally:
    return Tally(count, first_stage_variance(first_values[:n0]) if count >= n0 else None)


def required_of(tally: Tally, plan: AnyPlan) -> int | None:
    return None if tally.variance is None else question_of(plan).required_size(plan, tally.variance)


def samples_of(rows: Iterable[ObservationRow], cells: int) -> list[list[float]]:
    samples: list[list[float]] = [[] for _ in range(cells)]
    for _, cell, _, value in rows:
        if value is not None:
            samples[cell].append(value)
    return samples


def status_of(
    name: str,
    protocol: Protocol,
    tallies: Sequence[Tally],
    *,
    latest_id: int,
    finalized: bool,
    about: Collection[int] | None = None,
) -> Status:
    """`about` are the cells just changed, so that a change does not repeat others' warnings."""
    plan = protocol.plan
    groups = tuple(
        _group_status(cell, tally, plan, finalized)
        for cell, tally in zip(plan.layout.cells, tallies, strict=True)
    )
    state = _state(groups, finalized)
    concerned = groups if about is None else [groups[cell] for cell in sorted(about)]
    return Status(
        name=name,
        state=state,
        next_step=_next_step(state, groups),
        count=sum(group.count for group in groups),
        latest_id=latest_id,
        groups=groups,
        plan=plan,
        control=protocol.control,
        unit=protocol.unit,
        created_at=protocol.created_at,
        created_by=protocol.created_by,
        warnings=() if finalized else (*_obstacles(groups, plan), *_cautions(concerned, plan)),
    )


def place(
    rows: Iterable[ObservationRow],
    status: Status,
    decision: AnyDecision | None,
    before: Mapping[int, int],
) -> Iterator[Observation]:
    """Give each row its stage. `before` counts each cell's valid observations ahead of the rows."""
    n0 = status.plan.n0 if decision is None else decision.n0
    used = (
        [group.required for group in status.groups]
        if decision is None
        else [group.count for group in decision.groups]
    )
    seen = Counter(before)
    for id, cell, recorded_value, value in rows:
        seen[cell] += value is not None
        yield Observation(
            id=id,
            group=status.groups[cell].name,
            value=value,
            recorded_value=recorded_value,
            stage=None if value is None else 1 if seen[cell] <= n0 else 2,
            surplus=value is not None and seen[cell] > (used[cell] or seen[cell]),
        )


def still_needed(groups: Sequence[GroupStatus]) -> str:
    def amount(group: GroupStatus) -> str:
        return f"{size(group.to_measure)} more" if group.count else f"{group.to_measure:,} values"

    if groups[0].to_measure and len(set(map(amount, groups))) == 1:
        return f"{amount(groups[0])} of each group"
    return listing([f"{amount(each)} of {quoted(each.name)}" for each in groups if each.to_measure])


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


def _group_status(name: str, tally: Tally, plan: AnyPlan, finalized: bool) -> GroupStatus:
    required = required_of(tally, plan)
    shortfall = max((required or plan.n0) - tally.size, 0)
    return GroupStatus(
        name=name,
        count=tally.size,
        required=required,
        remaining=None if required is None else shortfall,
        variance=tally.variance,
        to_measure=0 if finalized else shortfall,
        surplus=0 if required is None else max(tally.size - required, 0),
    )


def _state(groups: Sequence[GroupStatus], finalized: bool) -> State:
    if finalized:
        return "finalized"
    if any(group.required is None for group in groups):
        return "stage_one"
    return "stage_two" if any(group.remaining for group in groups) else "ready"


def _next_step(state: State, groups: Sequence[GroupStatus]) -> str:
    if state == "finalized":
        return "The decision is made, and the experiment takes no more changes."
    if state == "ready":
        return "Every group has its required size. Finalize the experiment to get the verdict."
    if not (needed := still_needed(groups)):
        return "The experiment cannot go on until its constant first stage is mended."
    if any(group.variance is None for group in groups):
        return f"Measure {needed}. A group learns its final size when its first stage is in."
    return f"Measure {needed}."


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
        yield (
            f"Values beyond the required size are kept as surplus ({listing(surplus)}). A "
            "two-stage decision does not use them."
        )
