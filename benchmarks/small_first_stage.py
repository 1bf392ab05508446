"""The spread with n₀ = 2, whose Cauchy errors make for the longest integrals."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import stagesvc
from benchmarks.calculations import solvent_plan
from benchmarks.measuring import Figure, race, timed
from stagesvc.numerics.t_maxima import deviation_point, range_point
from stagesvc.stats.question import AnyPlan, Samples
from stagesvc.stats.questions import question_of
from stagesvc.stats.spread.planning import clear_caches

_SHAPES = [(3,), (4,), (10,), (30,), (2, 3), (2, 15), (5, 6), (2, 2, 7), (2, 3, 5), (3, 3, 3)]
_MARGIN_RATIOS = (0, 0.5, 0.9)
_TARGET = 50


def _plan(shape: tuple[int, ...], ratio: float) -> AnyPlan:
    clear_caches()
    factors = {"abc"[axis]: [*map(str, range(levels))] for axis, levels in enumerate(shape)}
    return stagesvc.plan(factors=factors, n0=2, delta=ratio, delta_star=1)


def _decide(plan: AnyPlan, samples: Samples) -> None:
    clear_caches()
    range_point.cache_clear()
    deviation_point.cache_clear()
    question_of(plan).decide(plan, samples, control=None, unit=None)


def _slowest(kind: str, works: dict[str, Callable[[], object]]) -> Figure:
    limit = _TARGET * statistics.median(timed(solvent_plan) for _ in range(15))
    times = {name: timed(work) for name, work in works.items()}
    slowest = max(times, key=times.__getitem__)
    return Figure(
        f"The slowest of {len(works)} {kind} with n₀ = 2 and up to 30 cells: {slowest}",
        "the solvent plan",
        *race(works[slowest], solvent_plan, rounds=5),
        target=_TARGET,
        note=f"; {sum(time <= limit for time in times.values())} meet the target",
    )


def first_stage_of_two() -> Iterator[Figure]:
    rng = np.random.default_rng(1)
    plans: dict[str, Callable[[], object]] = {}
    decisions: dict[str, Callable[[], object]] = {}
    for shape in _SHAPES:
        for ratio in _MARGIN_RATIOS:
            name = f"{'×'.join(map(str, shape))}, δ/δ\\* = {ratio}"
            plan, plans[name] = _plan(shape, ratio), partial(_plan, shape, ratio)
            means = rng.normal(0, 0.7, (plan.layout.size, 1))
            samples = rng.normal(means, 2 * plan.z**0.5, (plan.layout.size, 200))
            decisions[name] = partial(_decide, plan, samples.tolist())
    yield _slowest("plans", plans)
    yield _slowest("decisions", decisions)
