"""The functions that need no database. Their keywords are named as the flags are."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Unpack, cast, overload

from stagesvc.analysis_reports import answer_and_report
from stagesvc.common.progress import Progress, silent
from stagesvc.companions.results import Anom, Comparison, TestResult
from stagesvc.experiments.calculator import Calculator
from stagesvc.experiments.keywords import (
    AnalyzeFileKeywords,
    AnomFileKeywords,
    CompanionKeywords,
    CompareFileKeywords,
    Data,
    Path,
    PlanKeywords,
    SingleStageKeywords,
    SpreadPlanKeywords,
    TableFile,
    TostKeywords,
    WithinPlanKeywords,
    for_a_chart,
)
from stagesvc.interactive.tables import as_frame
from stagesvc.plots import check_plot, save_plot
from stagesvc.stats.question import AnyDecision, AnyPlan
from stagesvc.stats.results import Conclusion, Plan, WithinDecision, WithinPlan

if TYPE_CHECKING:
    import pandas
    import polars
    from matplotlib.figure import Figure

_here = Calculator()

simulate = _here.simulate
table = _here.table
describe = _here.describe


@overload
def plan(
    *,
    table: TableFile | None = None,
    pilot: Data | None = None,
    plot: Path | None = None,
    progress: Progress = silent,
    **keywords: Unpack[SpreadPlanKeywords],
) -> Plan: ...
@overload
def plan(
    *,
    table: TableFile | None = None,
    pilot: Data | None = None,
    plot: Path | None = None,
    progress: Progress = silent,
    **keywords: Unpack[WithinPlanKeywords],
) -> WithinPlan: ...


def plan(
    *,
    table: TableFile | None = None,
    pilot: Data | None = None,
    plot: Path | None = None,
    progress: Progress = silent,
    **keywords: Unpack[PlanKeywords],
) -> AnyPlan:
    """Plan a two-stage study. With `sd` or `pilot`, forecast its cost.

    Give `within` or `within_ratio` to ask whether every pair of groups agrees within a limit. Give
    `delta` and `delta_star` to ask whether the spread of the group means is large enough to matter.

    >>> round(plan(groups=4, n0=15, delta=0.5, delta_star=1, power=0.85).z, 4)
    0.1118
    """
    check_plot(plot)
    given: dict[str, Any] = {"table": table, "pilot": pilot, **keywords}
    result: AnyPlan = _here.plan(**for_a_chart(given) if plot else given, progress=progress)
    save_plot(result, plot)
    return result


@overload
def analyze(  # type: ignore[overload-overlap]
    data: Data | None = None,
    *,
    experiment: str | None = None,
    report: Path | None = None,
    progress: Progress = silent,
    **keywords: Unpack[TostKeywords],
) -> WithinDecision: ...
@overload
def analyze(  # type: ignore[overload-overlap]
    data: Data | None = None,
    *,
    experiment: str | None = None,
    report: Path | None = None,
    progress: Progress = silent,
    **keywords: Unpack[SingleStageKeywords],
) -> Conclusion: ...
@overload
def analyze(
    data: Data | None = None,
    *,
    experiment: str | None = None,
    report: Path | None = None,
    progress: Progress = silent,
    **keywords: Unpack[CompanionKeywords],
) -> TestResult: ...


def analyze(
    data: Data | None = None,
    *,
    experiment: str | None = None,
    report: Path | None = None,
    progress: Progress = silent,
    **keywords: Unpack[AnalyzeFileKeywords],
) -> TestResult | AnyDecision:
    """Test whether the means differ. The tests `tost` and `single-stage` give a decision.

    >>> analyze({"a": [1, 2, 3], "b": [11, 12, 14]}, test="welch").different
    True
    """
    method: Callable[..., TestResult | AnyDecision] = _here.analyze
    return answer_and_report(_here, method, data, experiment, report, progress, keywords)


def compare(
    data: Data | None = None,
    *,
    experiment: str | None = None,
    report: Path | None = None,
    progress: Progress = silent,
    **keywords: Unpack[CompareFileKeywords],
) -> Comparison:
    """Find which pairs of groups differ."""
    return answer_and_report(_here, _here.compare, data, experiment, report, progress, keywords)


def anom(
    data: Data,
    *,
    plot: Path | None = None,
    progress: Progress = silent,
    **keywords: Unpack[AnomFileKeywords],
) -> Anom:
    """Analysis of means: find the groups that stand apart from the overall mean.

    >>> [group.outside for group in anom({"a": [1, 2, 3], "b": [11, 12, 14]}).groups]
    [True, True]
    """
    check_plot(plot)
    result = _here.anom(data, progress=progress, **keywords)
    save_plot(result, plot)
    return result


def figures(result: object) -> "list[Figure]":
    """The charts of a plan, status, decision, description, comparison or analysis of means.

    >>> [figure.get_label() for figure in figures(describe({"a": [1, 2, 3], "b": [2, 4, 7]}))]
    ['The data by group']
    """
    from stagesvc.interactive.charts import figures_of

    return figures_of(result)


def to_pandas(rows: Iterable[object]) -> "pandas.DataFrame":
    """A result's table as a DataFrame. An interval becomes two columns, `_low` and `_high`.

    >>> to_pandas(describe({"a": [1, 2, 3], "b": [2, 4, 9]}).groups)["mean"].tolist()
    [2.0, 5.0]
    """
    return cast("pandas.DataFrame", as_frame("pandas", rows))


def to_polars(rows: Iterable[object]) -> "polars.DataFrame":
    """A result's table as a DataFrame. An interval becomes two columns, `_low` and `_high`."""
    return cast("polars.DataFrame", as_frame("polars", rows))
