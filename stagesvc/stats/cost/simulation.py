"""What the simulations of all questions share: the truth to simulate, and the summary."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from stagesvc.common import checks, limits
from stagesvc.common.progress import Progress
from stagesvc.common.settings import mention, only
from stagesvc.errors import InputError, LimitError
from stagesvc.numerics.arrays import Flags, Floats
from stagesvc.stats.cost.expected import refuse_vast_sizes, size_warnings
from stagesvc.stats.cost.guesses import Guess, check_guess, per_group, positive_per_group
from stagesvc.stats.design import DEFAULT_SEED, MIN_RUNS
from stagesvc.stats.forecasts import Errors, Rate, Simulation, SimulationKeywords
from stagesvc.stats.question import AnyPlan, Request

DEFAULT_STUDIES = 10_000
MAX_STUDIES = 1_000_000
MAX_WORK = 1_000_000_000
"""In first-stage values; the other steps count as the values that would take as long."""
WORK_TO_DIVIDE = 20  # a group, to share out a cap

_BLOCK = 500_000  # numbers at a time
_MOST_DEMAND = 1e12
_MOST_SHIFT = 1e12  # past this, rounding would swallow the noise


@dataclass(frozen=True, kw_only=True)
class Truth:
    means: Floats
    """On the scale analysed, less the first group's."""
    guess: Guess
    errors: Errors = "normal"
    cap: int | None = None
    seed: int = DEFAULT_SEED

    def rng(self) -> np.random.Generator:
        # A stream of its own, so that the studies are independent of a simulated critical value.
        return np.random.default_rng([self.seed, 2000])


def check_truth(plan: AnyPlan, request: Request, margin: str, least: int) -> Truth:
    """`margin` is the setting to name in advice, and `least` the smallest size of a group."""
    given = dict(only(SimulationKeywords, request))
    guess = check_guess(plan, given)
    if "means" not in given or guess is None:
        key = "means" if "means" not in given else "cv" if plan.on_log_scale else "sd"
        raise InputError(
            "A simulation needs the groups' true means and standard deviations. "
            f"Give {mention(key)}.",
            field=key,
        )
    if plan.on_log_scale:
        means = np.log(positive_per_group(given["means"], "means", plan.layout))
    else:
        means = per_group(given["means"], "means", plan.layout)
    refuse_vast_sizes(guess, plan.z, _MOST_DEMAND, margin)
    if np.ptp(means) > _MOST_SHIFT * math.sqrt(plan.z):
        raise LimitError(
            f"The means differ by over {_MOST_SHIFT:g} times the study's precision, which is too "
            f"much to simulate. Check that `means` and {mention(margin)} are in the same units.",
            field="means",
        )
    return Truth(
        means=means - means[0],
        guess=guess,
        errors=checks.choice(given.get("errors", "normal"), "errors", get_args(Errors)),
        cap=_check_cap(given["cap"], plan.layout.size, least) if "cap" in given else None,
        seed=checks.seed(given.get("seed", DEFAULT_SEED)),
    )


def _check_cap(value: object, groups: int, least: int) -> int:
    cap = checks.whole(value, "cap", 1, limits.MAX_OBSERVATIONS)
    if cap < groups * least:
        raise InputError(
            f"`cap` is the most observations in the whole study, and {least:,} a group "
            f"already make {groups * least:,}. Give a `cap` of at least that, or a smaller `n0`.",
            field="cap",
        )
    return cap


def check_runs(value: object, most: int) -> int:
    """A design too large for the default gets as many studies as its limit, `most`, allows."""
    if value is None:
        return min(DEFAULT_STUDIES, most)
    runs = checks.whole(value, "runs", MIN_RUNS, MAX_STUDIES)
    if runs > most:
        raise LimitError(
            f"`runs` is {runs:,}, past the limit of {most:,} for this design. Ask for fewer.",
            field="runs",
        )
    return runs


def blocks(runs: int, numbers_a_run: int, progress: Progress) -> Iterator[slice]:
    """The runs, a few at a time. Progress leaves one step for the verdicts."""
    block = max(1, _BLOCK // numbers_a_run)
    for start in range(0, runs, block):
        progress(start, runs + 1)
        yield slice(start, min(start + block, runs))


def rate(happened: Flags) -> Rate:
    share = float(happened.mean())
    return Rate(rate=share, se=math.sqrt(share * (1 - share) / len(happened)))


def summarise(
    plan: AnyPlan,
    truth: Truth,
    margin: str,
    *,
    totals: Floats,
    mean_sizes: Floats,
    is_cut_short: Flags,
    **verdicts: Any,
) -> Simulation:
    median, p90 = map(int, np.quantile(totals, [0.5, 0.9], method="inverted_cdf"))
    total = float(totals.mean())
    too_many = size_warnings(total, p90, truth.guess, margin)
    return Simulation(
        question=plan.question,
        runs=len(totals),
        seed=truth.seed,
        errors=truth.errors,
        cap=truth.cap,
        n0=plan.n0,
        z=plan.z,
        groups=truth.guess.groups(plan, mean_sizes),
        total=total,
        total_median=median,
        total_p90=p90,
        cut_short=rate(is_cut_short),
        warnings=(*plan.warnings, *truth.guess.warnings, *too_many),
        **verdicts,
    )
