"""Creating an experiment, and keeping the list tidy: notes, names, the archive and deletion."""

from sqlalchemy import Connection

from stagesvc import documents
from stagesvc.common import checks
from stagesvc.common.names import clean_name, counted, quoted, refuse_invisible
from stagesvc.errors import ConflictError, InputError
from stagesvc.experiments.record.ledger import Ledger, new_name, now, read_stored, refuse_if_taken
from stagesvc.experiments.results import Deletion, Protocol, Status
from stagesvc.stats.question import AnyPlan, Request
from stagesvc.storage import experiments
from stagesvc.version import __version__


def protocol_of(plan: AnyPlan, request: Request, actor: str) -> Protocol:
    layout, control, unit = plan.layout, request.get("control"), request.get("unit")
    for factor in layout.factors:
        for name in (factor.name, *factor.levels):
            refuse_invisible(name, "A name", "factors" if "factors" in request else "groups")
    return Protocol(
        plan=plan,
        control=None if control is None else layout.cells[layout.cell_index(control, "control")],
        unit=clean_name(unit, "The unit", "unit") if unit else None,
        objective=checks.remark(request.get("objective"), "objective"),
        created_at=now(),
        created_by=actor,
        version=__version__,
    )


def create(connection: Connection, name: str, protocol: Protocol) -> Status:
    ledger = Ledger.start(connection, name, protocol)
    ledger.note("created", protocol.created_by, at=protocol.created_at)
    return ledger.status()


def add_note(ledger: Ledger, actor: str, text: object) -> Status:
    if (note := checks.remark(text, "text")) is None:
        raise InputError("The note is empty. Write something in it.", field="text")
    ledger.note("noted", actor, text=note)
    return ledger.status()


def rename(ledger: Ledger, actor: str, name: object) -> Status:
    old, new = ledger.row.name, new_name(name, "An experiment's name", "new_name")
    if new != old:
        refuse_if_taken(ledger.connection, new, "new_name")
        ledger.relabel(name=new)
        ledger.note("renamed", actor, text=old)
    return ledger.status()


def archive(ledger: Ledger, actor: str, archived: bool) -> Status:
    if archived != ledger.row.archived:
        ledger.relabel(archived=archived)
        ledger.note("archived" if archived else "unarchived", actor)
    return ledger.status()


def delete(ledger: Ledger, actor: str, confirmed: bool) -> Deletion:
    row = ledger.row
    if row.last_observation and not row.archived:
        raise ConflictError(
            f"{quoted(row.name)} has {counted(row.last_observation, 'observation')}, so it is not "
            "deleted. If they are no longer needed, archive it first; `stagesvc export` keeps a "
            "copy."
        )
    if not confirmed:
        raise InputError(
            f"Deleting {quoted(row.name)} cannot be undone. Confirm it with `yes=True`.",
            field="yes",
        )
    deletion = Deletion(
        name=row.name,
        observations=row.last_observation,
        verdict=ledger.status().verdict,
        created_at=ledger.protocol.created_at,
        at=now(),
        by=actor,
    )
    experiments.remove(ledger.connection, row.id, documents.encode(deletion))
    return deletion


def deletions(connection: Connection) -> tuple[Deletion, ...]:
    return tuple(read_stored(text, Deletion) for text in experiments.removed(connection))
