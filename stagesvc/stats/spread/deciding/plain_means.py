"""What the plain means say, and the two guards that keep a verdict to what the data bear out.

A plain mean misses its group's mean by √(S²/n) times the same t variable as the weighted mean, so
these intervals hold after two stages or one, for any sizes that depend on the S² alone.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.t_maxima import control_point, range_point
from stagesvc.stats.question import Samples
from stagesvc.stats.spread.law.effect_laws import EffectLaws
from stagesvc.stats.spread.projections import effect_spread
from stagesvc.stats.spread.results import (
    Decision,
    Difference,
    EffectResult,
    FactorMeans,
    Guard,
    Level,
)


def with_plain_means(decision: Decision, laws: EffectLaws, samples: Samples) -> Decision:
    """The F̃ test's decision with the plain figures added, and its verdicts guarded."""
    layout, alpha, origin = laws.layout, decision.alpha, float(samples[0][0])
    groups, offsets = [], np.empty(layout.size)
    for cell, (group, sample) in enumerate(zip(decision.groups, samples, strict=True)):
        # About the group's own first value, so that a large common level costs no digits.
        start = float(sample[0])
        deviations = np.asarray(sample[: group.count], float) - start
        shift = float(deviations.mean())
        offsets[cell] = start - origin + shift
        groups.append(replace(group, mean=start + shift, sd=float(deviations.std(ddof=1))))
    errors = [math.sqrt(group.variance / group.count) for group in groups]
    means = offsets.tolist()

    def family(pairs: Iterable[tuple[int, int]], point: float) -> tuple[Difference, ...]:
        return tuple(
            _compare(layout.cells, means, a, b, point * max(errors[a], errors[b])) for a, b in pairs
        )

    law, cells = (layout.size, decision.n0 - 1, alpha), range(layout.size)
    pairs = family(combinations(cells, 2), range_point(*law, with_zero=True))
    against: tuple[Difference, ...] = ()
    if decision.control is not None:
        control = layout.cells.index(decision.control)
        others = ((cell, control) for cell in cells if cell != control)
        against = family(others, control_point(*law, with_zero=True))

    effects = []
    for effect in decision.effects:
        spread = float(effect_spread(layout, effect.name, offsets))
        allowance = max(errors) * spread_allowance(laws, effect.name, alpha)
        interval = (max(spread - allowance, 0.0), spread + allowance)
        guard = _guard(decision, laws, effect, interval)
        verdict = "inconclusive" if guard else effect.verdict
        effect = replace(effect, plain_spread=spread, plain_spread_interval=interval)
        effects.append(replace(effect, guard=guard, verdict=verdict))
    return replace(
        decision,
        groups=tuple(groups),
        effects=tuple(effects),
        comparisons=against or pairs,
        pair_comparisons=pairs if against else (),
        factors=tuple(
            _factor_means(decision, laws, axis, origin, offsets, max(errors))
            for axis in range(len(layout.factors))
            if layout.is_factorial
        ),
    )


def spread_allowance(laws: EffectLaws, effect: str, alpha: float) -> float:
    """Half the plain interval for a spread, in units of the largest standard error."""
    return laws.noise_radius(effect, 2 * alpha) / math.sqrt(laws.layout.size)


def _guard(
    decision: Decision, laws: EffectLaws, effect: EffectResult, interval: tuple[float, float]
) -> Guard | None:
    if effect.verdict == "different":
        return "contradicted" if interval[1] <= effect.delta else None
    if effect.verdict != "equivalent":
        return None
    if decision.procedure == "single_stage":
        # Equal means must be called equivalent at least half the time, so their median F̃ must be.
        median, far = laws.noise_radius(effect.name, 0.5), laws.shift(effect.delta_star, decision.z)
        power = laws.deciding(effect.name, effect.source).alternative.tail(median, far).above
        if median**2 > effect.critical_value or power < decision.requested_power:
            return "too_noisy"
    return "contradicted" if interval[0] >= effect.delta_star else None


def _factor_means(
    decision: Decision, laws: EffectLaws, axis: int, origin: float, offsets: Floats, error: float
) -> FactorMeans:
    layout = laws.layout
    factor = layout.factors[axis]

    def by_level(cells: Floats | list[int]) -> Floats:
        return np.moveaxis(np.reshape(cells, layout.shape), axis, 0).reshape(len(factor.levels), -1)

    means = by_level(offsets).mean(axis=1).tolist()
    counts = by_level([group.count for group in decision.groups]).sum(axis=1).tolist()
    cells_a_level = layout.size / len(means)
    radius = laws.noise_radius(factor.name, decision.alpha)
    allowance = radius * error * math.sqrt(2 / cells_a_level)
    return FactorMeans(
        name=factor.name,
        levels=tuple(
            Level(name=name, count=count, mean=origin + mean)
            for name, count, mean in zip(factor.levels, counts, means, strict=True)
        ),
        comparisons=tuple(
            _compare(factor.levels, means, a, b, allowance)
            for a, b in combinations(range(len(means)), 2)
        ),
    )


def _compare(
    names: Sequence[str], means: Sequence[float], a: int, b: int, allowance: float
) -> Difference:
    estimate = means[a] - means[b]
    return Difference(
        a=names[a],
        b=names[b],
        estimate=estimate,
        interval=(estimate - allowance, estimate + allowance),
        different=abs(estimate) > allowance,
    )
