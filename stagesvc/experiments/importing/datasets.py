"""Importing a file that has been read."""

import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from stagesvc import documents
from stagesvc.common.names import quoted
from stagesvc.common.progress import Progress
from stagesvc.documents import fields_of
from stagesvc.errors import ConflictError, FileError, InputError
from stagesvc.experiments.archive import Source
from stagesvc.experiments.importing.alignment import Found
from stagesvc.experiments.importing.identity import identify
from stagesvc.experiments.importing.repeats import Recognition
from stagesvc.experiments.importing.returned_sheets import if_another_studys, turns
from stagesvc.experiments.importing.stored_values import StoredValues
from stagesvc.experiments.inputs import reading_notes
from stagesvc.experiments.record.ledger import Ledger
from stagesvc.experiments.record.sample_ids import is_of_a_row, row_id
from stagesvc.experiments.record.screening import as_warnings, flagged
from stagesvc.experiments.record.transactions import Change
from stagesvc.experiments.results import ImportedGroup, ImportReceipt
from stagesvc.experiments.use_cases.recording import check_samples, refuse_unless_positive, screen
from stagesvc.files.dataset import Column, Dataset
from stagesvc.files.findings import in_rows
from stagesvc.stats.question import Request
from stagesvc.storage import observations
from stagesvc.storage.observations import BATCH
from stagesvc.storage.rows import ObservationRow

_VALUES_SHOWN = 5


@dataclass(frozen=True)
class _Part:
    """One cell's column, with the id of each value; 0 while it has none."""

    column: Column
    ids: NDArray[np.int64]
    new: NDArray[np.intp]
    """The positions of the values to add, in the order in which to add them."""
    turns: NDArray[np.int64]
    """Of those values, among all the file's."""

    @property
    def new_values(self) -> NDArray[np.float64]:
        return np.asarray(self.column.values)[self.new]


