"""Closed forms for n₀ = 2, where each error is Cauchy and the general integrals are longest."""

import math

import numpy as np

from stagesvc.numerics.arrays import Complexes, Floats
from stagesvc.numerics.faddeeva import faddeeva
from stagesvc.numerics.panels import graded_panels
from stagesvc.stats.spread.law.interface import Tail
from stagesvc.stats.spread.law.patterns import Shifts

_NEAR_ZERO = 1e-7  # the two residues cancel at 0
_THREE_GROUP_ERROR = 1e-9


def cauchy_factors(s: Complexes, distances: Floats, scale: float) -> Complexes:
    """E exp(−s(t + distance)²), which is a Voigt profile."""
    root = np.sqrt(s)
    along, across = root * distances, root * (1j * scale)
    return (faddeeva(across + along) + faddeeva(across - along)) / 2


def three_group_tail(radius: float, shifts: Shifts, scale: float) -> Tail:
    """By Green's theorem, once round the circle on which √F̃ is the radius.

    By residues, the density of p = (t₁ − t₂)/2 and b = (t₁ + t₂)/2 − t₃ is a sum of two simple
    fractions in b, so its integral over b is a sum of two logarithms.
    """
    size = math.sqrt(2) * radius / scale
    first, second, third = np.repeat(shifts.values, shifts.counts) / scale
    # On the circle each difference of two groups is size·sin(angle + phase), and the density has
    # a ridge where that is the difference of their means.
    ridges = np.arcsin(
        np.clip(np.array([first - second, first - third, second - third]) / size, -1, 1)
    )
    turns = (np.array([ridges, math.pi - ridges]) - np.arange(3) * math.pi / 3) % math.tau
    stretch = max(size, 1)
    arcs, weights = graded_panels(stretch * np.append(turns, [0, math.tau]), 0, width=1, nodes=8)
    angles, weights = arcs / stretch, weights / stretch

    p = (size * np.sin(angles) - (first - second)) / 2
    p[np.abs(p) < _NEAR_ZERO] = _NEAR_ZERO
    b = size * math.sqrt(0.75) * np.cos(angles) - ((first + second) / 2 - third)
    sides = np.array([[1], [-1]])
    residues, gaps = 1 / (4j * math.pi**2 * p * (p + 1j * sides)), b - sides * p - 2j
    inside = size * (weights * np.cos(angles)) @ (residues * np.log(gaps)).real.sum(axis=0)
    density = math.sqrt(3) * radius / scale**2 * weights @ (residues / gaps).real.sum(axis=0)
    return Tail(1 - float(inside), float(density), _THREE_GROUP_ERROR)
