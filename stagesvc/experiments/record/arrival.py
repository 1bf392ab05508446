"""Data that may have been finished before their plan, and where to take them instead."""

from collections.abc import Iterable, Iterator, Sequence

from stagesvc.experiments.record.history import ids_of
from stagesvc.experiments.results import Entry, GroupStatus
from stagesvc.stats.question import AnyPlan
from stagesvc.stats.questions import question_of
from stagesvc.storage.rows import ObservationRow

_MUCH_SURPLUS = 0.25  # of all the values


def arrived_at_once(entries: Iterable[Entry], cells: Sequence[Sequence[ObservationRow]]) -> bool:
    """Whether one entry brought the whole of each group, with no pause between its stages."""
    batches = [ids_of(entry) for entry in entries]
    return all(
        rows and any(all(row.number in ids for row in rows) for ids in batches) for rows in cells
    )


def finished_data_advice(plan: AnyPlan, groups: Sequence[GroupStatus]) -> Iterator[str]:
    count, surplus = sum(each.count for each in groups), sum(each.surplus for each in groups)
    if surplus and surplus >= _MUCH_SURPLUS * count:
        yield (
            f"This plan uses only {count - surplus:,} of the {count:,} values. For data that were "
            "finished before any plan, `stagesvc analyze` and `stagesvc compare` use them all; "
            f"`stagesvc analyze` with `test='{question_of(plan).test}'` asks this study's question."
        )