def prepare_import(
    ledger: Ledger, actor: str, dataset: Dataset, request: Request, progress: Progress
) -> Change[ImportReceipt]:
    """Compare and check the file. What is returned stores it, unless this is a dry run."""
    ledger.refuse_if_closed()
    columns, dry_run = dataset.columns, request["dry_run"]
    file = Source(
        number=ledger.row.last_entry + 1,
        filename=request.get("filename"),
        sheet=dataset.reading.sheet,
        stage=_common_stage(columns),
        places=(),
    )
    stored: Sequence[Found] = [{} for _ in columns]
    recognition, refusal = None, None
    notes: Sequence[str] = ()
    try:
        if ledger.row.last_observation and not request["append"]:
            stored, recognition = _recognise(ledger, columns, file)
        if recognition:
            (recognition.refuse_changes if request["sync"] else recognition.refuse_repeat)()
            notes = recognition.notes(request["sync"])
        if ledger.plan.paired and all(column.samples is None for column in columns):
            columns = _with_a_sample_a_row(ledger, columns, stored, file.number)
            notes = (*notes, *_if_ids_are_at_hand(columns))
        parts = list(map(_part, columns, stored, turns(columns)))
        notes = (*notes, *if_another_studys(ledger, columns), *_check_new(ledger, parts))
    except (ConflictError, InputError) as error:
        if not dry_run:
            raise
        refusal, parts, notes = error.message, [], ()
    counts = [len(part.new) for part in parts] or [0] * len(columns)
    new = {cell: part.new_values for cell, part in enumerate(parts) if counts[cell]}
    found = screen(ledger, {cell: array("d", values.tobytes()) for cell, values in new.items()})
    first_id = ledger.row.last_observation + 1
    order = _number(parts, first_id) if new else None
    suspects = [
        flagged(ledger.plan, int(parts[cell].ids[parts[cell].new[each.index]]), cell, each)
        for cell, each in found
    ]

    def store(ledger: Ledger) -> ImportReceipt:
        entry, flags = None, suspects
        if order is not None and not dry_run:
            rows = _new_rows(parts, order, first_id, progress)
            flags = ledger.append(rows, {cell: counts[cell] for cell in new}, suspects)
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
        warnings = (*reading_notes(dataset.reading), *notes, *as_warnings(flags), *status.warnings)
        return ImportReceipt(
            **{**fields_of(status), "warnings": warnings},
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

    return store


def _recognise(
    ledger: Ledger, columns: Sequence[Column], file: Source
) -> tuple[list[Found], Recognition | None]:
    """Ids decide where both sides have them. Only what is left is compared by its values."""
    stored = StoredValues(ledger.rows(), ledger.amendments(), ledger.sources(), len(columns))
    places: list[Found] = [{} for _ in columns]
    if any(any(column.samples or ()) for column in columns):
        places = identify(stored, columns, ledger.protocol)
        # A row's number is no identity: that row may be coming again, now with its own id.
        labelled = {id for id, sample in stored.samples.items() if not is_of_a_row(sample)}
        stored.set_aside(labelled | {id for found in places for id in found.values()})
        columns = list(map(_without, columns, places))
        if not any(stored.whole.places):
            return places, None
    recognition = Recognition(stored, columns, file)
    return [ours | more for ours, more in zip(places, recognition.places, strict=True)], recognition


def _without(column: Column, places: Found) -> Column:
    values = array("d", column.values)
    for position in places:
        values[position] = math.nan
    return replace(column, values=values)


def _with_a_sample_a_row(
    ledger: Ledger, columns: Sequence[Column], stored: Sequence[Found], entry: int
) -> tuple[Column, ...]:
    """In a wide file without ids, a value filled in late joins the sample of its row."""
    rows = {
        id: c.rows[at] for c, found in zip(columns, stored, strict=True) for at, id in found.items()
    }
    known = observations.by_number(ledger.connection, ledger.row.id, list(rows))
    samples = {rows[id]: each.sample for id, each in known.items()}
    return tuple(
        replace(each, samples=[samples.get(row) or row_id(entry, row) for row in each.rows])
        for each in columns
    )


def _if_ids_are_at_hand(columns: Sequence[Column]) -> tuple[str, ...]:
    first = columns[0]
    for name, texts in (first.details or {}).items():
        if first.samples and all(texts) and len(set(texts)) == len(texts):
            return (
                f"Each row is a sample, with an id such as {quoted(first.samples[0])}. The column "
                f"{quoted(name)} gives the ids only if `sample_column` names it.",
            )
    return ()


def _check_new(ledger: Ledger, parts: Sequence[_Part]) -> tuple[str, ...]:
    """Refuse the values to be added, or give any warnings about them."""
    ledger.refuse_if_full(sum(len(part.new) for part in parts))
    for part in parts:
        for position in part.new[part.new_values <= 0][:1]:
            subject = (
                f"In row {part.column.rows[position]}, the value of {quoted(part.column.name)}"
            )
            refuse_unless_positive(ledger, part.column.values[position], subject)
    if not ledger.plan.paired:
        _check_stages(ledger, parts)
    return check_samples(
        ledger,
        (
            (cell, samples[position])
            for cell, part in enumerate(parts)
            if (samples := part.column.samples)
            for position in part.new.tolist()
        ),
    )


def _common_stage(columns: Sequence[Column]) -> int | None:
    stages = {stage for column in columns for stage in set(column.stages)}
    return (stages.pop() or None) if len(stages) == 1 else None


def _part(column: Column, places: Found, turns: NDArray[np.int64]) -> _Part:
    ids = np.zeros(len(column.values), dtype=np.int64)
    ids[list(places)] = list(places.values())
    new = np.flatnonzero((ids == 0) & ~np.isnan(column.values))
    new = new[np.argsort(turns[new], kind="stable")]
    return _Part(column, ids, new, turns[new])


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


def _number(parts: Sequence[_Part], first_id: int) -> NDArray[np.intp]:
    """Give the new values their ids, and return their order."""
    order = np.argsort(np.concatenate([part.turns for part in parts]), kind="stable")
    ids = np.empty_like(order)
    ids[order] = np.arange(first_id, first_id + len(order))
    start = 0
    for part in parts:
        part.ids[part.new] = ids[start : start + len(part.new)]
        start += len(part.new)
    return order


def _new_rows(
    parts: Sequence[_Part], order: NDArray[np.intp], first_id: int, progress: Progress
) -> Iterator[ObservationRow]:
    cells = np.repeat(np.arange(len(parts)), [len(part.new) for part in parts])
    positions = np.concatenate([part.new for part in parts])
    for start in range(0, len(order), BATCH):
        batch = order[start : start + BATCH]
        places = zip(cells[batch].tolist(), positions[batch].tolist(), strict=True)
        for id, (cell, position) in enumerate(places, first_id + start):
            column = parts[cell].column
            value, samples = column.values[position], column.samples
            details = column.details and _details(column, position)
            yield ObservationRow(
                id, cell, value, value, samples[position] if samples else None, details or None
            )
        progress(start + len(batch), len(order))


def _details(column: Column, position: int) -> str | None:
    kept = {
        name: text for name, texts in (column.details or {}).items() if (text := texts[position])
    }
    return documents.encode(kept) if kept else None
