"""The law of F̃ for one contrast: two groups, or any effect of factors with two levels each."""

import math
from dataclasses import dataclass

from stagesvc.numerics.t_mixture import Mixture
from stagesvc.stats.spread.law.interface import ACCURACY, Tail, certain_tail
from stagesvc.stats.spread.law.patterns import Pattern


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
        near, far = self.mixture.tail(radius - shift), self.mixture.tail(radius + shift)
        above, density = near[0] + far[0], near[1] + far[1]
        return Tail(min(above, 1.0), density, density * math.ulp(radius))
