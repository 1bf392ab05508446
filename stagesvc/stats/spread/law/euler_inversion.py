"""The tail of F̃ from its Laplace transform, by Euler inversion (Abate & Whitt, 1995).

Since Σ(xᵢ − m)² = F̃ + k(x̄ − m)², the transform is √(sk/π)·∫ Πᵢ E exp(−s(xᵢ − m)²) dm. The number
of terms grows as F̃'s peak gets narrow beside its distance from 0.
"""

import math
from functools import cache

import numpy as np

from stagesvc.numerics.arrays import Complexes, Floats
from stagesvc.numerics.t_mixture import Mixture, sum_exponentials
from stagesvc.stats.spread.law.interface import Factors, Tail
from stagesvc.stats.spread.law.patterns import Shifts

_DAMPING = 20.0  # the series is off by exp(−20)
_NEGLIGIBLE = 1e-10
_CENTRE_STEP = 1.0
_CUSPS_END = 1.05
_APART = 8.0  # core widths between shifts, past which each gets a grid of its own


def terms_needed(x: float, shifts: Shifts, mixture: Mixture) -> int:
    """A first guess: enough to resolve the peak, or to average it away if it is far from x."""
    variance, groups = mixture.quantile(0.3), shifts.groups
    width = math.sqrt(2 * groups * variance**2 + 4 * shifts.noncentrality * variance)
    distance = abs(x - shifts.noncentrality - groups * variance)
    return 21 + int(x * min(0.9 / width, 8 / (distance + width)))


def euler_tail(
    x: float, shifts: Shifts, mixture: Mixture, terms: int, closed: Factors | None = None
) -> Tail:
    """P(F̃ > x). The error is how far the last terms still move the sum."""
    s = np.asarray(_DAMPING + 2j * math.pi * np.arange(terms), complex) / (2 * x)
    series = _transform(s, shifts, mixture, closed) * (math.exp(_DAMPING / 2) / x)
    rules = summation_rules(terms)
    sums = rules @ (series / s)
    errors = np.abs(sums[:, 1:] - sums[:, :1]).max(axis=1)
    if x < _CUSPS_END * shifts.noncentrality:
        # Heavy tails put cusps here, at which terms fall only as j^(−3/2) and do not alternate.
        errors *= 2 * terms / _checked_terms(terms)
    best = int(errors.argmin())
    density = 2 * math.sqrt(x) * float(rules[best, 0] @ series.real)
    return Tail(1 - float(sums[best, 0].real), density, float(errors[best]))


@cache
def summation_rules(terms: int) -> Floats:
    """Signed weights of the terms, for each length of averaging: in full, and stopped early.

    Short averaging suits terms that have died away, and long averaging ones that alternate.
    """
    orders = (terms // 5, terms // 3, terms // 2, 2 * terms // 3)
    rules = np.zeros((len(orders), 3, terms))
    for row, order in enumerate(orders):
        taper = np.cumsum([math.comb(order, j) / 2**order for j in range(order + 1)])[::-1]
        for column, end in enumerate((terms, terms - 1, terms - _checked_terms(terms))):
            rules[row, column, :end] = np.append(np.ones(end - len(taper)), taper)
    rules[:, :, 0] /= 2
    rules[:, :, 1::2] *= -1
    return rules


def _checked_terms(terms: int) -> int:
    return 2 + terms // 20


def _transform(s: Complexes, shifts: Shifts, mixture: Mixture, closed: Factors | None) -> Complexes:
    damping, groups = float(s[0].real), shifts.groups
    values, counts = np.array(shifts.values)[:, None], np.array(shifts.counts)[:, None]
    centres, weights = _centres(s, shifts, mixture)
    mixture = mixture.felt_at(damping, 10 * _NEGLIGIBLE / groups)
    widening = 1 + 2 * s[:, None] * mixture.variances
    amplitudes, rates = mixture.weights / np.sqrt(widening), -s[:, None] / widening

    # The integrand at the real s bounds it at every other, so it shows which centres matter.
    if closed:
        bounds = closed(s[:1], values - centres).real.clip(min=1e-130)
    else:
        exponents = np.multiply.outer((values - centres) ** 2, rates[0].real)
        bounds = np.exp(np.maximum(exponents, -300)) @ amplitudes[0].real
    logs = counts * np.log(bounds)
    scale = math.sqrt(damping * groups) * math.exp(_DAMPING / 2)
    kept = np.exp(logs.sum(axis=0)) * weights * scale > _NEGLIGIBLE
    if not kept.any():
        return np.zeros_like(s)

    distances = (values - centres[kept]).reshape(1, -1)
    factors = (
        closed(s[:, None], distances)
        if closed
        else sum_exponentials(np.asarray(amplitudes, complex), rates, distances**2)
    )
    product = shifts.product(factors.reshape(len(s), len(values), -1))
    return np.asarray(np.sqrt(s * groups / math.pi) * (product @ weights[kept]))


def _centres(s: Complexes, shifts: Shifts, mixture: Mixture) -> tuple[Floats, Floats]:
    """Nodes and weights in m: even where the integrand oscillates, and spreading out beyond."""
    damping, groups = float(s[0].real), shifts.groups
    low_variance = 0.7 * mixture.quantile(0.1)
    step = _CENTRE_STEP * math.sqrt((low_variance + 0.6 * damping / abs(s[-1]) ** 2) / groups)
    core = 2.0 * math.sqrt((_DAMPING / (2 * damping) + 8 * mixture.quantile(0.5)) / groups)
    # When F̃ is small, x̄ lies near 0 or near a shift that most of the groups share.
    shared = zip(shifts.values, shifts.counts, strict=True)
    anchors = [0.0, *(value for value, count in shared if count >= groups // 2 - 3)]
    span = max(anchors) - min(anchors)
    far = 2 * (core + span) + mixture.reach(_NEGLIGIBLE ** (1 / groups))
    if span > _APART * core:
        return _separate_grids(np.unique(anchors), core, step, 4 * far)
    nodes, weights = _sinh_grid(core + span, step, far)
    if shifts.is_symmetric:
        middle = len(nodes) // 2
        return nodes[middle:], weights[middle:] * np.where(nodes[middle:] > 0, 2, 1)
    return nodes + (max(anchors) + min(anchors)) / 2, weights


def _separate_grids(anchors: Floats, core: float, step: float, far: float) -> tuple[Floats, Floats]:
    """A grid about each anchor, joined by weights that pass smoothly from one to the next."""
    offsets, weights = _sinh_grid(2 * core, step, far)
    nodes = anchors[:, None] + offsets
    nearness = (1 + ((nodes[:, :, None] - anchors) / (2 * core)) ** 2) ** -6.0
    shares = np.einsum("iji->ij", nearness) / nearness.sum(axis=2)
    return nodes.ravel(), (weights * shares).ravel()


def _sinh_grid(width: float, step: float, far: float) -> tuple[Floats, Floats]:
    last = math.ceil(math.asinh(far / width) * width / step)
    mapped = np.arange(-last, last + 1) * (step / width)
    return width * np.sinh(mapped), step * np.cosh(mapped)
