"""What every law of F̃ offers. Laws work with √F̃, the radius, which cannot overflow.

The shift is the radius that the true means alone would give: spread·√(cells/z).
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

from stagesvc.numerics.arrays import Complexes, Floats
from stagesvc.numerics.t_mixture import Mixture
from stagesvc.stats.spread.law.patterns import Pattern

ACCURACY = 1e-6
"""What exact tail probabilities are good to, and the smallest p-value that is reported."""
GLANCE = 2e-3
"""An accuracy that only tells patterns apart, for a fraction of the work."""

_CERTAIN = 1e-9

Factors = Callable[[Complexes, Floats], Complexes]
"""E exp(−s(t + u)²) for arrays of s and u, where a closed form can stand in for the mixture."""


class Tail(NamedTuple):
    above: float
    """P(√F̃ > radius)."""
    density: float
    """Of √F̃ at the radius."""
    error: float = 0.0
    """An estimate of the numerical error of `above`."""
    se: float | None = None
    """The standard error of `above`, when it is simulated."""


class Law(Protocol):
    @property
    def shape(self) -> tuple[int, ...]:
        """Of the table of independent variables whose highest interaction is F̃."""

    @property
    def mixture(self) -> Mixture:
        """The law of each of those variables."""

    def tail(
        self, radius: float, shift: float, pattern: Pattern, accuracy: float = ACCURACY
    ) -> Tail:
        """`accuracy` may be looser than usual, where that saves work."""


def noise_reach(law: Law, chance: float) -> float:
    """A distance from the shift that √F̃ passes with at most this chance, whatever the pattern."""
    cells = math.prod(law.shape)
    return math.sqrt(cells) * law.mixture.reach(chance / cells)


def certain_tail(law: Law, radius: float, shift: float) -> Tail | None:
    """The tail where a bound settles it: out of the noise's reach, or next to 0."""
    if radius < _CERTAIN or abs(radius - shift) > noise_reach(law, _CERTAIN):
        return Tail(float(radius < max(shift, _CERTAIN)), 0.0, _CERTAIN)
    return None
