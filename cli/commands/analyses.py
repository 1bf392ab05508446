"""Commands that analyse finished data."""

import os
from typing import Annotated, Any

from stagesvc.analysis_reports import answer_and_report
from stagesvc.cli.completion import experiment_names
from stagesvc.cli.flags import (
    Db,
    Flags,
    Json,
    Server,
    argument,
    open_service,
    option,
)
from stagesvc.cli.setting_flags import flags_of
from stagesvc.cli.terminal import emit, progress_bar
from stagesvc.cli.views.analyses import show_anom, show_comparison, show_description, show_test
from stagesvc.common.names import quoted
from stagesvc.errors import FileError
from stagesvc.experiments.calculator import Calculator
from stagesvc.experiments.keywords import AnalyzeFileKeywords, AnomFileKeywords, CompareFileKeywords
from stagesvc.files.disk import STANDARD_STREAM
from stagesvc.files.options import ReadKeywords
from stagesvc.plots import check_plot, save_plot

_File = Annotated[
    str | None, argument("[FILE]", "Any file that `import` reads; - for standard input.")
]
_Experiment = Annotated[
    str | None,
    option(
        "A finalized experiment's data, in place of a file.", metavar="NAME", offer=experiment_names
    ),
]
_Report = Annotated[str | None, option("Also write a printable report (.html).", metavar="FILE")]


def _analyst(
    file: _File = None, experiment: _Experiment = None, db: Db = None, server: Server = None
) -> Calculator:
    """A file is analysed here, whatever the environment says, unless --server is given."""
    is_bare_name = file not in (None, STANDARD_STREAM) and not set(str(file)) & set("./")
    if is_bare_name and not os.access(str(file), os.F_OK):
        raise FileError(
            f"There is no file {quoted(file)}. For a finalized experiment, give --experiment NAME."
        )
    return Calculator() if experiment is None and server is None else open_service(db, server)


Analyst = Annotated[Calculator, Flags(_analyst)]


def describe_command(
    file: _File = None,
    *,
    experiment: _Experiment = None,
    settings: Annotated[dict[str, Any], flags_of(ReadKeywords)],
    analyst: Analyst,
    json: Json = False,
) -> None:
    """Summarise each group, point out likely typing errors, and say which test suits the data.

    Example: `stagesvc describe yields.csv`
    """
    with progress_bar("Reading") as progress:
        result = analyst.describe(file, experiment=experiment, progress=progress, **settings)
    emit(result, json, show_description)


def analyze_command(
    file: _File = None,
    *,
    experiment: _Experiment = None,
    settings: Annotated[dict[str, Any], flags_of(AnalyzeFileKeywords)],
    report: _Report = None,
    analyst: Analyst,
    json: Json = False,
) -> None:
    """Test whether the groups' means differ.

    Only two tests can show that groups are equivalent: tost, with --within, and single-stage.

    Example: `stagesvc analyze yields.csv --test welch`
    """
    with progress_bar("Testing") as progress:
        result = answer_and_report(
            analyst, analyst.analyze, file, experiment, report, progress, settings
        )
    emit(result, json, show_test)


def compare_command(
    file: _File = None,
    *,
    experiment: _Experiment = None,
    settings: Annotated[dict[str, Any], flags_of(CompareFileKeywords)],
    report: _Report = None,
    analyst: Analyst,
    json: Json = False,
) -> None:
    """Find which pairs of groups differ.

    Example: `stagesvc compare yields.csv --method games-howell`
    """
    with progress_bar("Comparing") as progress:
        result = answer_and_report(
            analyst, analyst.compare, file, experiment, report, progress, settings
        )
    emit(result, json, show_comparison)


def anom_command(
    file: _File = None,
    *,
    experiment: _Experiment = None,
    settings: Annotated[dict[str, Any], flags_of(AnomFileKeywords)],
    plot: Annotated[
        str | None, option("Draw the decision chart (.png, .svg or .pdf).", metavar="FILE")
    ] = None,
    analyst: Analyst,
    json: Json = False,
) -> None:
    """Analysis of means: find the groups that stand apart from the overall mean.

    Example: `stagesvc anom yields.csv --plot chart.png`
    """
    check_plot(plot)
    with progress_bar("Analysing") as progress:
        result = analyst.anom(file, experiment=experiment, progress=progress, **settings)
    save_plot(result, plot)
    emit(result, json, show_anom)
