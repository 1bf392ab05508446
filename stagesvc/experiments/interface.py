"""The one interface of a local database and of a server."""

import numbers
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Self, Unpack

from stagesvc import checks, limits
from stagesvc.errors import ConflictError, FileError, InputError
from stagesvc.experiments import inputs, new_observations, outputs
from stagesvc.experiments.archive import Archive
from stagesvc.experiments.calculator import Calculator
from stagesvc.experiments.keywords import CreateKeywords, File, Path, TableFile, as_request
from stagesvc.experiments.new_observations import NewObservation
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
from stagesvc.files.disk import save
from stagesvc.files.options import ReadKeywords
from stagesvc.names import quoted
from stagesvc.progress import Progress, silent
from stagesvc.stats.question import AnyDecision, Request

if TYPE_CHECKING:
    from concurrent.futures import Executor

DEFAULT_PAGE = 1_000


class Service(Calculator, ABC):
    """What `stagesvc.connect` returns. Each write is stored whole, or not at all.

    A write that repeats an `idempotency_key` changes nothing and returns the first answer.
    """

    def create(
        self,
        name: str,
        *,
        table: TableFile | None = None,
        idempotency_key: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[CreateKeywords],
    ) -> Status:
        """Plan an experiment and store it. The plan never changes afterwards."""
        request = inputs.with_table(as_request(keywords, CreateKeywords), table)
        return self._create(name, request, idempotency_key, progress)

    @abstractmethod
    def list(
        self,
        *,
        after: int = 0,
        limit: int = DEFAULT_PAGE,
        search: str | None = None,
        archived: bool = False,
    ) -> ExperimentPage:
        """The experiments in use, or else the `archived` ones, oldest first.

        Each word of `search` must be in the name, the objective, a group's name or a note.
        """

    @abstractmethod
    def status(self, name: str, *, budget: int | None = None) -> Status:
        """What to measure next. With `budget`, how best to divide that many more observations."""

    def log(
        self,
        name: str,
        group: str,
        *values: float | Iterable[float],
        sample: str | None = None,
        details: Mapping[str, object] | None = None,
        idempotency_key: str | None = None,
    ) -> Receipt:
        """Add values to one group, given one by one or as a list, in the order measured.

        `sample` is the id of what was measured, and `details` are other facts, kept as text.
        """
        flat = [
            each
            for value in values
            for each in (value if _is_collection(value) else [value])  # type: ignore[union-attr]
        ]
        labels = {"group": group, "sample": sample, "details": details}
        observations = [{**labels, "value": each} for each in flat]
        return self.record(name, observations, idempotency_key=idempotency_key)

    def record(
        self,
        name: str,
        observations: Iterable[tuple[str, object] | Mapping[str, object]],
        *,
        idempotency_key: str | None = None,
    ) -> Receipt:
        """Add observations of any groups: (group, value) pairs, or {"group": …, "value": …}.

        A mapping may have a "sample" and "details". Its other keys are kept as details too.
        """
        if isinstance(observations, str | Mapping) or not isinstance(observations, Iterable):
            raise InputError(
                f"The observations must be a list of groups with their values, not "
                f"{quoted(observations)}.",
                field="observations",
            )
        if not (checked := list(map(new_observations.checked, observations))):
            raise InputError("Give at least one value.", field="observations")
        return self._record(name, checked, idempotency_key)

    def import_file(
        self,
        name: str,
        file: File,
        *,
        filename: str | None = None,
        sync: bool = False,
        append: bool = False,
        dry_run: bool = False,
        idempotency_key: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[ReadKeywords],
    ) -> ImportReceipt:
        """Add a file's observations. A file that repeats stored ones needs `sync` or `append`."""
        if sync and append:
            raise InputError("Give `sync` or `append`, not both.", field="sync")
        content, own_name = inputs.content_of(file)
        request = as_request(keywords, ReadKeywords)
        request |= {"sync": bool(sync), "append": bool(append), "dry_run": bool(dry_run)}
        if label := outputs.printable_name(filename or own_name or ""):
            request["filename"] = label
        return self._import_file(name, content, request, idempotency_key, progress)

    @abstractmethod
    def observations(
        self, name: str, *, after: int = 0, limit: int = DEFAULT_PAGE
    ) -> ObservationPage:
        """The observations with an id above `after`, in recorded order."""

    @abstractmethod
    def history(self, name: str, *, after: int = 0, limit: int = DEFAULT_PAGE) -> HistoryPage:
        """Who did what, when and why, oldest first."""

    def correct(
        self, name: str, id: int, value: float, *, reason: str, idempotency_key: str | None = None
    ) -> AmendmentReceipt:
        """Give an observation a new value. The old one stays in the history."""
        value = checks.number(value, "value", "The value")
        return self._amend(name, _id(id), value, _required(reason), idempotency_key)

    def void(
        self, name: str, id: int, *, reason: str, idempotency_key: str | None = None
    ) -> AmendmentReceipt:
        """Take an observation out of the analysis. It stays in the history."""
        return self._amend(name, _id(id), None, _required(reason), idempotency_key)

    def confirm(
        self, name: str, id: int, *, reason: str | None = None, idempotency_key: str | None = None
    ) -> AmendmentReceipt:
        """Record that a value which looks mistyped was checked and is right."""
        return self._confirm(name, _id(id), checks.reason(reason), idempotency_key)

    @abstractmethod
    def outlook(self, name: str) -> Outlook:
        """The power that a decision now would have. It decides nothing and shows no mean."""

    @abstractmethod
    def finalize(
        self,
        name: str,
        *,
        cut_short: bool = False,
        reason: str | None = None,
        idempotency_key: str | None = None,
        progress: Progress = silent,
    ) -> AnyDecision:
        """Decide, once and for good. Asking again returns the same decision."""

    def run(
        self,
        name: str,
        measure: Callable[[str], float] | Callable[[str, str], float],
        *,
        budget: int | None = None,
        executor: "Executor | None" = None,
        jobs: int | None = None,
        seed: int | None = None,
        progress: Progress = silent,
    ) -> AnyDecision:
        """Measure until the experiment is ready, and decide. Calling it again carries on.

        `measure(group)`, or in a paired study `measure(group, sample)`, returns one value.
        After `budget` further measurements, the study is cut short. With an `executor`, up to
        `jobs` (64) are handed to it at once; `jobs` alone uses that many threads. `seed` sets the
        random order.
        """
        from stagesvc.experiments.running import Runner

        return Runner(
            lab=self,
            name=name,
            measure=measure,
            takes_sample=self.status(name).plan.paired,
            budget=budget,
            executor=executor,
            jobs=jobs,
            seed=seed,
            progress=progress,
        ).run()

    @abstractmethod
    def decision(self, name: str) -> AnyDecision:
        """The stored decision."""

    @abstractmethod
    def verify(self, name: str) -> Verification:
        """Recompute the stored decision from the stored observations and history."""

    def sheet(self, name: str, output: Path | None = None, *, seed: int | None = None) -> RunSheet:
        """The measurements still needed, in random order; `output` is a .csv or .xlsx file."""
        format = None if output is None else outputs.format_of(output, outputs.TABLE_FORMATS)
        sheet = self._sheet(name, None if seed is None else checks.seed(seed))
        if output is not None and format is not None:
            self._refuse_to_lose(sheet, output)
            save(output, outputs.sheet_file(sheet, format))
        return sheet

    def export(self, name: str, output: Path | None = None) -> Archive:
        """The whole experiment. A .json `output` can be restored; .csv or .xlsx holds the data."""
        format = None if output is None else outputs.format_of(output, outputs.EXPORT_FORMATS)
        archive = self._export(name)
        if output is not None and format is not None:
            save(output, outputs.export_file(archive, format))
        return archive

    def restore(
        self, file: File | Archive, *, name: str | None = None, idempotency_key: str | None = None
    ) -> Status:
        """Store an exported experiment, under its own name or under `name`."""
        if isinstance(file, Archive):
            file = outputs.export_file(file, "json")
        content, _ = inputs.content_of(file, limits.MAX_EXPORT_BYTES)
        return self._restore(content, name, idempotency_key)

    def report(self, name: str, output: Path | None = None) -> str:
        """One self-contained HTML page: the report, or before the decision the protocol."""
        if output is not None:
            outputs.format_of(output, outputs.REPORT_FORMATS)
        page = self._report(name)
        if output is not None:
            save(output, page.encode())
        return page

    @abstractmethod
    def note(self, name: str, text: str, *, idempotency_key: str | None = None) -> Status:
        """Add a note to the history and the report, before or after the decision."""

    @abstractmethod
    def rename(self, name: str, new_name: str, *, idempotency_key: str | None = None) -> Status:
        """Give the experiment another name. The history keeps the old one."""

    @abstractmethod
    def archive(
        self, name: str, *, undo: bool = False, idempotency_key: str | None = None
    ) -> Status:
        """Take the experiment out of the usual list and close it to new values, or `undo` that."""

    @abstractmethod
    def delete(
        self, name: str, *, yes: bool = False, idempotency_key: str | None = None
    ) -> Deletion:
        """Delete an empty or archived experiment for good. `yes` confirms it."""

    @abstractmethod
    def deletions(self) -> tuple[Deletion, ...]:
        """Who deleted what, oldest first."""

    @abstractmethod
    def add_token(self, name: str, role: Role, *, expires: int | None = None) -> NewToken:
        """Issue a token. From the first one on, a server asks everyone for theirs.

        It works for `expires` days, or else until it is revoked.
        """

    @abstractmethod
    def tokens(self) -> tuple[Token, ...]:
        """All tokens ever issued, without their secrets."""

    @abstractmethod
    def revoke_token(self, name: str) -> Token:
        """Stop a token from working."""

    def backup(self, file: Path) -> Backup:
        """Copy a whole SQLite database to a new file, while others go on writing to it."""
        raise InputError("A backup is made on the server's machine, with `db`.", field="server")

    @abstractmethod
    def close(self) -> None:
        """Release the connections."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def _refuse_to_lose(self, sheet: RunSheet, output: Path) -> None:
        """The file that a run sheet replaces is often the last one, with values filled in."""
        if inputs.is_blank(output, sheet.factors):
            return
        with suppress(FileError):
            receipt = self.import_file(sheet.name, output, sync=True, dry_run=True)
            if not (receipt.added or receipt.refusal):
                return
        raise ConflictError(
            f"{quoted(os.fspath(output), 200)} holds something that has not been imported, so it "
            "is left as it is. Import it first, or give the new sheet another name."
        )

    @abstractmethod
    def _create(
        self, name: str, request: Request, key: str | None, progress: Progress
    ) -> Status: ...

    @abstractmethod
    def _record(
        self, name: str, observations: Sequence[NewObservation], key: str | None
    ) -> Receipt: ...

    @abstractmethod
    def _import_file(
        self, name: str, content: bytes, request: Request, key: str | None, progress: Progress
    ) -> ImportReceipt: ...

    @abstractmethod
    def _amend(
        self, name: str, id: int, value: float | None, reason: str, key: str | None
    ) -> AmendmentReceipt:
        """A correction, or with no value a void."""

    @abstractmethod
    def _confirm(
        self, name: str, id: int, reason: str | None, key: str | None
    ) -> AmendmentReceipt: ...

    @abstractmethod
    def _sheet(self, name: str, seed: int | None) -> RunSheet: ...

    @abstractmethod
    def _export(self, name: str) -> Archive: ...

    @abstractmethod
    def _restore(self, content: bytes, name: str | None, key: str | None) -> Status: ...

    @abstractmethod
    def _report(self, name: str) -> str: ...


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _id(id: object) -> int:
    if isinstance(id, numbers.Integral) and 0 < int(id) <= limits.MAX_ID:
        return int(id)
    raise InputError(
        f"{quoted(id)} is not an observation's id. `stagesvc observations` lists them.", field="id"
    )


def _required(reason: object) -> str:
    if (text := checks.reason(reason)) is None:
        raise InputError("Say why with `reason`; it goes into the history.", field="reason")
    return text
