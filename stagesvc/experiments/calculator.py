"""The use cases that need no database: planning, and analyses of finished data.

Each public method reads the files that it was given and hands a plain request to the method of the
same name with an underscore. Here those compute; the HTTP client sends them to a server instead.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar, Unpack, cast

from stagesvc.companions.results import Anom, Comparison, Description, TestResult
from stagesvc.errors import InputError
from stagesvc.experiments import inputs
from stagesvc.experiments.keywords import (
    AnalyzeFileKeywords,
    AnomFileKeywords,
    CompareFileKeywords,
    File,
    PlanKeywords,
    Samples,
    SimulateKeywords,
    TableFile,
    as_request,
)
from stagesvc.experiments.results import Protocol
from stagesvc.files.options import ReadKeywords
from stagesvc.progress import Progress, silent
from stagesvc.settings import only
from stagesvc.stats.design import TableRow
from stagesvc.stats.forecasts import ForecastSettings, Simulation, SimulationKeywords
from stagesvc.stats.question import AnyDecision, AnyPlan, Request
from stagesvc.stats.questions import question_asked
from stagesvc.stats.spread.design import TableKeywords

_Result = TypeVar("_Result", bound=Description | TestResult | AnyDecision | Comparison | Anom)


@dataclass(frozen=True)
class Subject:
    """What to analyse: either the values by group, or a finalized experiment's name."""

    data: Samples | None = None
    experiment: str | None = None
    notes: tuple[str, ...] = ()
    """What the reader of the file wants the user to know."""


class Calculator:
    def plan(
        self,
        *,
        table: TableFile | None = None,
        pilot: File | Samples | None = None,
        progress: Progress = silent,
        **keywords: Unpack[PlanKeywords],
    ) -> AnyPlan:
        """Plan a study. With `sd`, or `pilot` data to take it from, also forecast its cost."""
        request = inputs.with_table(as_request(keywords, PlanKeywords), table)
        request, notes = inputs.with_pilot(request, pilot)
        plan = self._plan(request, progress)
        return replace(plan, warnings=plan.warnings + notes)

    def simulate(
        self,
        *,
        table: TableFile | None = None,
        progress: Progress = silent,
        **keywords: Unpack[SimulateKeywords],
    ) -> Simulation:
        """Run the whole procedure many times on simulated data with the given `means` and `sd`."""
        request = inputs.with_table(as_request(keywords, SimulateKeywords), table)
        return self._simulate(request, progress)

    def table(
        self, *, progress: Progress = silent, **keywords: Unpack[TableKeywords]
    ) -> tuple[TableRow, ...]:
        """Critical values and powers on a grid."""
        return self._table(as_request(keywords, TableKeywords), progress)

    def describe(
        self,
        data: File | Samples | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[ReadKeywords],
    ) -> Description:
        """Summarise each group, and say which test suits the data."""
        subject, _ = _prepare(data, experiment, as_request(keywords, ReadKeywords), progress)
        return _with_notes(self._describe(subject), subject)

    def analyze(
        self,
        data: File | Samples | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[AnalyzeFileKeywords],
    ) -> TestResult | AnyDecision:
        """Test whether the means differ. The test `single-stage` gives a decision."""
        request = as_request(keywords, AnalyzeFileKeywords)
        subject, settings = _prepare(data, experiment, request, progress)
        return _with_notes(self._analyze(subject, settings, progress), subject)

    def compare(
        self,
        data: File | Samples | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[CompareFileKeywords],
    ) -> Comparison:
        """Find which pairs of groups differ."""
        request = as_request(keywords, CompareFileKeywords)
        subject, settings = _prepare(data, experiment, request, progress)
        return _with_notes(self._compare(subject, settings, progress), subject)

    def anom(
        self,
        data: File | Samples | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[AnomFileKeywords],
    ) -> Anom:
        """Analysis of means: find the groups that stand apart from the overall mean."""
        request = as_request(keywords, AnomFileKeywords)
        subject, settings = _prepare(data, experiment, request, progress)
        return _with_notes(self._anom(subject, settings, progress), subject)

    def _plan(self, request: Request, progress: Progress) -> AnyPlan:
        return question_asked(request, ForecastSettings).plan(request, progress)

    def _simulate(self, request: Request, progress: Progress) -> Simulation:
        return question_asked(request, SimulationKeywords).simulate(request, progress)

    # The imports below load numpy, which commands such as `log` must not wait for.

    def _table(self, request: Request, progress: Progress) -> tuple[TableRow, ...]:
        from stagesvc.stats.spread.tables import make_table

        return make_table(only(TableKeywords, request), progress)

    def _describe(self, subject: Subject) -> Description:
        from stagesvc.companions.describe import describe

        return describe(self._data(subject)[0])

    def _analyze(
        self, subject: Subject, request: Request, progress: Progress
    ) -> TestResult | AnyDecision:
        from stagesvc.experiments.analyses import analyze

        data, protocol = self._data(subject)
        return analyze(data, request, protocol, progress)

    def _compare(self, subject: Subject, request: Request, progress: Progress) -> Comparison:
        from stagesvc.companions.comparisons.compare import compare
        from stagesvc.companions.options import CompareKeywords

        return compare(self._data(subject)[0], only(CompareKeywords, request), progress)

    def _anom(self, subject: Subject, request: Request, progress: Progress) -> Anom:
        from stagesvc.companions.anom.analysis import anom
        from stagesvc.companions.options import AnomKeywords

        return anom(self._data(subject)[0], only(AnomKeywords, request), progress)

    def _data(self, subject: Subject) -> tuple[Samples, Protocol | None]:
        """The values by group, and the protocol of the experiment that they come from, if any."""
        if subject.experiment is not None:
            return self._finalized_data(subject.experiment)
        return cast(Samples, subject.data), None

    def _finalized_data(self, name: str) -> tuple[Samples, Protocol]:
        raise InputError(
            "An experiment lives in a database. Call this on stagesvc.connect(path_or_url).",
            field="experiment",
        )


def _prepare(
    data: File | Samples | None, experiment: str | None, request: Request, progress: Progress
) -> tuple[Subject, Request]:
    """The data, read if they are a file, and the settings that are not about reading."""
    if (data is None) == (experiment is None):
        raise InputError(
            "Give either the data (a file) or a finalized experiment (`experiment`).",
            field="data",
        )
    reading = only(ReadKeywords, request)
    settings = {key: value for key, value in request.items() if key not in reading}
    if data is None or isinstance(data, Mapping):
        inputs.refuse_reading_settings(reading)
        return Subject(data, experiment), settings
    dataset = inputs.read(data, reading, factors=settings.get("factors"), progress=progress)
    if len(dataset.factors) > 1 and settings.get("test") == "single-stage":
        settings["factors"] = dataset.factors
    return Subject(dataset.samples(), notes=inputs.reading_notes(dataset.reading)), settings


def _with_notes(result: _Result, subject: Subject) -> _Result:
    return replace(result, warnings=subject.notes + result.warnings)
