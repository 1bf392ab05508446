"""From a database to an archive, and from a file back into a database."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import dropwhile

from sqlalchemy import Connection

from stagesvc import documents
from stagesvc.common import checks, limits
from stagesvc.common.names import is_printable, quoted
from stagesvc.errors import FileError, InputError
from stagesvc.experiments import new_observations
from stagesvc.experiments.archive import FORMAT_VERSION, Archive, Replay, latest_values
from stagesvc.experiments.record.history import ids_of
from stagesvc.experiments.record.ledger import Ledger
from stagesvc.experiments.results import Status
from stagesvc.experiments.use_cases.browsing import measurement
from stagesvc.stats.questions import question_of
from stagesvc.version import __version__

_CHANGES = {"logged", "imported", "corrected", "voided"}
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", re.ASCII)


@dataclass(frozen=True)
class _Heading:
    format: str
    format_version: int


def archive_of(ledger: Ledger) -> Archive:
    return Archive(
        name=ledger.row.name,
        protocol=ledger.protocol,
        history=tuple(ledger.entries()),
        observations=tuple(measurement(ledger, row) for row in ledger.rows()),
        sources=tuple(ledger.sources()),
        decision=ledger.decision(),
    )


def read_archive(content: bytes) -> Archive:
    try:
        content = documents.as_utf8(content)
        heading = documents.decode(content, _Heading)
        if heading.format != Archive.format:
            raise ValueError(heading.format)
    except (ValueError, RecursionError, documents.DocumentError) as error:
        raise FileError(
            "This is not a whole stagesvc export. `stagesvc restore` takes the file that "
            "`stagesvc export NAME -o FILE.json` writes; for a file of observations, use "
            "`stagesvc import`."
        ) from error
    if heading.format_version > FORMAT_VERSION:
        raise FileError(
            f"This export has format version {heading.format_version}, which is newer than "
            f"stagesvc {__version__} reads ({FORMAT_VERSION}). Upgrade stagesvc."
        )
    try:
        archive = documents.decode_whole(content, Archive)
        _check_plan_and_decision(archive)
        _check_record(archive)
        _check_values(archive)
        _check_text(archive)
    except documents.UnknownFieldError as error:
        raise FileError(
            f"This export holds something that stagesvc {__version__} does not know, so nothing "
            f"was restored: {error}. If a newer version wrote it, upgrade stagesvc."
        ) from error
    except (ValueError, documents.DocumentError) as error:
        raise FileError(
            f"This export is damaged or was edited, so nothing was restored: "
            f"{str(error).rstrip('.')}. Export it again."
        ) from error
    return archive


def prepare_restore(archive: Archive, name: str, actor: str) -> Callable[[Connection], Status]:
    replay = Replay(archive)
    replay.settled  # noqa: B018 (worked out now, so that no lock is held for it)

    def store(connection: Connection) -> Status:
        ledger = Ledger.start(connection, name, archive.protocol)
        ledger.take_over(replay)
        for source in archive.sources:
            ledger.keep_source(source)
        if archive.decision is not None:
            ledger.keep_decision(replace(archive.decision, name=name))
        ledger.keep_entries(archive.history)
        ledger.note("restored", actor, text=archive.name)
        return ledger.status()

    return store


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise InputError(fault)


def _check_record(archive: Archive) -> None:
    cells = archive.protocol.plan.layout.cells
    known, observations = set(cells), archive.observations
    _require(archive.protocol.control in {None, *cells}, "its control is not one of its groups")
    _require(len(observations) <= limits.MAX_OBSERVATIONS, "it has too many observations")
    for id, observation in enumerate(observations, 1):
        if observation.id != id or observation.group not in known:
            raise InputError(f"observation {id} is missing or has an unknown group")
        checks.number(observation.value, "value", "a value")

    _require(archive.history, "it has no history")
    kinds = [entry.kind for entry in archive.history]
    _require(
        (archive.decision is not None) == ("finalized" in kinds)
        and not _CHANGES & set(dropwhile(lambda kind: kind != "finalized", kinds)),
        "its history and its decision do not agree",
    )
    last_id = 0
    amended: dict[int, float | None] = {}
    for number, entry in enumerate(archive.history, 1):
        ids, change = ids_of(entry), entry.amendment
        is_amendment = entry.kind in ("corrected", "voided")
        sound = entry.number == number and is_amendment == (change is not None)
        sound &= not ids or (ids.start == last_id + 1 and ids.stop <= len(observations) + 1)
        if sound and ids:
            last_id = ids[-1]
        if sound and change is not None:
            sound = 0 < change.id <= last_id and change.old_value == amended.get(
                change.id, observations[change.id - 1].value
            )
            checks.number(change.new_value or 0.0, "value", "a corrected value")
            amended[change.id] = change.new_value
        _require(
            sound, f"entry {number} of its history is missing or does not fit the observations"
        )
    _require(last_id == len(observations), "its history and its observations do not agree")

    for source in archive.sources:
        _require(
            0 < source.number <= len(archive.history)
            and len(source.places) == len(cells)
            and all(
                id == 0 or (0 < id <= last_id and observations[id - 1].group == cell)
                for cell, ids in zip(cells, source.places, strict=True)
                for id in ids
            ),
            "its record of an imported file does not fit the observations",
        )


def _check_plan_and_decision(archive: Archive) -> None:
    decision, plan = archive.decision, archive.protocol.plan
    _require(
        decision is None
        or (
            decision.question == plan.question
            and tuple(group.name for group in decision.groups) == plan.layout.cells
        ),
        "its decision does not fit its plan",
    )
    question_of(plan).check_stored(plan, decision)


def _check_values(archive: Archive) -> None:
    plan, amended = archive.protocol.plan, latest_values(archive.history)
    valid = [each for each in archive.observations if amended.get(each.id, 0) is not None]
    if plan.on_log_scale:
        _require(
            all((amended.get(o.id, o.value) or 0) > 0 for o in valid), "a value is not above 0"
        )
    if plan.paired:
        places = {(each.group, each.sample) for each in valid if each.sample}
        _require(len(places) == len(valid), "a sample is missing, or is measured twice")


def _check_text(archive: Archive) -> None:
    """By the limits of any other input."""
    protocol, decision, history = archive.protocol, archive.decision, archive.history
    names = [archive.name, protocol.unit, protocol.created_by, protocol.version]
    names += [each for entry in history for each in (entry.by, entry.filename)]
    names += [each for source in archive.sources for each in (source.filename, source.sheet)]
    remarks = [protocol.objective, *(each for e in history for each in (e.reason, e.text))]
    moments: list[str | None] = [protocol.created_at, *(entry.at for entry in history)]
    sentences = list(protocol.plan.warnings)
    if decision is not None:
        names += [decision.unit, decision.decided_by, decision.version]
        remarks.append(decision.reason)
        moments.append(decision.decided_at)
        sentences += [*decision.conclusions, *decision.warnings]
    for texts, longest in (
        (names, limits.MAX_NAME_LENGTH),
        (remarks, limits.MAX_REASON_LENGTH),
        (sentences, 100 * limits.MAX_NAME_LENGTH),
    ):
        for text in set(filter(None, texts)):
            _require(
                len(text) <= longest and is_printable(text),
                f"the text {quoted(text)} is too long or has a control character",
            )
    _require(all(_MOMENT.fullmatch(each or "") for each in moments), "a time in it is not valid")
    for each in archive.observations:
        if each.sample is not None or each.details:
            checked = new_observations.labels(each.sample, each.details)
            _require(checked[0] == each.sample, f"the sample {quoted(each.sample)} is not valid")
