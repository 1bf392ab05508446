"""The service on a database. Each use case that changes something is one transaction."""

import copy
import getpass
import pathlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Self, TypeVar

from stagesvc.common import checks, limits
from stagesvc.common.progress import Progress, silent
from stagesvc.common.settings import only
from stagesvc.experiments import access
from stagesvc.experiments.archive import Archive
from stagesvc.experiments.interface import DEFAULT_PAGE, Service
from stagesvc.experiments.keywords import Path
from stagesvc.experiments.new_observations import NewObservation
from stagesvc.experiments.outputs import printable_name
from stagesvc.experiments.record.ledger import Ledger, new_name, stored_name
from stagesvc.experiments.record.transactions import Change, Write
from stagesvc.experiments.results import (
    AmendmentReceipt,
    Backup,
    Deletion,
    ExperimentPage,
    HistoryPage,
    ImportReceipt,
    NewToken,
    ObservationPage,
    Outlook,
    Receipt,
    Role,
    RunSheet,
    Status,
    Token,
    Verification,
)
from stagesvc.experiments.subjects import Subject, of_rows
from stagesvc.experiments.use_cases import browsing, deciding, housekeeping, recording
from stagesvc.files.options import ReadKeywords
from stagesvc.stats.question import AnyDecision, Request
from stagesvc.storage.database import Database

_Answer = TypeVar("_Answer")

_FEW_VALUES = 100


