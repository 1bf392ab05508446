"""Which of a file's rows does the experiment hold already, by their sample ids?"""

import math
from collections import defaultdict
from collections.abc import Sequence

from stagesvc.common.names import quoted
from stagesvc.common.number_formatting import exact
from stagesvc.errors import ConflictError
from stagesvc.experiments.importing.alignment import Found
from stagesvc.experiments.importing.stored_values import StoredValues
from stagesvc.experiments.record.sample_ids import export_id, is_made_up
from stagesvc.experiments.results import Protocol
from stagesvc.files.dataset import Column


def identify(stored: StoredValues, columns: Sequence[Column], protocol: Protocol) -> list[Found]:
    """The rows that are stored. One whose value has changed is refused."""
    unclaimed = [_by_sample(stored, ids, protocol) for ids in stored.whole.places]
    places: list[Found] = [{} for _ in columns]
    others: list[tuple[int, int, str]] = []
    for cell, column in enumerate(columns):
        for position, sample in enumerate(column.samples or ()):
            if sample is None or math.isnan(value := column.values[position]):
                continue
            ids = unclaimed[cell].get(sample, [])
            if id := next((id for id in ids if stored.has_value(id, value)), None):
                ids.remove(id)
                places[cell][position] = id
            else:
                others.append((cell, position, sample))
    for cell, position, sample in others:
        # One of our own ids stands for one row, whichever group that row now names.
        anywhere = not protocol.plan.paired and is_made_up(sample)
        for home in range(len(columns)) if anywhere else [cell]:
            for id in unclaimed[home].get(sample, ()):
                if not stored.is_void(id):
                    raise _changed(stored, id, columns[home].name, columns[cell], position, sample)
    return places


def _by_sample(
    stored: StoredValues, ids: Sequence[int], protocol: Protocol
) -> dict[str, list[int]]:
    found = defaultdict(list)
    for id in ids:
        found[stored.samples.get(id) or export_id(protocol, id, stored.recorded[id])].append(id)
    return found


def _changed(
    stored: StoredValues, id: int, group: str, column: Column, position: int, sample: str
) -> ConflictError:
    is_moved = group != column.name
    remedy = f"`stagesvc {'void' if is_moved else 'correct'}`"
    return ConflictError(
        f"Row {column.rows[position]} has {exact(column.values[position])} for sample "
        f"{quoted(sample)} in {quoted(column.name)}, but that sample is stored as observation "
        f"{id}, "
        f"{exact(stored.value(id))}{f' in {quoted(group)}' * is_moved}. Nothing was added. If the "
        f"file is right, use {remedy} on that observation and import again. If these are other "
        "samples, give them ids of their own.",
        field="sample_column",
    )
