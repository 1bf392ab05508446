"""Logging, correcting and voiding observations."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from stagesvc.documents import fields_of
from stagesvc.errors import ConflictError, NotFoundError
from stagesvc.experiments.keywords import NewObservation
from stagesvc.experiments.record.history import narrate
from stagesvc.experiments.record.ledger import Ledger
from stagesvc.experiments.record.lifecycle import required_of
from stagesvc.experiments.results import Amendment, AmendmentReceipt, EntryKind, Receipt
from stagesvc.names import quoted
from stagesvc.number_formatting import exact
from stagesvc.stats.diagnostics.outliers import (
    FALSE_ALARMS_A_SAMPLE,
    describe_suspect,
    find_suspects,
    judge,
)
from stagesvc.storage import observations
from stagesvc.storage.rows import ObservationRow

_EARLIER_VALUES = 30  # enough to judge by, and the same cost in any size of experiment
_MOST_SCREENED = 20_000  # of one request's values; the decision screens them all
_MOST_SUSPECTS = 5


def record(ledger: Ledger, actor: str, pairs: Sequence[NewObservation]) -> Receipt:
    ledger.refuse_if_finalized()
    ledger.refuse_if_full(len(pairs))
    cells = {name: ledger.layout.cell_index(name) for name in dict.fromkeys(g for g, _ in pairs)}
    first_id = ledger.row.last_observation + 1
    rows = [
        ObservationRow(id, cells[group], value, value)
        for id, (group, value) in enumerate(pairs, first_id)
    ]
    new: dict[int, list[float]] = defaultdict(list)
    for _, cell, value, _ in rows:
        new[cell].append(value)

    suspects = screen(ledger, new)
    ledger.append(rows, {cell: len(values) for cell, values in new.items()})
    entry = ledger.note("logged", actor, first_id=first_id, last_id=ledger.row.last_observation)
    status = ledger.status(about=new)
    return Receipt(
        **{**fields_of(status), "warnings": suspects + status.warnings},
        added=len(rows),
        first_id=entry.first_id,
        last_id=entry.last_id,
    )


def screen(ledger: Ledger, new: Mapping[int, Sequence[float]]) -> tuple[str, ...]:
    """Warnings about values that are about to be stored and look mistyped."""
    warnings = []
    for cell, values in new.items():
        earlier = observations.latest_values(
            ledger.connection, ledger.row.id, cell, _EARLIER_VALUES
        )
        if len(values) == 1:
            suspects = list(filter(None, [judge(values[0], earlier)]))
        else:
            sample = [*earlier, *values[: _MOST_SCREENED // len(new)]]
            found = find_suspects(sample, false_alarms=FALSE_ALARMS_A_SAMPLE / len(new))
            suspects = [suspect for suspect in found if suspect.index >= len(earlier)]
        warnings += [describe_suspect(suspect, ledger.layout.cells[cell]) for suspect in suspects]
    if (more := len(warnings) - _MOST_SUSPECTS) > 0:
        warnings[_MOST_SUSPECTS:] = [f"{more:,} more of the new values look unusual."]
    return tuple(warnings)


def amend(
    ledger: Ledger, actor: str, id: int, value: float | None, reason: str
) -> AmendmentReceipt:
    """Correct an observation, or with no value void it. Later values move up into its place."""
    ledger.refuse_if_finalized()
    connection, experiment = ledger.connection, ledger.row.id
    row = observations.by_number(connection, experiment, [id]).get(id)
    if row is None:
        raise NotFoundError(
            f"{quoted(ledger.row.name)} has no observation {id}. `stagesvc observations` lists "
            "the ids.",
            field="id",
        )
    if row.value is None:
        raise ConflictError(f"Observation {id} is void. To bring its value back, log it again.")
    if row.value == value:
        raise ConflictError(f"Observation {id} is already {exact(value)}. Check the id and value.")

    before = ledger.tallies[row.cell]
    position = ledger.counts_up_to(id)[row.cell]
    observations.set_value(connection, experiment, id, value)
    ledger.recount(row.cell, before.size - (value is None))
    amendment = Amendment(
        id=id,
        group=ledger.layout.cells[row.cell],
        old_value=row.value,
        new_value=value,
        in_stage_one=position <= ledger.plan.n0,
        required_before=required_of(before, ledger.plan),
        required_after=required_of(ledger.tallies[row.cell], ledger.plan),
    )
    kind: EntryKind = "voided" if value is None else "corrected"
    entry = ledger.note(kind, actor, reason=reason, amendment=amendment)
    return AmendmentReceipt(**fields_of(ledger.status(about=[row.cell])), entry=narrate(entry))
