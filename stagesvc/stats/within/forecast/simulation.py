"""Whole studies, simulated many at a time: their looks, their verdicts and their sizes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stagesvc.common.progress import Progress, silent
from stagesvc.numerics.arrays import Flags, Floats
from stagesvc.stats.cost import simulation
from stagesvc.stats.cost.division import share_out
from stagesvc.stats.cost.error_laws import draw_errors, draw_sums
from stagesvc.stats.cost.simulation import Truth, rate
from stagesvc.stats.forecasts import SimulatedVerdicts, Simulation
from stagesvc.stats.question import Request
from stagesvc.stats.within.comparisons import pairs_of, room_of
from stagesvc.stats.within.results import WithinPlan

_WORK_A_LOOK = 8  # a group, or if paired a comparison, in first-stage values
_TINY = 1e-200


@dataclass(frozen=True)
class Studies:
    """A row a study."""

    scores: Floats
    """The least of the comparisons' room to their limits, in units of h."""
    looks: NDArray[np.int_]
    is_cut_short: Flags
    spent: Floats
    """The total cost, or without costs the total size."""
    variances: Floats
    """The largest of the first stage."""
    mean_sizes: Floats
    """By group, over all the studies."""


def simulate_study(plan: WithinPlan, request: Request, progress: Progress) -> Simulation:
    truth = simulation.check_truth(plan, request, plan.setting, plan.n0)
    groups = plan.layout.size
    work = groups * (plan.n0 + simulation.WORK_TO_DIVIDE * bool(truth.cap))
    work += _WORK_A_LOOK * plan.looks * numbers_a_look(plan)
    runs = simulation.check_runs(request.get("runs"), simulation.MAX_WORK // work)
    studies = run_studies(plan, truth, runs, progress=progress)
    progress(runs + 1, runs + 1)
    equivalent = studies.scores > plan.constant
    different = studies.scores < -plan.different_constant
    a, b = pairs_of(plan, plan.layout.cells)
    differences = truth.means[a] - truth.means[b]
    rooms = room_of(plan.bounds, differences)
    verdicts = SimulatedVerdicts(
        worst=plan.reported(float(differences[rooms.argmin()])),
        is_within=bool(rooms.min() > 1e-12 * plan.nearer_bound),
        equivalent=rate(equivalent),
        different=rate(different),
        inconclusive=rate(~equivalent & ~different),
        looks=tuple(rate(studies.looks == look + 1) for look in range(plan.looks)),
    )
    return simulation.summarise(
        plan,
        truth,
        plan.setting,
        totals=studies.spent,
        mean_sizes=studies.mean_sizes,
        is_cut_short=studies.is_cut_short,
        verdicts=verdicts,
    )


def numbers_a_look(plan: WithinPlan) -> int:
    groups = plan.layout.size
    return groups + plan.comparisons_among(groups) * plan.paired


def run_studies(
    plan: WithinPlan,
    truth: Truth,
    runs: int,
    *,
    costs: Floats | None = None,
    doubt: Floats | None = None,
    progress: Progress = silent,
) -> Studies:
    """`doubt` has a factor on the variances for each run."""
    groups, rng = plan.layout.size, truth.rng()
    scales = np.ones((runs, 1)) if doubt is None else np.sqrt(doubt)
    studies = Studies(
        scores=np.empty(runs),
        looks=np.empty(runs, int),
        is_cut_short=np.empty(runs, bool),
        spent=np.empty(runs),
        variances=np.empty(runs),
        mean_sizes=np.zeros(groups),
    )
    numbers = groups * (groups * plan.paired + (1 if truth.errors == "normal" else plan.n0))
    for rows in simulation.blocks(runs, numbers, progress):
        block = _Block(plan, truth, scales[rows], rng)
        for look in range(1, plan.looks + 1):
            block.take(look)
        studies.scores[rows], studies.looks[rows] = block.scores, block.looks
        studies.is_cut_short[rows] = block.is_cut_short
        studies.variances[rows] = block.variances.max(axis=1)
        studies.spent[rows] = block.sizes @ (np.ones(groups) if costs is None else costs)
        studies.mean_sizes[:] += block.sizes.sum(axis=0)
    studies.mean_sizes[:] /= runs
    return studies


class _Block:
    """Studies that go through their looks side by side. What sets a sample apart cancels."""

    def __init__(
        self, plan: WithinPlan, truth: Truth, scales: Floats, rng: np.random.Generator
    ) -> None:
        self.plan, self.truth, self.scales, self.rng = plan, truth, scales, rng
        self.a, self.b = pairs_of(plan, plan.layout.cells)
        runs = len(scales)
        sums, variances = self._first_stage(runs)
        self.sums, self.variances = sums * scales, np.maximum(variances * scales**2, _TINY * plan.z)
        self.sizes = np.full_like(self.sums, plan.n0)
        self.scores = np.zeros(runs)
        self.looks = np.zeros(runs, int)
        self.is_cut_short = np.zeros(runs, bool)

    def take(self, look: int) -> None:
        plan, guess = self.plan, self.truth.guess
        is_open = (-plan.different_constant <= self.scores) & (self.scores <= plan.constant)
        rows = np.flatnonzero(is_open & ~self.is_cut_short)
        before, variances = self.sizes[rows], self.variances[rows]
        sizing = variances.max(axis=1, keepdims=True) if plan.paired else variances
        sizes = np.maximum(look * np.ceil(sizing / (plan.looks * plan.z)), before)
        cut = sizes.sum(axis=1) > (self.truth.cap or math.inf)
        if (cap := self.truth.cap) and cut.any():
            left = cap - before[cut].sum(axis=1, keepdims=True)
            sizes[cut] = (
                cap // plan.layout.size
                if plan.paired
                else share_out(before[cut], variances[cut], sizes[cut], left)
            )
        added = draw_sums(self.truth.errors, (sizes - before)[:, : guess.sources], rng=self.rng)
        self.sums[rows] += guess.errors_from(added) * self.scales[rows]
        self.sizes[rows], self.looks[rows], self.is_cut_short[rows] = sizes, look, cut
        means = self.truth.means + self.sums[rows] / sizes
        self.scores[rows] = self._scores(
            means, variances / (sizes[:, :1] if plan.paired else sizes)
        )

    def _first_stage(self, runs: int) -> tuple[Floats, Floats]:
        """Each group's sum of errors, and the variance of each group or paired comparison."""
        guess, errors, rng = self.truth.guess, self.truth.errors, self.rng
        n0, sources = self.plan.n0, guess.sources
        if errors != "normal":
            values = draw_errors(errors, (runs, n0, sources), rng=rng)
            sums, roots = values.sum(axis=1), values - values.mean(axis=1, keepdims=True)
        else:
            sums = math.sqrt(n0) * rng.standard_normal((runs, sources))
            roots = (
                _bartlett(runs, n0 - 1, sources, rng)
                if self.plan.paired
                else np.sqrt(rng.chisquare(n0 - 1, (runs, 1, sources)))
            )
        roots = guess.errors_from(roots)
        squares = np.sum(roots**2, axis=1)
        if self.plan.paired:
            products = (roots.swapaxes(1, 2) @ roots)[:, self.a, self.b]
            squares = squares[:, self.a] + squares[:, self.b] - 2 * products
        return guess.errors_from(sums), squares / (n0 - 1)

    def _scores(self, means: Floats, squares: Floats) -> Floats:
        plan = self.plan
        if plan.paired or plan.control is not None:
            differences = means[:, self.a] - means[:, self.b]
            if not plan.paired:
                squares = np.maximum(squares[:, self.a], squares[:, self.b])
        else:
            # A group sets h for its pairs with all quieter ones, so only the widest of them counts.
            order = np.argsort(squares, axis=1)
            means, squares = (np.take_along_axis(each, order, axis=1) for each in (means, squares))
            above = np.maximum.accumulate(means, axis=1) - means
            below = means - np.minimum.accumulate(means, axis=1)
            differences, squares = np.maximum(above, below)[:, 1:], squares[:, 1:]
        return np.asarray(np.min(room_of(plan.bounds, differences) / np.sqrt(squares), axis=1))


def _bartlett(runs: int, df: int, columns: int, rng: np.random.Generator) -> Floats:
    """Matrices with the sums of squares and products of `df` normal rows, in fewer rows."""
    diagonal = np.arange(min(df, columns))
    roots = np.triu(rng.standard_normal((runs, len(diagonal), columns)))
    roots[:, diagonal, diagonal] = np.sqrt(rng.chisquare(df - diagonal, (runs, len(diagonal))))
    return roots
