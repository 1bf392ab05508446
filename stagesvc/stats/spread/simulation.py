"""How often each verdict comes, and at what size, when the whole study is run many times."""

import math
from typing import NamedTuple

import numpy as np

from stagesvc.common.progress import Progress, silent
from stagesvc.numerics.arrays import Flags, Floats
from stagesvc.stats.cost import simulation
from stagesvc.stats.cost.division import share_out
from stagesvc.stats.cost.error_laws import draw_errors, draw_sums
from stagesvc.stats.cost.size_law import demands, required_sizes
from stagesvc.stats.forecasts import SimulatedEffect, Simulation
from stagesvc.stats.question import Request
from stagesvc.stats.spread.criteria import laws_for
from stagesvc.stats.spread.deciding.plain_means import spread_allowance
from stagesvc.stats.spread.deciding.verdicts import thresholds
from stagesvc.stats.spread.deciding.weights import (
    single_stage_weights,
    single_stage_z,
    two_stage_weights,
)
from stagesvc.stats.spread.projections import effect_spread, statistic
from stagesvc.stats.spread.results import Plan

MAX_STATISTICS = 5_000_000

_WORK_TO_WEIGH = 8  # a group
_THRESHOLD_NODES = 12


class _Studies(NamedTuple):
    """A row a study, in units of √z so that the planned z is 1."""

    statistics: Floats
    """A column an effect, as in `plain_spreads`."""
    plain_spreads: Floats
    largest_error: Floats
    """The largest standard error of a plain mean, by the first stage's variances."""
    z: Floats
    """1, or z* for a study that was cut short."""
    totals: Floats
    is_cut_short: Flags


def simulate_study(plan: Plan, request: Request, progress: Progress = silent) -> Simulation:
    truth = simulation.check_truth(plan, request, "delta_star", plan.n0 + 1)
    cells, tests = plan.layout.size, len(plan.effects)
    work = plan.n0 + tests + _WORK_TO_WEIGH + simulation.WORK_TO_DIVIDE * bool(truth.cap)
    most = min(simulation.MAX_WORK // (cells * work), MAX_STATISTICS // tests)
    runs = simulation.check_runs(request.get("runs"), most)
    rng, blocks, mean_sizes = truth.rng(), [], np.zeros(cells)
    for rows in simulation.blocks(runs, cells * plan.n0, progress):
        block, sizes = _run(plan, truth, rows.stop - rows.start, rng)
        blocks.append(block)
        mean_sizes += sizes.sum(axis=0) / runs
    studies = _Studies(*map(np.concatenate, zip(*blocks, strict=True)))
    effects = _effects(plan, truth.means, studies)
    progress(runs + 1, runs + 1)
    return simulation.summarise(
        plan,
        truth,
        "delta_star",
        totals=studies.totals,
        mean_sizes=mean_sizes,
        is_cut_short=studies.is_cut_short,
        effects=effects,
    )


def _run(
    plan: Plan, truth: simulation.Truth, runs: int, rng: np.random.Generator
) -> tuple[_Studies, Floats]:
    """With each group's size in each study."""
    layout, n0, cap = plan.layout, plan.n0, truth.cap
    means, sds = truth.means / math.sqrt(plan.z), np.sqrt(demands(truth.guess.sds, plan.z))
    first_stage = draw_errors(truth.errors, (n0, runs, layout.size), rng=rng)
    variances = sds**2 * first_stage.var(axis=0, ddof=1)
    sizes = required_sizes(variances, n0 + 1)
    weights = two_stage_weights(variances, sizes, n0, 1.0)
    cut = sizes.sum(axis=1) > (cap or np.inf)
    if cap and cut.any():
        fewest = np.full_like(sizes[cut], n0 + 1)
        sizes[cut] = share_out(fewest, variances[cut], sizes[cut], cap - layout.size * (n0 + 1))
        weights.first[cut], weights.second[cut] = single_stage_weights(
            variances[cut], sizes[cut], n0
        )
    largest_variance = single_stage_z(variances, sizes)
    z = np.where(cut, largest_variance, 1)
    sums = first_stage.sum(axis=0), draw_sums(truth.errors, sizes - n0, rng=rng)
    weighted, plain = means + sds * weights.mean(*sums), means + sds * sum(sums) / sizes
    statistics = np.transpose([statistic(layout, each.name, weighted, z) for each in plan.effects])
    spreads = np.transpose([effect_spread(layout, each.name, plain) for each in plan.effects])
    return _Studies(
        statistics, spreads, np.sqrt(largest_variance), z, sizes.sum(axis=1), cut
    ), sizes


def _effects(plan: Plan, means: Floats, studies: _Studies) -> tuple[SimulatedEffect, ...]:
    bounds = np.empty((*studies.statistics.shape, 2))
    bounds[:] = thresholds(plan, plan.n0, [plan.z])[0]
    if (cut := studies.is_cut_short).any():
        bounds[cut] = interpolated_thresholds(plan, studies.z[cut] * plan.z)
    different = studies.statistics > bounds[..., 0]
    equivalent = ~different & (studies.statistics <= bounds[..., 1])
    # The guards of `plain_means`, for all the studies at once.
    laws, unit = laws_for(plan, plan.n0), math.sqrt(plan.z)
    for column, effect in enumerate(plan.effects):
        spreads = unit * studies.plain_spreads[:, column]
        allowances = unit * studies.largest_error * spread_allowance(laws, effect.name, plan.alpha)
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
