"""How often each verdict comes, and at what size, when the whole study is run many times."""

import math
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from stagesvc import checks, limits
from stagesvc.errors import InputError, LimitError
from stagesvc.numerics.arrays import Floats
from stagesvc.progress import Progress, silent
from stagesvc.settings import mention
from stagesvc.stats.cost.division import share_out
from stagesvc.stats.cost.error_laws import draw_errors, draw_sums
from stagesvc.stats.cost.expected import UNITS_ADVICE, size_warnings
from stagesvc.stats.cost.guesses import per_group, positive_per_group
from stagesvc.stats.cost.size_law import demands, required_sizes
from stagesvc.stats.design import MIN_RUNS
from stagesvc.stats.forecasts import (
    Errors,
    ExpectedGroup,
    Rate,
    SimulatedEffect,
    Simulation,
    SimulationKeywords,
)
from stagesvc.stats.spread.criteria import laws_for
from stagesvc.stats.spread.law.effect_laws import DEFAULT_SEED
from stagesvc.stats.spread.plain_means import spread_allowance
from stagesvc.stats.spread.projections import effect_spread, statistic
from stagesvc.stats.spread.results import Plan
from stagesvc.stats.spread.verdicts import thresholds
from stagesvc.stats.spread.weights import single_stage_weights, single_stage_z, two_stage_weights

DEFAULT_STUDIES = 10_000
MAX_STUDIES = 1_000_000
MAX_WORK = 1_000_000_000
"""In first-stage values; the other steps count as the values that would take as long."""
MAX_STATISTICS = 5_000_000

_WORK_TO_WEIGH, _WORK_TO_DIVIDE = 8, 20  # a group
_BLOCK = 500_000  # numbers at a time
_MOST_DEMAND = 1e12
_MOST_SHIFT = 1e12  # past this, rounding would swallow the noise
_THRESHOLD_NODES = 12


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The truth behind the studies, in units of √z so that the planned z is 1."""

    means: Floats
    sds: Floats
    errors: Errors
    n0: int
    cap: int | None


@dataclass(frozen=True, kw_only=True)
class Studies:
    """A row a study, and a column a group."""

    sizes: Floats
    weighted_means: Floats
    plain_means: Floats
    largest_error: Floats
    """The largest standard error of a plain mean, by the first stage's variances."""
    z: Floats
    """1, or z* for a study that was cut short."""
    is_cut_short: NDArray[np.bool_]


def run_studies(scenario: Scenario, runs: int, *, rng: np.random.Generator) -> Studies:
    n0, groups = scenario.n0, len(scenario.means)
    first_stage = draw_errors(scenario.errors, (n0, runs, groups), rng=rng)
    variances = scenario.sds**2 * first_stage.var(axis=0, ddof=1)
    sizes = required_sizes(variances, n0)
    weights = two_stage_weights(variances, sizes, n0, 1.0)
    z = np.ones(runs)
    cut = sizes.sum(axis=1) > (scenario.cap or np.inf)
    if scenario.cap and cut.any():
        fewest = np.full_like(sizes[cut], n0 + 1)
        sizes[cut] = share_out(fewest, variances[cut], sizes[cut], scenario.cap - groups * (n0 + 1))
        weights.first[cut], weights.second[cut] = single_stage_weights(
            variances[cut], sizes[cut], n0
        )
        z[cut] = single_stage_z(variances[cut], sizes[cut])
    second_sums = draw_sums(scenario.errors, sizes - n0, rng=rng)
    first_sums = first_stage.sum(axis=0)
    return Studies(
        sizes=sizes,
        weighted_means=scenario.means + scenario.sds * weights.mean(first_sums, second_sums),
        plain_means=scenario.means + scenario.sds * (first_sums + second_sums) / sizes,
        largest_error=np.sqrt(single_stage_z(variances, sizes)),
        z=z,
        is_cut_short=cut,
    )


@dataclass(frozen=True)
class _Record:
    """What is kept of the studies: a row each, and in the first two a column an effect."""

    statistics: Floats
    plain_spreads: Floats
    largest_error: Floats
    z: Floats
    totals: Floats
    is_cut_short: NDArray[np.bool_]
    mean_sizes: Floats


