"""Logging, correcting, voiding and confirming observations."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from stagesvc import documents
from stagesvc.common.names import listing, quoted
from stagesvc.common.number_formatting import exact
from stagesvc.documents import fields_of
from stagesvc.errors import ConflictError, InputError, NotFoundError
from stagesvc.experiments.new_observations import NewObservation
from stagesvc.experiments.record.history import narrate
from stagesvc.experiments.record.ledger import Ledger
from stagesvc.experiments.record.lifecycle import positions_of, required_of
from stagesvc.experiments.record.screening import as_warnings, flagged, new_suspects
from stagesvc.experiments.results import Amendment, AmendmentReceipt, Entry, EntryKind, Receipt
from stagesvc.stats.diagnostics.outliers import Suspect
from stagesvc.storage import observations
from stagesvc.storage.rows import ObservationRow

_EARLIER_VALUES = 30  # enough to judge by, and the same cost in any size of experiment
_MOST_SCREENED = 20_000  # of one request's values; the decision screens them all


def record(ledger: Ledger, actor: str, given: Sequence[NewObservation]) -> Receipt:
    ledger.refuse_if_closed()
    ledger.refuse_if_full(len(given))
    cells = {name: ledger.layout.cell_index(name) for name in dict.fromkeys(o.group for o in given)}
    first_id = ledger.row.last_observation + 1
    rows = [
        ObservationRow(
            id, cells[group], value, value, sample, documents.encode(details) if details else None
        )
        for id, (group, value, sample, details) in enumerate(given, first_id)
    ]
    new: dict[int, list[ObservationRow]] = defaultdict(list)
    for row in rows:
        refuse_unless_positive(ledger, row.recorded_value, "A value")
        new[row.cell].append(row)
    dependent = check_samples(ledger, [(row.cell, row.sample) for row in rows])
    values = {cell: [row.recorded_value for row in own] for cell, own in new.items()}
    suspects = ledger.append(
        rows,
        {cell: len(own) for cell, own in new.items()},
        [flagged(ledger.plan, new[c][s.index].number, c, s) for c, s in screen(ledger, values)],
    )
    entry = ledger.note("logged", actor, first_id=first_id, last_id=ledger.row.last_observation)
    status = ledger.status(about=new)
    return Receipt(
        **{**fields_of(status), "warnings": as_warnings(suspects) + dependent + status.warnings},
        added=len(rows),
        first_id=entry.first_id,
        last_id=entry.last_id,
    )


def refuse_unless_positive(ledger: Ledger, value: float, subject: str) -> None:
    if ledger.plan.on_log_scale and value <= 0:
        raise InputError(
            f"{subject} is {exact(value)}, but this study compares ratios, so every value must be "
            "above 0. Nothing was changed. Check it; if such values are real, the study needs "
            "limits on differences instead.",
            field="value",
        )


def check_samples(ledger: Ledger, new: Iterable[tuple[int, str | None]]) -> tuple[str, ...]:
    """For new values' cells and samples: refuse what a paired study forbids, or warn of it."""
    given = [(cell, sample) for cell, sample in new if sample or ledger.plan.paired]
    if not all(sample for _, sample in given):
        raise InputError(
            "This study is paired, so each value needs the id of the sample that was measured. "
            "Give `sample`; nothing was changed.",
            field="sample",
        )
    samples = list({str(sample) for _, sample in given}) if ledger.row.last_observation else []
    held = observations.measured(ledger.connection, ledger.row.id, samples)
    seen, repeated = set[tuple[int, str | None]](held), dict[tuple[int, str | None], None]()
    for key in given:
        if key in seen:
            repeated[key] = None
        seen.add(key)
    if not repeated:
        return ()
    if ledger.plan.paired:
        cell, sample = next(iter(repeated))
        id = held.get((cell, str(sample)))
        cause = f"already has a value there (observation {id})" if id else "is given two values"
        raise ConflictError(
            f"A paired study measures each sample once in each group, but in "
            f"{quoted(ledger.layout.cells[cell])} sample {quoted(sample)} {cause}. Nothing was "
            "changed. Use `stagesvc correct` for a wrong value, and another id for another sample.",
            field="sample",
        )
    places = [f"{quoted(sample)} in {quoted(ledger.layout.cells[c])}" for c, sample in repeated]
    return (
        f"There are several values of one sample ({listing(places, 3)}). Readings of one sample "
        "are not independent, and the verdict would claim more than they show. Keep one value "
        "a sample, such as their mean, and void the rest.",
    )


def screen(ledger: Ledger, new: Mapping[int, Sequence[float]]) -> list[tuple[int, Suspect]]:
    """By cell, the values that are about to be stored and look mistyped."""
    connection, experiment = ledger.connection, ledger.row.id
    return [
        (cell, suspect)
        for cell, values in new.items()
        for suspect in new_suspects(
            ledger.plan,
            observations.latest_values(connection, experiment, cell, _EARLIER_VALUES),
            values[: _MOST_SCREENED // len(new)],
            len(new),
        )
    ]


def amend(
    ledger: Ledger, actor: str, id: int, value: float | None, reason: str
) -> AmendmentReceipt:
    """Correct an observation, or with no value void it. Later values move up into its place."""
    row, old_value = _valid_row(ledger, id)
    if old_value == value:
        raise ConflictError(f"Observation {id} is already {exact(value)}. Check the id and value.")
    if value is not None:
        refuse_unless_positive(ledger, value, "The new value")
    plan, look = ledger.plan, ledger.course.look
    required_before = required_of(ledger.tallies[row.cell], plan, look)
    after_a_look = plan.looks > 1 and (look > 1 or ledger.status().state == "ready")
    position = (
        positions_of(ledger.counted(), {}).get(id, plan.n0 + 1)
        if plan.paired
        else ledger.counts_up_to(id)[row.cell]
    )
    suspects = ledger.set_value(row, value)
    amendment = Amendment(
        id=id,
        group=ledger.layout.cells[row.cell],
        old_value=old_value,
        new_value=value,
        in_stage_one=position <= plan.n0,
        required_before=required_before,
        required_after=required_of(ledger.tallies[row.cell], plan, ledger.course.look),
        after_a_look=after_a_look,
    )
    kind: EntryKind = "voided" if value is None else "corrected"
    entry = ledger.note(kind, actor, reason=reason, amendment=amendment)
    return _receipt(ledger, row, entry, as_warnings(suspects))


def confirm(ledger: Ledger, actor: str, id: int, reason: str | None) -> AmendmentReceipt:
    """Record that a suspect value was checked and is right."""
    row, _ = _valid_row(ledger, id)
    ledger.unflag(id)
    return _receipt(ledger, row, ledger.note("confirmed", actor, reason=reason, confirmed_id=id))


def _valid_row(ledger: Ledger, id: int) -> tuple[ObservationRow, float]:
    ledger.refuse_if_closed()
    row = observations.by_number(ledger.connection, ledger.row.id, [id]).get(id)
    if row is None:
        raise NotFoundError(
            f"{quoted(ledger.row.name)} has no observation {id}. `stagesvc observations` lists "
            "the ids.",
            field="id",
        )
    if row.value is None:
        raise ConflictError(f"Observation {id} is void. To bring its value back, log it again.")
    return row, row.value


def _receipt(
    ledger: Ledger, row: ObservationRow, entry: Entry, warnings: tuple[str, ...] = ()
) -> AmendmentReceipt:
    status = ledger.status(about=[row.cell])
    fields = {**fields_of(status), "warnings": warnings + status.warnings}
    return AmendmentReceipt(**fields, entry=narrate(entry))
