"""How often each verdict comes, and at what size, when the whole study is run many times."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stagesvc.numerics.arrays import Floats
from stagesvc.progress import Progress, silent
from stagesvc.stats.cost import simulation
from stagesvc.stats.cost.division import share_out
from stagesvc.stats.cost.error_laws import draw_errors, draw_sums
from stagesvc.stats.cost.size_law import demands, required_sizes
from stagesvc.stats.forecasts import (
    Errors,
    SimulatedEffect,
    Simulation,
    SimulationKeywords,
)
from stagesvc.stats.spread.criteria import laws_for
from stagesvc.stats.spread.plain_means import spread_allowance
from stagesvc.stats.spread.projections import effect_spread, statistic
from stagesvc.stats.spread.results import Plan
from stagesvc.stats.spread.verdicts import thresholds
from stagesvc.stats.spread.weights import single_stage_weights, single_stage_z, two_stage_weights

MAX_STATISTICS = 5_000_000

_WORK_TO_WEIGH = 8  # a group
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
    sizes = required_sizes(variances, n0 + 1)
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
    truth = simulation.check_truth(plan, keywords, "delta_star", plan.n0 + 1)
    scenario = Scenario(
        means=truth.means / math.sqrt(plan.z),
        sds=np.sqrt(demands(truth.guess.sds, plan.z)),
        errors=truth.errors,
        n0=plan.n0,
        cap=truth.cap,
    )
    tests = len(plan.effects)
    work = plan.n0 + tests + _WORK_TO_WEIGH + simulation.WORK_TO_DIVIDE * bool(truth.cap)
    most = min(simulation.MAX_WORK // (plan.layout.size * work), MAX_STATISTICS // tests)
    runs = simulation.check_runs(keywords.get("runs"), most)
    record = _run(plan, scenario, runs, progress, rng=truth.rng())
    effects = _effects(plan, truth.means, record)
    progress(runs + 1, runs + 1)
    return simulation.summarise(
        plan,
        truth,
        "delta_star",
        totals=record.totals,
        mean_sizes=record.mean_sizes,
        is_cut_short=record.is_cut_short,
        effects=effects,
    )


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
    for rows in simulation.blocks(runs, layout.size * plan.n0, progress):
        studies = run_studies(scenario, rows.stop - rows.start, rng=rng)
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
            spread=float(effect_spread(plan.layout, effect.name, means)),
            delta=effect.delta,
            delta_star=effect.delta_star,
            different=simulation.rate(different[:, column]),
            equivalent=simulation.rate(equivalent[:, column]),
            inconclusive=simulation.rate(~(different | equivalent)[:, column]),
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
