"""The procedure written out a second time, on raw values, for many studies at once."""

import itertools
from typing import NamedTuple

import numpy as np

from stagesvc.stats.within.constants import Pivot


class Outcome(NamedTuple):
    verdicts: np.ndarray
    looks: np.ndarray
    sizes: np.ndarray
    values: np.ndarray
    """By study, group and order."""

    def rate(self, verdict):
        return float(np.mean(self.verdicts == verdict))


def run(plan, means, sds, runs, seed, stop_at=np.inf):
    """Means and SDs are on the scale analysed. No group gets more than its `stop_at` values."""
    rng = np.random.default_rng(seed)
    groups = len(means)
    means, sds = (np.resize(each, groups).astype(float)[:, None] for each in (means, sds))
    stop_at = np.resize(stop_at, groups)

    def draw(count):
        levels = 50 * sds.max() * rng.standard_normal((runs, 1, count)) * plan.paired
        return levels + means + sds * rng.standard_normal((runs, groups, count))

    pairs = list(itertools.combinations(range(groups), 2))
    if plan.control is not None:
        control = plan.layout.cells.index(plan.control)
        pairs = [(group, control) for group in range(groups) if group != control]
    a, b = np.transpose(pairs)

    def variances_of(first):
        return (first[:, a] - first[:, b] if plan.paired else first).var(axis=2, ddof=1)

    values = draw(plan.n0)
    sizing = variances_of(values)
    if plan.paired:
        sizing = np.repeat(sizing.max(axis=1, keepdims=True), groups, axis=1)
    steps = np.ceil(sizing / (plan.looks * plan.z))
    most = min(plan.looks * steps.max(), stop_at.max())
    values = np.concatenate([values, draw(int(max(most - plan.n0, 0)))], axis=2)
    sums = values.cumsum(axis=2)

    n0 = int(min(plan.n0, stop_at.min()))
    variances = variances_of(values[:, :, :n0])
    lower, upper = plan.bounds
    sides = np.isfinite(plan.bounds).sum()
    point = Pivot(n0 - 1, plan.paired, plan.looks).upper_point
    c, g = point(plan.alpha), point(plan.alpha / (len(pairs) * sides))
    outcome = Outcome(np.full(runs, "inconclusive"), np.zeros(runs), np.zeros_like(steps), values)
    going = np.ones(runs, bool)
    for look in range(1, plan.looks + 1):
        asked = np.maximum(plan.n0, look * steps)
        sizes = np.minimum(asked, stop_at).astype(int)
        averages = np.take_along_axis(sums, sizes[..., None] - 1, axis=2)[..., 0] / sizes
        estimates = averages[:, a] - averages[:, b]
        if plan.paired:
            h = np.sqrt(variances / sizes[:, :1])
        else:
            h = np.sqrt(np.maximum((variances / sizes)[:, a], (variances / sizes)[:, b]))
        inside = np.all((lower < estimates - c * h) & (estimates + c * h < upper), axis=1)
        outside = np.any((estimates + g * h < lower) | (upper < estimates - g * h), axis=1)
        outcome.verdicts[going & inside] = "equivalent"
        outcome.verdicts[going & outside] = "different"
        outcome.looks[going], outcome.sizes[going] = look, sizes[going]
        going &= ~inside & ~outside & np.all(sizes == asked, axis=1)
    return outcome


def run_many(plan, means, sds, runs, seed, stop_at=np.inf):
    """In blocks, and without keeping the values."""
    blocks = [run(plan, means, sds, 2000, [seed, i], stop_at)[:3] for i in range(runs // 2000)]
    return Outcome(*map(np.concatenate, zip(*blocks, strict=True)), None)


def error(rate, runs):
    """Three and a half standard errors."""
    return 3.5 * (rate * (1 - rate) / runs) ** 0.5
