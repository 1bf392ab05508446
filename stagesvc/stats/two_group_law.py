"""The law of F̃ for one contrast: two groups, or any effect of factors with two levels each."""

import math
from dataclasses import dataclass

from stagesvc.stats.law import ACCURACY, Tail, certain_tail
from stagesvc.stats.mixture import Mixture
from stagesvc.stats.patterns import Pattern


@dataclass(frozen=True)
class TwoGroupLaw:
    """√F̃ = |shift + x|, where x, the scaled difference of the two sides, has the given mixture."""

    mixture: Mixture

    @property
    def shape(self) -> tuple[int, ...]:
        return (2,)

    def tail(
        self, radius: float, shift: float, pattern: Pattern, accuracy: float = ACCURACY
    ) -> Tail:
        if certain := certain_tail(self, radius, shift):
            return certain
        above = density = 0.0
        for variance, weight in zip(
            self.mixture.variances.tolist(), self.mixture.weights.tolist(), strict=True
        ):
            unit = math.sqrt(2 * variance)
            for gap in ((radius - shift) / unit, (radius + shift) / unit):
                above += weight * math.erfc(gap) / 2
                density += weight * math.exp(-gap * gap) / (unit * math.sqrt(math.pi))
        return Tail(min(above, 1.0), density, density * math.ulp(radius))
