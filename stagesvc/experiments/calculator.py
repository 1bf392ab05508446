"""The use cases that need no database: planning, and analyses of finished data.

Each public method reads the files that it was given and hands a plain request to the method of the
same name with an underscore. Here those compute; the HTTP client sends them to a server instead.
"""

from dataclasses import replace
from typing import Unpack, overload

from stagesvc.common.progress import Progress, silent
from stagesvc.common.settings import declared, only
from stagesvc.companions.results import Anom, Comparison, Description, TestResult
from stagesvc.errors import InputError
from stagesvc.experiments import inputs
from stagesvc.experiments.keywords import (
    AnalyzeFileKeywords,
    AnomFileKeywords,
    CompanionKeywords,
    CompareFileKeywords,
    Data,
    PlanKeywords,
    SimulateKeywords,
    SingleStageKeywords,
    SpreadPlanKeywords,
    TableFile,
    TostKeywords,
    WithinPlanKeywords,
    as_request,
)
from stagesvc.experiments.subjects import Subject, read_subject, with_warnings
from stagesvc.files.options import ReadKeywords
from stagesvc.stats.design import TableRow
from stagesvc.stats.forecasts import ForecastSettings, Simulation, SimulationKeywords
from stagesvc.stats.question import AnyDecision, AnyPlan, Request
from stagesvc.stats.questions import question_asked
from stagesvc.stats.results import Conclusion, Plan, WithinDecision, WithinPlan
from stagesvc.stats.spread.design import TableKeywords


class Calculator:
    @overload
    def plan(
        self,
        *,
        table: TableFile | None = None,
        pilot: Data | None = None,
        progress: Progress = silent,
        **keywords: Unpack[SpreadPlanKeywords],
    ) -> Plan: ...
    @overload
    def plan(
        self,
        *,
        table: TableFile | None = None,
        pilot: Data | None = None,
        progress: Progress = silent,
        **keywords: Unpack[WithinPlanKeywords],
    ) -> WithinPlan: ...

    def plan(
        self,
        *,
        table: TableFile | None = None,
        pilot: Data | None = None,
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
        data: Data | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[ReadKeywords],
    ) -> Description:
        """Summarise each group, and say which test suits the data."""
        subject, _ = self._subject(data, experiment, as_request(keywords, ReadKeywords), progress)
        return with_warnings(self._describe(subject), subject)

    @overload
    def analyze(  # type: ignore[overload-overlap]
        self,
        data: Data | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[TostKeywords],
    ) -> WithinDecision: ...
    @overload
    def analyze(  # type: ignore[overload-overlap]
        self,
        data: Data | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[SingleStageKeywords],
    ) -> Conclusion: ...
    @overload
    def analyze(
        self,
        data: Data | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[CompanionKeywords],
    ) -> TestResult: ...

    def analyze(
        self,
        data: Data | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[AnalyzeFileKeywords],
    ) -> TestResult | AnyDecision:
        """Test whether the means differ. The tests `tost` and `single-stage` give a decision."""
        request = as_request(keywords, AnalyzeFileKeywords)
        subject, settings = self._subject(data, experiment, request, progress)
        return with_warnings(self._analyze(subject, settings, progress), subject)

    def compare(
        self,
        data: Data | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[CompareFileKeywords],
    ) -> Comparison:
        """Find which pairs of groups differ."""
        request = as_request(keywords, CompareFileKeywords)
        subject, settings = self._subject(data, experiment, request, progress)
        return with_warnings(self._compare(subject, settings, progress), subject)

    def anom(
        self,
        data: Data | None = None,
        *,
        experiment: str | None = None,
        progress: Progress = silent,
        **keywords: Unpack[AnomFileKeywords],
    ) -> Anom:
        """Analysis of means: find the groups that stand apart from the overall mean."""
        request = as_request(keywords, AnomFileKeywords)
        subject, settings = self._subject(data, experiment, request, progress)
        return with_warnings(self._anom(subject, settings, progress), subject)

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

        return describe(subject.data or {})

    def _analyze(
        self, subject: Subject, request: Request, progress: Progress
    ) -> TestResult | AnyDecision:
        from stagesvc.experiments.analyses import analyze

        return analyze(subject, request, progress)

    def _compare(self, subject: Subject, request: Request, progress: Progress) -> Comparison:
        from stagesvc.companions.comparisons.compare import compare
        from stagesvc.companions.options import CompareKeywords

        return compare(subject.data or {}, only(CompareKeywords, request), progress)

    def _anom(self, subject: Subject, request: Request, progress: Progress) -> Anom:
        from stagesvc.companions.anom.analysis import anom
        from stagesvc.companions.options import AnomKeywords

        return anom(subject.data or {}, only(AnomKeywords, request), progress)

    def _subject(
        self,
        data: Data | None,
        experiment: str | None,
        request: Request,
        progress: Progress,
    ) -> tuple[Subject, Request]:
        """What to analyse, and the settings that are not about reading it."""
        if data is not None and experiment is None:
            subject, request = read_subject(data, request, progress)
        elif data is None and experiment is not None:
            inputs.refuse_reading_settings(only(ReadKeywords, request))
            subject = self._finalized(experiment)
        else:
            raise InputError(
                "Give either the data (a file) or a finalized experiment (`experiment`).",
                field="data",
            )
        return subject, {k: v for k, v in request.items() if k not in declared(ReadKeywords)}

    def _finalized(self, name: str) -> Subject:
        raise InputError(
            "An experiment lives in a database. Call this on stagesvc.connect(path_or_url).",
            field="experiment",
        )
