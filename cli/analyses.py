"""Commands that analyse finished data."""

import os
from functools import partial
from typing import Annotated, Any, get_args

from stagesvc.cli.analysis_views import show_anom, show_comparison, show_description, show_test
from stagesvc.cli.design_flags import MarginFlags
from stagesvc.cli.flags import (
    Db,
    Flags,
    Json,
    Server,
    argument,
    numbers,
    open_service,
    option,
)
from stagesvc.cli.reading_flags import ReadingFlags
from stagesvc.cli.terminal import emit, progress_bar
from stagesvc.companions.options import (
    DEFAULT_ANOM_METHOD,
    DEFAULT_COMPARE_METHOD,
    DEFAULT_DRAWS,
    DEFAULT_TEST,
    DEFAULT_TRIM,
    AnomMethod,
    Approximation,
    Balance,
    CompareMethod,
    Dispersion,
    Selection,
    TestName,
)
from stagesvc.errors import FileError
from stagesvc.experiments.calculator import Calculator
from stagesvc.files.source import STANDARD_STREAM
from stagesvc.names import quoted
from stagesvc.plots import check_plot, save_plot
from stagesvc.stats.design import DEFAULT_ALPHA

_own = partial(option, panel="Settings of particular methods")

_File = Annotated[
    str | None, argument("[FILE]", "Any file that `import` reads; - for standard input.")
]
_Experiment = Annotated[
    str | None, option("A finalized experiment's data, in place of a file.", metavar="NAME")
]
_Alpha = Annotated[
    float | None,
    option(f"The accepted chance of a false difference. Default: {DEFAULT_ALPHA}.", metavar="A"),
]
_Draws = Annotated[
    int | None,
    _own(f"Random rearrangements. Default: {DEFAULT_DRAWS:,}, fewer for large data.", metavar="N"),
]
_Seed = Annotated[
    int | None, _own("Repeats a random method exactly. Default: a fresh one.", metavar="N")
]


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


def _choices(kind: object, default: str) -> str:
    return f"One of {', '.join(get_args(kind))}. Default: {default}."


def _test_settings(
    approximation: Annotated[
        Approximation | None, _own("kruskal-wallis: the law for the p-value. Default: chi2.")
    ] = None,
    dispersion: Annotated[Dispersion | None, _own("sen: a group's scale. Default: sd.")] = None,
    selection: Annotated[
        Selection | None, _own("adaptive: pooled (A-P, the default) or centered (A-C).")
    ] = None,
    trim: Annotated[
        float | None,
        _own(f"trimmed, winsorized: the share at each end. Default: {DEFAULT_TRIM}.", metavar="F"),
    ] = None,
    variant: Annotated[
        int | None, _own("manly: Test 1, 2 or 3 (the default).", metavar="1|2|3")
    ] = None,
    scales: Annotated[str | None, _own("manly: the groups' known scales.", metavar="B,B")] = None,
    balance: Annotated[
        Balance | None, _own("scramble-relabel: how to even out unequal sizes.")
    ] = None,
    shuffle: Annotated[
        bool, _own("single-stage: pick the first stage at random, from --seed.", "--shuffle")
    ] = False,
    control: Annotated[
        str | None, _own("single-stage: also compare with this group.", metavar="GROUP")
    ] = None,
    runs: Annotated[
        int | None, _own("single-stage: runs for a simulated interaction.", metavar="N")
    ] = None,
) -> dict[str, Any]:
    return {**locals(), "scales": numbers(scales, "scales"), "shuffle": shuffle or None}


def describe_command(
    file: _File = None,
    *,
    experiment: _Experiment = None,
    reading: ReadingFlags,
    analyst: Analyst,
    json: Json = False,
) -> None:
    """Summarise each group, point out likely typing errors, and say which test suits the data.

    Example: `stagesvc describe yields.csv`
    """
    with progress_bar("Reading") as progress:
        description = analyst.describe(file, experiment=experiment, progress=progress, **reading)
    emit(description, json, show_description)


def analyze_command(
    file: _File = None,
    *,
    experiment: _Experiment = None,
    test: Annotated[str | None, option(_choices(TestName, DEFAULT_TEST), metavar="TEST")] = None,
    alpha: _Alpha = None,
    draws: _Draws = None,
    seed: _Seed = None,
    settings: Annotated[dict[str, Any], Flags(_test_settings)],
    margins: MarginFlags,
    reading: ReadingFlags,
    analyst: Analyst,
    json: Json = False,
) -> None:
    """Test whether the groups' means differ.

    Only the test single-stage can show that groups are equivalent; it takes the design flags.

    Example: `stagesvc analyze yields.csv --test welch`
    """
    keywords: dict[str, Any] = {"test": test, "alpha": alpha, "draws": draws, "seed": seed}
    with progress_bar("Testing") as progress:
        result = analyst.analyze(
            file,
            experiment=experiment,
            progress=progress,
            **keywords | settings | margins | reading,
        )
    emit(result, json, show_test)


def compare_command(
    file: _File = None,
    *,
    experiment: _Experiment = None,
    method: Annotated[
        str | None, option(_choices(CompareMethod, DEFAULT_COMPARE_METHOD), metavar="METHOD")
    ] = None,
    alpha: _Alpha = None,
    huber: Annotated[
        bool, _own("multiple-range, multiple-f: resist outliers with Huber's estimates.", "--huber")
    ] = False,
    all_subsets: Annotated[
        bool, _own("multiple-f, multiple-james: test every set of groups.", "--all-subsets")
    ] = False,
    pool_df: Annotated[
        bool, _own("tamhane, ury-wiggins: pool the df of nearly balanced pairs.", "--pool-df")
    ] = False,
    reading: ReadingFlags,
    analyst: Analyst,
    json: Json = False,
) -> None:
    """Find which pairs of groups differ.

    Example: `stagesvc compare yields.csv --method games-howell`
    """
    switches = {"huber": huber, "all_subsets": all_subsets, "pool_df": pool_df}
    keywords: dict[str, Any] = {key: on or None for key, on in switches.items()}
    keywords |= {"method": method, "alpha": alpha}
    with progress_bar("Comparing") as progress:
        comparison = analyst.compare(
            file, experiment=experiment, progress=progress, **keywords | reading
        )
    emit(comparison, json, show_comparison)


def anom_command(
    file: _File = None,
    *,
    experiment: _Experiment = None,
    method: Annotated[
        str | None, option(_choices(AnomMethod, DEFAULT_ANOM_METHOD), metavar="METHOD")
    ] = None,
    alpha: _Alpha = None,
    plot: Annotated[
        str | None, option("Draw the decision chart (.png, .svg or .pdf).", metavar="FILE")
    ] = None,
    draws: _Draws = None,
    seed: _Seed = None,
    reading: ReadingFlags,
    analyst: Analyst,
    json: Json = False,
) -> None:
    """Analysis of means: find the groups that stand apart from the overall mean.

    Example: `stagesvc anom yields.csv --plot chart.png`
    """
    check_plot(plot)
    keywords: dict[str, Any] = {"method": method, "alpha": alpha, "draws": draws, "seed": seed}
    with progress_bar("Analysing") as progress:
        result = analyst.anom(file, experiment=experiment, progress=progress, **keywords | reading)
    save_plot(result, plot)
    emit(result, json, show_anom)
