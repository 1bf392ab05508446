"""The statistics, in process."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.stats

import stagesvc
from benchmarks.measuring import Figure, race
from stagesvc.stats.spread.planning import clear_caches


def solvent_plan(groups: int = 4) -> None:
    clear_caches()
    stagesvc.plan(groups=groups, n0=15, delta=0.5, delta_star=1, power=0.85)


def exact_plan() -> Iterator[Figure]:
    rng = np.random.default_rng(1)

    def simulate() -> None:
        means = rng.standard_t(14, (1_000_000, 4)) + np.array([-1.5, -1.5, 1.5, 1.5])
        ((means - means.mean(axis=1, keepdims=True)) ** 2).sum(axis=1)

    yield Figure(
        "The exact solvent plan, no cache",
        "one numpy simulation of 10⁶ runs of the statistic",
        *race(solvent_plan, simulate),
        target=0.1,
    )


def many_groups() -> Iterator[Figure]:
    times = race(lambda: solvent_plan(100), solvent_plan)
    yield Figure("The same design with 100 groups", "with 4 groups", *times, target=2)


def _samples(groups: int) -> dict[str, Any]:
    rng = np.random.default_rng(2)
    return {f"g{group}": rng.normal(group / 5, 1 + group / 3, 20) for group in range(groups)}


def games_howell() -> Iterator[Figure]:
    data = _samples(10)
    yield Figure(
        "Games–Howell, 10 groups of 20, with intervals",
        "`scipy.stats.tukey_hsd(equal_var=False)` with its intervals",
        *race(
            lambda: stagesvc.compare(data, method="games-howell"),
            lambda: scipy.stats.tukey_hsd(*data.values(), equal_var=False).confidence_interval(),
            rounds=3,
        ),
        target=20,
        as_speed=True,
    )


def _welch(*samples: Any, axis: int) -> Any:
    count, sizes = len(samples), np.array([sample.shape[axis] for sample in samples])
    means = np.stack([sample.mean(axis) for sample in samples], -1)
    weights = sizes / np.stack([sample.var(axis, ddof=1) for sample in samples], -1)
    shares = weights / weights.sum(-1, keepdims=True)
    between = (weights * (means - (shares * means).sum(-1, keepdims=True)) ** 2).sum(-1)
    spread = ((1 - shares) ** 2 / (sizes - 1)).sum(-1)
    return between / (count - 1) / (1 + 2 * (count - 2) * spread / (count**2 - 1))


def permutation_welch() -> Iterator[Figure]:
    data, draws = _samples(4), 99_999
    yield Figure(
        "`permutation-welch`, 4 groups of 20, 99,999 draws",
        "`scipy.stats.permutation_test`, vectorised",
        *race(
            lambda: stagesvc.analyze(data, test="permutation-welch", draws=draws, seed=1),
            lambda: scipy.stats.permutation_test(
                list(data.values()),
                _welch,
                vectorized=True,
                n_resamples=draws,
                alternative="greater",
                rng=1,
            ),
            rounds=7,
        ),
        target=5,
        as_speed=True,
    )
