"""Measurement errors for simulated studies, each with mean 0 and standard deviation 1.

Each law's sums have a closed form, so a second stage of any size is drawn in one step.
"""

import math

import numpy as np

from stagesvc.numerics.arrays import Floats
from stagesvc.stats.forecasts import Errors

# Heavy tails: Tukey's contaminated normal, with one value in ten three times as scattered.
_WILD_SHARE = 0.1
_WILD_EXTRA_VARIANCE = 3.0**2 - 1
_CONTAMINATED_SD = math.sqrt(1 + _WILD_SHARE * _WILD_EXTRA_VARIANCE)


def draw_errors(errors: Errors, shape: tuple[int, ...], *, rng: np.random.Generator) -> Floats:
    if errors == "skewed":
        return rng.standard_exponential(shape) - 1
    values = rng.standard_normal(shape)
    if errors == "heavy-tailed":
        values[rng.random(shape) < _WILD_SHARE] *= math.sqrt(1 + _WILD_EXTRA_VARIANCE)
        values /= _CONTAMINATED_SD
    return values


def draw_sums(errors: Errors, counts: Floats, *, rng: np.random.Generator) -> Floats:
    """For each count, the sum of that many errors."""
    if errors == "skewed":
        return rng.standard_gamma(counts) - counts
    variances = counts
    if errors == "heavy-tailed":
        wild = rng.binomial(counts.astype(np.int64), _WILD_SHARE)
        variances = (counts + _WILD_EXTRA_VARIANCE * wild) / _CONTAMINATED_SD**2
    return np.asarray(np.sqrt(variances) * rng.standard_normal(counts.shape))
