"""Both stages of many simulated studies at once, from raw errors to weighted means."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stagesvc.stats.error_laws import draw_errors, draw_sums
from stagesvc.stats.forecasts import Errors
from stagesvc.stats.sharing import share_out
from stagesvc.stats.size_law import required_sizes
from stagesvc.stats.weights import (
    Floats,
    single_stage_weights,
    single_stage_z,
    two_stage_weights,
)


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
    weighted_errors = weights.mean(first_stage.sum(axis=0), second_sums)
    return Studies(
        sizes=sizes,
        weighted_means=scenario.means + scenario.sds * weighted_errors,
        z=z,
        is_cut_short=cut,
    )