def simulate_study(
    plan: Plan, keywords: SimulationKeywords, progress: Progress = silent
) -> Simulation:
    checks.keywords(keywords, SimulationKeywords.__annotations__)
    given: dict[str, object] = {key: value for key, value in keywords.items() if value is not None}
    for key in ("means", "sd"):
        if key not in given:
            raise InputError(
                "A simulation needs the groups' true means and standard deviations. "
                f"Give {mention(key)}.",
                field=key,
            )
    means = per_group(given["means"], "means", plan.layout)
    sds = positive_per_group(given["sd"], "sd", plan.layout)
    scenario = _scenario(plan, means, sds, given)
    runs = _check_runs(given.get("runs"), plan, scenario)
    seed = checks.seed(given.get("seed", DEFAULT_SEED))

    # A stream of its own, so that the studies are independent of a simulated critical value.
    record = _run(plan, scenario, runs, progress, rng=np.random.default_rng([seed, 2000]))
    median, p90 = map(int, np.quantile(record.totals, [0.5, 0.9], method="inverted_cdf"))
    total = float(record.totals.mean())
    effects = _effects(plan, means, record)
    progress(runs + 1, runs + 1)
    return Simulation(
        runs=runs,
        seed=seed,
        errors=scenario.errors,
        cap=scenario.cap,
        n0=plan.n0,
        z=plan.z,
        effects=effects,
        groups=tuple(
            ExpectedGroup(name=name, sd=float(sd), size=float(size))
            for name, sd, size in zip(plan.layout.cells, sds, record.mean_sizes, strict=True)
        ),
        total=total,
        total_median=median,
        total_p90=p90,
        cut_short=_rate(record.is_cut_short),
        warnings=(*plan.warnings, *size_warnings(total, p90)),
    )


def _scenario(plan: Plan, means: Floats, sds: Floats, given: dict[str, object]) -> Scenario:
    errors: Errors = checks.choice(given.get("errors", "normal"), "errors", get_args(Errors))
    demand = demands(sds, plan.z)
    if demand.max() > _MOST_DEMAND:
        raise LimitError(
            f"A group would need more than {_MOST_DEMAND:g} observations. {UNITS_ADVICE}",
            field="sd",
        )
    if np.ptp(means) > _MOST_SHIFT * math.sqrt(plan.z):
        raise LimitError(
            f"The means differ by over {_MOST_SHIFT:g} times the study's precision, which is too "
            "much to simulate. Check that `means` and `delta_star` are in the same units.",
            field="means",
        )
    return Scenario(
        means=(means - means[0]) / math.sqrt(plan.z),
        sds=np.sqrt(demand),
        errors=errors,
        n0=plan.n0,
        cap=_check_cap(given["cap"], plan) if "cap" in given else None,
    )


def _check_cap(value: object, plan: Plan) -> int:
    cap = checks.whole(value, "cap", 1, limits.MAX_OBSERVATIONS)
    if cap < (fewest := plan.layout.size * (plan.n0 + 1)):
        raise InputError(
            f"`cap` is the most observations in the whole study, and {plan.n0 + 1:,} a group "
            f"already make {fewest:,}. Give a `cap` of at least that, or a smaller `n0`.",
            field="cap",
        )
    return cap