class LocalService(Service):
    """Thread-safe. `stagesvc.connect` builds one, and supplies the renderer of reports."""

    def __init__(
        self,
        location: Path | None,
        render_report: Callable[[Archive], str],
        actor: str | None = None,
    ) -> None:
        self.database = Database(location)
        self.actor = printable_name(actor or _login_name())
        self._render_report = render_report

    def acting_as(self, actor: str) -> Self:
        """The same database, with changes recorded under another name."""
        other = copy.copy(self)
        other.actor = actor
        return other

    def authenticate(self, secret: str | None) -> access.Identity:
        with self.database.connection() as connection:
            return access.authenticate(connection, secret)

    def close(self) -> None:
        self.database.close()

    def list(
        self,
        *,
        after: int = 0,
        limit: int = DEFAULT_PAGE,
        search: str | None = None,
        archived: bool = False,
    ) -> ExperimentPage:
        page, search = browsing.check_page(after, limit), checks.remark(search, "search")
        with self.database.reading() as connection:
            return browsing.experiment_page(connection, *page, search, bool(archived))

    def status(self, name: str, *, budget: int | None = None) -> Status:
        with self._reading(name) as ledger:
            status = ledger.status()
        if budget is None:
            return status
        budget = checks.whole(budget, "budget", 0, limits.MAX_OBSERVATIONS)
        return replace(status, allocation=deciding.allocation(status, budget))

    def observations(
        self, name: str, *, after: int = 0, limit: int = DEFAULT_PAGE
    ) -> ObservationPage:
        with self._reading(name) as ledger:
            return browsing.observation_page(ledger, *browsing.check_page(after, limit))

    def history(self, name: str, *, after: int = 0, limit: int = DEFAULT_PAGE) -> HistoryPage:
        with self._reading(name) as ledger:
            return browsing.history_page(ledger, *browsing.check_page(after, limit))

    def outlook(self, name: str) -> Outlook:
        with self._reading(name) as ledger:
            evidence = deciding.gather(ledger, cut_short=True)
        return deciding.outlook(evidence)

    def finalize(
        self,
        name: str,
        *,
        cut_short: bool = False,
        reason: str | None = None,
        idempotency_key: str | None = None,
        progress: Progress = silent,
    ) -> AnyDecision:
        reason = checks.reason(reason)
        write = self._write(idempotency_key, AnyDecision, "finalize", name, bool(cut_short), reason)

        def decide(seen: Ledger) -> Change[AnyDecision]:
            if stored := seen.decision():
                return lambda _: stored
            decision = deciding.weigh(deciding.gather(seen, cut_short), progress)
            return lambda ledger: deciding.store(ledger, self.actor, decision, reason)

        return write.run_prepared(name, decide)

    def decision(self, name: str) -> AnyDecision:
        with self._reading(name) as ledger:
            return ledger.require_decision("Finalize it first.")

    def verify(self, name: str) -> Verification:
        from stagesvc.experiments.use_cases.restoring import archive_of
        from stagesvc.experiments.use_cases.verification import verify

        with self._reading(name) as ledger:
            decision = ledger.require_decision("There is nothing to verify until it is finalized.")
            return verify(archive_of(ledger), decision, ledger.rows())

    def note(self, name: str, text: str, *, idempotency_key: str | None = None) -> Status:
        write = self._write(idempotency_key, Status, "note", name, text)
        return write.run_on(name, lambda ledger: housekeeping.add_note(ledger, self.actor, text))

    def rename(self, name: str, new_name: str, *, idempotency_key: str | None = None) -> Status:
        write = self._write(idempotency_key, Status, "rename", name, new_name)
        return write.run_on(name, lambda ledger: housekeeping.rename(ledger, self.actor, new_name))

    def archive(
        self, name: str, *, undo: bool = False, idempotency_key: str | None = None
    ) -> Status:
        write = self._write(idempotency_key, Status, "archive", name, bool(undo))
        return write.run_on(name, lambda ledger: housekeeping.archive(ledger, self.actor, not undo))

    def delete(
        self, name: str, *, yes: bool = False, idempotency_key: str | None = None
    ) -> Deletion:
        write = self._write(idempotency_key, Deletion, "delete", name)
        return write.run_on(
            name, lambda ledger: housekeeping.delete(ledger, self.actor, yes is True)
        )

    def deletions(self) -> tuple[Deletion, ...]:
        with self.database.reading() as connection:
            return housekeeping.deletions(connection)

    def add_token(self, name: str, role: Role, *, expires: int | None = None) -> NewToken:
        write = self._write(None, NewToken)
        return write.run(lambda connection: access.add_token(connection, name, role, expires))

    def tokens(self) -> tuple[Token, ...]:
        with self.database.reading() as connection:
            return access.list_tokens(connection)

    def revoke_token(self, name: str) -> Token:
        with self.database.writing() as connection:
            return access.revoke_token(connection, name)

    def backup(self, file: Path) -> Backup:
        target = pathlib.Path(file).expanduser()
        count = self.database.back_up(target)
        return Backup(
            file=str(target),
            database=self.database.label,
            bytes=target.stat().st_size,
            experiments=count,
        )

    def _create(self, name: str, request: Request, key: str | None, progress: Progress) -> Status:
        name = new_name(name, "An experiment's name")
        write = self._write(key, Status, "create", name, sorted(request.items()))
        protocol = housekeeping.protocol_of(self._plan(request, progress), request, self.actor)
        return write.run(lambda connection: housekeeping.create(connection, name, protocol))

    def _record(
        self, name: str, observations: Sequence[NewObservation], key: str | None
    ) -> Receipt:
        write = self._write(key, Receipt, "record", name, [o.as_given() for o in observations])
        return write.run_on(
            name,
            lambda ledger: recording.record(ledger, self.actor, observations),
            may_share=len(observations) <= _FEW_VALUES,
        )

    def _import_file(
        self, name: str, content: bytes, request: Request, key: str | None, progress: Progress
    ) -> ImportReceipt:
        from stagesvc.experiments.importing.datasets import prepare_import
        from stagesvc.files.reader import read_dataset

        with self._reading(name) as ledger:
            factors, paired = ledger.layout.levels, ledger.plan.paired
        dataset = read_dataset(
            content,
            only(ReadKeywords, request),
            filename=request.get("filename"),
            factors=factors,
            paired=paired,
            progress=progress,
        )

        def prepare(ledger: Ledger) -> Change[ImportReceipt]:
            return prepare_import(ledger, self.actor, dataset, request, progress)

        if request["dry_run"]:
            with self._reading(name) as ledger:
                return prepare(ledger)(ledger)
        write = self._write(key, ImportReceipt, "import", name, content, sorted(request.items()))
        return write.run_prepared(name, prepare)

    def _amend(
        self, name: str, id: int, value: float | None, reason: str, key: str | None
    ) -> AmendmentReceipt:
        write = self._write(key, AmendmentReceipt, "amend", name, id, value, reason)
        return write.run_on(
            name, lambda ledger: recording.amend(ledger, self.actor, id, value, reason)
        )

    def _confirm(self, name: str, id: int, reason: str | None, key: str | None) -> AmendmentReceipt:
        write = self._write(key, AmendmentReceipt, "confirm", name, id, reason)
        return write.run_on(name, lambda ledger: recording.confirm(ledger, self.actor, id, reason))

    def _sheet(self, name: str, seed: int | None) -> RunSheet:
        from stagesvc.experiments.use_cases.run_sheets import run_sheet

        with self._reading(name) as ledger:
            status, course = ledger.status(), ledger.course
        return run_sheet(status, course, seed)

    def _export(self, name: str) -> Archive:
        from stagesvc.experiments.use_cases.restoring import archive_of

        with self._reading(name) as ledger:
            return archive_of(ledger)

    def _restore(self, content: bytes, name: str | None, key: str | None) -> Status:
        from stagesvc.experiments.use_cases.restoring import prepare_restore, read_archive
        from stagesvc.experiments.use_cases.verification import doubts_about

        archive = read_archive(content)
        what = "An experiment's name"
        chosen = stored_name(archive.name, what) if name is None else new_name(name, what)
        write = self._write(key, Status, "restore", chosen, content)
        doubts = doubts_about(archive)
        status = write.run(prepare_restore(archive, chosen, self.actor))
        return replace(status, warnings=status.warnings + doubts)

    def _report(self, name: str) -> str:
        return self._render_report(self._export(name))

    def _finalized(self, name: str) -> Subject:
        with self._reading(name) as ledger:
            ledger.require_decision(
                "Looking at the means before the decision would void its error rates, so finalize "
                "it first."
            )
            labelled = of_rows(ledger.layout.cells, ledger.counted())
            return Subject(labelled.samples(), labelled=labelled, protocol=ledger.protocol)

    @contextmanager
    def _reading(self, name: str) -> Iterator[Ledger]:
        with self.database.reading() as connection:
            yield Ledger.open(connection, name)

    def _write(self, key: str | None, answer: type[_Answer], *request: object) -> Write[_Answer]:
        return Write(self.database, self.actor, key, request, answer)


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
