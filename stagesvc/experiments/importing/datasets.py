"""Importing a file that has been read."""

import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from stagesvc.documents import fields_of
from stagesvc.errors import ConflictError, FileError, LimitError
from stagesvc.experiments.archive import Source
from stagesvc.experiments.importing.alignment import Found
from stagesvc.experiments.importing.repeats import Recognition
from stagesvc.experiments.importing.stored_values import StoredValues
from stagesvc.experiments.inputs import reading_notes
from stagesvc.experiments.record.ledger import Ledger
from stagesvc.experiments.record.recording import screen
from stagesvc.experiments.results import ImportedGroup, ImportReceipt
from stagesvc.files.dataset import Column, Dataset
from stagesvc.files.findings import in_rows
from stagesvc.names import quoted
from stagesvc.progress import Progress
from stagesvc.stats.question import Request
from stagesvc.storage.observations import BATCH
from stagesvc.storage.rows import ObservationRow

_VALUES_SHOWN = 5


@dataclass(frozen=True)
class _Part:
    """One cell's column, with the id of each value; 0 while it has none."""

    column: Column
    ids: NDArray[np.int64]
    new: NDArray[np.intp]
    """The positions of the values to add."""

    @property
    def new_values(self) -> NDArray[np.float64]:
        return np.asarray(self.column.values)[self.new]


def import_dataset(
    ledger: Ledger, actor: str, dataset: Dataset, request: Request, progress: Progress
) -> ImportReceipt:
    ledger.refuse_if_finalized()
    columns, dry_run = dataset.columns, request["dry_run"]
    file = Source(
        number=ledger.row.last_entry + 1,
        filename=request.get("filename"),
        sheet=dataset.reading.sheet,
        stage=_common_stage(columns),
        places=(),
    )
    recognition = None if request["append"] else _recognise(ledger, columns, file)
    stored: Sequence[Found] = recognition.places if recognition else [{} for _ in columns]
    parts = list(map(_part, columns, stored))
    refusal = None
    try:
        if recognition and request["sync"]:
            recognition.refuse_changes()
        elif recognition:
            recognition.refuse_repeat()
        ledger.refuse_if_full(sum(len(part.new) for part in parts))
        _check_stages(ledger, parts)
    except (ConflictError, FileError, LimitError) as error:
        if not dry_run:
            raise
        refusal = error.message

    counts = [0 if refusal else len(part.new) for part in parts]
    new = {cell: part.new_values for cell, part in enumerate(parts) if counts[cell]}
    suspects = screen(ledger, {cell: array("d", values.tobytes()) for cell, values in new.items()})
    notes = recognition.notes(request["sync"]) if recognition and not refusal else ()
    warnings = (*reading_notes(dataset.reading), *notes, *suspects)
    entry = None
    if new and not dry_run:
        first_id = ledger.row.last_observation + 1
        ledger.append(_numbered(parts, first_id, progress), {cell: counts[cell] for cell in new})
        entry = ledger.note(
            "imported",
            actor,
            first_id=first_id,
            last_id=ledger.row.last_observation,
            filename=file.filename,
        )
        continued = recognition.continued if recognition else None
        places = tuple(tuple(part.ids.tolist()) for part in parts)
        ledger.keep_source(replace(file, number=(continued or file).number, places=places))

    status = ledger.status()
    return ImportReceipt(
        **{**fields_of(status), "warnings": warnings + status.warnings},
        added=sum(counts),
        first_id=entry.first_id if entry else None,
        last_id=entry.last_id if entry else None,
        dry_run=dry_run,
        missing=dataset.reading.missing,
        already_stored=sum(map(len, stored)),
        imported=tuple(
            ImportedGroup(
                name=column.name,
                added=count,
                already_stored=len(found),
                first_values=tuple(islice(filter(math.isfinite, column.values), _VALUES_SHOWN)),
            )
            for column, count, found in zip(columns, counts, stored, strict=True)
        ),
        reading=dataset.reading,
        refusal=refusal,
    )


def _recognise(ledger: Ledger, columns: Sequence[Column], file: Source) -> Recognition | None:
    if not ledger.row.last_observation:
        return None
    stored = StoredValues(ledger.rows(), ledger.amendments(), ledger.sources(), len(columns))
    return Recognition(stored, columns, file)


def _common_stage(columns: Sequence[Column]) -> int | None:
    stages = {stage for column in columns for stage in set(column.stages)}
    return (stages.pop() or None) if len(stages) == 1 else None


def _part(column: Column, places: Found) -> _Part:
    ids = np.zeros(len(column.values), dtype=np.int64)
    ids[list(places)] = list(places.values())
    return _Part(column, ids, np.flatnonzero((ids == 0) & ~np.isnan(column.values)))


def _check_stages(ledger: Ledger, parts: Sequence[_Part]) -> None:
    n0 = ledger.plan.n0
    for part, tally in zip(parts, ledger.tallies, strict=True):
        claimed = np.asarray(part.column.stages)[part.new]
        actual = np.where(tally.size + np.arange(len(part.new)) < n0, 1, 2)
        if len(wrong := np.flatnonzero((claimed != 0) & (claimed != actual))):
            rows = [part.column.rows[position] for position in part.new[wrong]]
            first = int(wrong[0])
            raise FileError(
                f"The stage column conflicts with the order of the rows in "
                f"{quoted(part.column.name)}, at {in_rows(rows)}. Row "
                f"{rows[0]} says stage {claimed[first]}, but it would be the group's value number "
                f"{tally.size + first + 1:,}, and stage one is the first {n0:,}. Nothing was "
                "added. Put the rows in the order of measurement, or use `ignore_stage`.",
                field="ignore_stage",
            )


def _numbered(
    parts: Sequence[_Part], first_id: int, progress: Progress
) -> Iterator[ObservationRow]:
    """The new rows in the file's order. Each part learns the ids that its values get."""
    cells = np.repeat(np.arange(len(parts)), [len(part.new) for part in parts])
    values = np.concatenate([part.new_values for part in parts])
    # Rows that go backwards within a group, should a format allow it, must not reorder it.
    rows = [np.maximum.accumulate(np.asarray(part.column.rows)[part.new]) for part in parts]
    order = np.argsort(np.concatenate(rows), kind="stable")
    ids = np.empty_like(order)
    ids[order] = np.arange(first_id, first_id + len(order))
    start = 0
    for part in parts:
        part.ids[part.new] = ids[start : start + len(part.new)]
        start += len(part.new)
    for start in range(0, len(order), BATCH):
        batch = order[start : start + BATCH]
        listed = values[batch].tolist()
        yield from map(ObservationRow, ids[batch].tolist(), cells[batch].tolist(), listed, listed)
        progress(start + len(batch), len(order))