def _check_runs(value: object, plan: Plan, scenario: Scenario) -> int:
    """A design too large for the default gets as many studies as the limit allows."""
    effects = len(plan.effects)
    work = plan.n0 + effects + _WORK_TO_WEIGH + (_WORK_TO_DIVIDE if scenario.cap else 0)
    most = min(MAX_WORK // (plan.layout.size * work), MAX_STATISTICS // effects)
    if value is None:
        return min(DEFAULT_STUDIES, most)
    runs = checks.whole(value, "runs", MIN_RUNS, MAX_STUDIES)
    if runs > most:
        raise LimitError(
            f"`runs` is {runs:,}, past the limit of {most:,} for this design. Ask for fewer.",
            field="runs",
        )
    return runs


def _run(
    plan: Plan, scenario: Scenario, runs: int, progress: Progress, *, rng: np.random.Generator
) -> _Record:
    layout = plan.layout
    record = _Record(
        statistics=np.empty((runs, len(plan.effects))),
        plain_spreads=np.empty((runs, len(plan.effects))),
        largest_error=np.empty(runs),
        z=np.empty(runs),
        totals=np.empty(runs),
        is_cut_short=np.empty(runs, bool),
        mean_sizes=np.zeros(layout.size),
    )
    block = max(1, _BLOCK // (layout.size * plan.n0))
    for start in range(0, runs, block):
        progress(start, runs + 1)  # the verdicts are the last step
        studies = run_studies(scenario, min(block, runs - start), rng=rng)
        rows = slice(start, start + block)
        for column, effect in enumerate(plan.effects):
            record.statistics[rows, column] = statistic(
                layout, effect.name, studies.weighted_means, studies.z
            )
            record.plain_spreads[rows, column] = effect_spread(
                layout, effect.name, studies.plain_means
            )
        record.largest_error[rows] = studies.largest_error
        record.z[rows], record.is_cut_short[rows] = studies.z, studies.is_cut_short
        record.totals[rows] = studies.sizes.sum(axis=1)
        record.mean_sizes[:] += studies.sizes.sum(axis=0)
    record.mean_sizes[:] /= runs
    return record


def _effects(plan: Plan, means: Floats, record: _Record) -> tuple[SimulatedEffect, ...]:
    bounds = np.empty((*record.statistics.shape, 2))
    bounds[:] = thresholds(plan, plan.n0, [plan.z])[0]
    if (cut := record.is_cut_short).any():
        bounds[cut] = interpolated_thresholds(plan, record.z[cut] * plan.z)
    different = record.statistics > bounds[..., 0]
    equivalent = ~different & (record.statistics <= bounds[..., 1])
    # The guards of `plain_means`, for all the studies at once.
    laws, unit = laws_for(plan, plan.n0), math.sqrt(plan.z)
    for column, effect in enumerate(plan.effects):
        spreads = unit * record.plain_spreads[:, column]
        allowances = unit * record.largest_error * spread_allowance(laws, effect.name, plan.alpha)
        too_noisy = cut & (bounds[:, column, 1] < laws.noise_radius(effect.name, 0.5) ** 2)
        different[:, column] &= spreads + allowances > effect.delta
        equivalent[:, column] &= (spreads - allowances < effect.delta_star) & ~too_noisy
    return tuple(
        SimulatedEffect(
            name=effect.name,
            spread=float(effect_spread(plan.layout, effect.name, means - means[0])),
            delta=effect.delta,
            delta_star=effect.delta_star,
            different=_rate(different[:, column]),
            equivalent=_rate(equivalent[:, column]),
            inconclusive=_rate(~(different | equivalent)[:, column]),
        )
        for column, effect in enumerate(plan.effects)
    )


def interpolated_thresholds(plan: Plan, zs: Floats) -> Floats:
    """`verdicts.thresholds` for many z*, from a few: their roots are smooth in log z*."""
    chebyshev = np.polynomial.chebyshev
    logs = np.log(zs)
    middle, half = (logs.max() + logs.min()) / 2, np.ptp(logs) / 2 + 1e-6
    nodes = chebyshev.chebpts1(_THRESHOLD_NODES)
    radii = np.sqrt(np.array(thresholds(plan, plan.n0, np.exp(middle + half * nodes).tolist())))
    series = chebyshev.chebfit(nodes, radii.reshape(len(nodes), -1), len(nodes) - 1)
    values = chebyshev.chebvander((logs - middle) / half, len(nodes) - 1) @ series
    return np.asarray(values.reshape(len(zs), len(plan.effects), 2) ** 2)


def _rate(happened: NDArray[np.bool_]) -> Rate:
    rate = float(happened.mean())
    return Rate(rate=rate, se=math.sqrt(rate * (1 - rate) / len(happened)))
