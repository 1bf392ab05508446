"""The functions that need no database. Their keywords are named as the flags are."""

from typing import Any, Unpack

from stagesvc.companions.results import Anom
from stagesvc.experiments.calculator import Calculator
from stagesvc.experiments.keywords import (
    AnomFileKeywords,
    File,
    Path,
    PlanKeywords,
    Samples,
    TableFile,
    for_a_chart,
)
from stagesvc.plots import check_plot, save_plot
from stagesvc.progress import Progress, silent
from stagesvc.stats.question import AnyPlan

_here = Calculator()

simulate = _here.simulate
table = _here.table
describe = _here.describe
analyze = _here.analyze
compare = _here.compare


def plan(
    *,
    table: TableFile | None = None,
    pilot: File | Samples | None = None,
    plot: Path | None = None,
    progress: Progress = silent,
    **keywords: Unpack[PlanKeywords],
) -> AnyPlan:
    """Plan a two-stage study (Chen, Chen & Ding, 2000). With `sd` or `pilot`, forecast its cost.

    >>> round(plan(groups=4, n0=15, delta=0.5, delta_star=1, power=0.85).z, 4)
    0.1118
    """
    check_plot(plot)
    given: dict[str, Any] = {"table": table, "pilot": pilot, **keywords}
    result = _here.plan(**for_a_chart(given) if plot else given, progress=progress)
    save_plot(result, plot)
    return result


def anom(
    data: File | Samples,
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
