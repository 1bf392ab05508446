"""The one interface of a local database and of a server."""

import os
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Self, SupportsFloat, Unpack

from stagesvc.common import checks, limits
from stagesvc.common.names import quoted
from stagesvc.common.progress import Progress, silent
from stagesvc.errors import ConflictError, FileError, InputError
from stagesvc.experiments import inputs, new_observations, outputs
from stagesvc.experiments.administration import Administration
from stagesvc.experiments.archive import Archive
from stagesvc.experiments.calculator import Calculator
from stagesvc.experiments.keywords import CreateKeywords, File, Path, TableFile, as_request
from stagesvc.experiments.new_observations import NewObservation, observation_id, required_reason
from stagesvc.experiments.results import (
    AmendmentReceipt,
    ExperimentPage,
    HistoryPage,
    ImportReceipt,
    ObservationPage,
    Outlook,
    Receipt,
    RunSheet,
    Status,
    Verification,
)
from stagesvc.files.disk import save
from stagesvc.files.frames import Frame, is_frame
from stagesvc.files.options import ReadKeywords
from stagesvc.stats.question import AnyDecision, Request

if TYPE_CHECKING:
    from concurrent.futures import Executor

DEFAULT_PAGE = 1_000


class Service(Calculator, Administration):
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
        *values: SupportsFloat | Iterable[SupportsFloat],
        sample: str | None = None,
        details: Mapping[str, object] | None = None,
        idempotency_key: str | None = None,
    ) -> Receipt:
        """Add values to one group, given one by one or as a list, in the order measured.

        `sample` is the id of what was measured, and `details` are other facts, kept as text.
        """
        labels = {"group": group, "sample": sample, "details": details}
        observations = [{**labels, "value": each} for each in new_observations.flat(values)]
        return self.record(name, observations, idempotency_key=idempotency_key)

    def record(
        self,
        name: str,
        observations: Frame | Iterable[tuple[str, object] | Mapping[str, object]],
        *,
        idempotency_key: str | None = None,
    ) -> Receipt:
        """Add observations of any groups: (group, value) pairs, or {"group": …, "value": …}.

        A mapping may have a "sample" and "details". Its other keys are kept as details too.
        A DataFrame is imported with `append`, and a column "sample" gives the sample ids.
        """
        if is_frame(observations):
            has_ids = "sample" in observations.columns and observations.shape[1] > 2
            return self.import_file(
                name,
                observations,
                append=True,
                sample_column="sample" if has_ids else None,
                idempotency_key=idempotency_key,
            )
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
        file: File | Frame,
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
        file, request = inputs.as_file(file, as_request(keywords, ReadKeywords))
        content, own_name = inputs.content_of(file)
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
        return self._amend(
            name, observation_id(id), value, required_reason(reason), idempotency_key
        )

    def void(
        self, name: str, id: int, *, reason: str, idempotency_key: str | None = None
    ) -> AmendmentReceipt:
        """Take an observation out of the analysis. It stays in the history."""
        return self._amend(name, observation_id(id), None, required_reason(reason), idempotency_key)

    def confirm(
        self, name: str, id: int, *, reason: str | None = None, idempotency_key: str | None = None
    ) -> AmendmentReceipt:
        """Record that a value which looks mistyped was checked and is right."""
        return self._confirm(name, observation_id(id), checks.reason(reason), idempotency_key)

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
