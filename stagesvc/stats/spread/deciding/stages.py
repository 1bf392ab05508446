"""From recorded values to weighted means: which procedure applies, with what n₀, z and weights."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stagesvc.common.names import listing, quoted
from stagesvc.errors import InputError, LimitError
from stagesvc.stats.question import Procedure, Samples
from stagesvc.stats.sizes import first_stage_variance, required_size
from stagesvc.stats.spread.deciding.weights import (
    cut_short_n0,
    single_stage_weights,
    single_stage_z,
    two_stage_weights,
)
from stagesvc.stats.spread.design import FEWEST_VALUES
from stagesvc.stats.spread.results import GroupResult, Plan

_LEAST_VARIANCE = 1e-290
_LARGEST_MEAN = 1e290


class Stages(NamedTuple):
    """How the values are used. Nothing here depends on the means."""

    procedure: Procedure
    n0: int
    z: float
    variances: tuple[float, ...]
    sizes: tuple[int, ...]


class Weighted(NamedTuple):
    groups: tuple[GroupResult, ...]
    origin: float
    offsets: tuple[float, ...]
    """The weighted means less `origin`, with the digits that a large common level would cost."""


def planned_stages(plan: Plan, samples: Samples) -> Stages:
    """Two stages if every group has its required size, and otherwise one."""
    names = plan.layout.cells
    counts = _counts(names, samples)
    if min(counts) > plan.n0:
        variances = _variances(names, samples, plan.n0)
        required = tuple(required_size(variance, plan.z, plan.n0) for variance in variances)
        if all(count >= size for count, size in zip(counts, required, strict=True)):
            return Stages("two_stage", plan.n0, plan.z, variances, required)
    return single_stage(names, samples, plan.n0)


def single_stage(names: Sequence[str], samples: Samples, n0: int) -> Stages:
    """Every value is used, and n₀ is lowered if some group has no more than that."""
    counts = _counts(names, samples)
    n0 = int(cut_short_n0(counts, n0))
    variances = _variances(names, samples, n0)
    return Stages("single_stage", n0, float(single_stage_z(variances, counts)), variances, counts)


def weigh(names: Sequence[str], samples: Samples, stages: Stages) -> Weighted:
    n0, origin = stages.n0, float(samples[0][0])
    weights = (
        two_stage_weights(stages.variances, stages.sizes, n0, stages.z)
        if stages.procedure == "two_stage"
        else single_stage_weights(stages.variances, stages.sizes, n0)
    )
    groups, offsets = [], []
    for name, sample, size, variance, first, second in zip(
        names, samples, stages.sizes, stages.variances, *(w.tolist() for w in weights), strict=True
    ):
        # About the group's own first value, so that large weights do not magnify its level.
        start = float(sample[0])
        deviations = (np.asarray(sample[:size], float) - start).tolist()
        shift = first * math.fsum(deviations[:n0]) + second * math.fsum(deviations[n0:])
        if not abs(shift) < _LARGEST_MEAN:
            raise LimitError(
                f"The later values of {quoted(name)} are too far from its first {n0:,} to be "
                "weighed. Check them, and their units."
            )
        offsets.append(start - origin + shift)
        groups.append(
            GroupResult(
                name=name,
                count=size,
                surplus=len(sample) - size,
                variance=variance,
                first_weight=first,
                second_weight=second,
                weighted_mean=start + shift,
            )
        )
    return Weighted(tuple(groups), origin, tuple(offsets))


def _counts(names: Sequence[str], samples: Samples) -> tuple[int, ...]:
    counts = tuple(len(sample) for sample in samples)
    short = [
        f"{quoted(name)} has {count or 'none'}"
        for name, count in zip(names, counts, strict=True)
        if count < FEWEST_VALUES
    ]
    if short:
        raise InputError(
            f"A decision needs at least {FEWEST_VALUES} values in every group, but "
            f"{listing(short)}. Measure more first."
        )
    return counts


def _variances(names: Sequence[str], samples: Samples, n0: int) -> tuple[float, ...]:
    firsts = [[float(value) for value in sample[:n0]] for sample in samples]
    if constant := [
        quoted(name) for name, first in zip(names, firsts, strict=True) if len(set(first)) == 1
    ]:
        raise InputError(
            f"The first {n0:,} values of {listing(constant)} are all equal, so there is no "
            "variance to weigh them by. Record them with more digits, or use a larger first stage."
        )
    variances = tuple(map(first_stage_variance, firsts))
    if faint := [
        quoted(name)
        for name, variance in zip(names, variances, strict=True)
        if variance < _LEAST_VARIANCE
    ]:
        raise LimitError(
            f"The first {n0:,} values of {listing(faint)} differ too little to compute with. "
            "Use smaller units."
        )
    return variances
