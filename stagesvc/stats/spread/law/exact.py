"""The exact law of F̃ for one row of groups: picks an inversion and refines it until it settles."""

import math
from dataclasses import dataclass
from functools import partial

from stagesvc.errors import AccuracyError
from stagesvc.numerics.t_mixture import Mixture, coarsened
from stagesvc.stats.spread.law.euler_inversion import euler_tail, terms_needed
from stagesvc.stats.spread.law.fourier_inversion import fourier_tail
from stagesvc.stats.spread.law.interface import ACCURACY, GLANCE, Tail, certain_tail
from stagesvc.stats.spread.law.patterns import Pattern, Shifts, shifts

_SETTLED = 0.4  # of the accuracy
_USELESS = 100.0
_MIXTURE_ERROR = 0.01  # of a loose accuracy, shared among the groups
_LARGE_RADIUS = 15.0  # from here on, the Fourier inversion's window is wide enough
_FARTHEST_CAUCHY = 1e9  # past this many scales, its closed forms lose digits
_HUGE_RADIUS = 1e30
_MOST_TERMS_BEFORE_FOURIER = 56
_MOST_TERMS = 260
_EFFORTS = (0, 1, 2)
_GLANCING_EFFORT = -0.5


@dataclass(frozen=True)
class ExactLaw:
    """Σ(xᵢ − x̄)² for independent xᵢ, each a shift plus a variable of the given mixture."""

    groups: int
    mixture: Mixture
    cauchy_scale: float | None = None
    """Set if the mixture is Cauchy, for its closed forms."""

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.groups,)

    def tail(
        self, radius: float, shift: float, pattern: Pattern, accuracy: float = ACCURACY
    ) -> Tail:
        if certain := certain_tail(self, radius, shift):
            return certain
        if shift > _HUGE_RADIUS:  # the two are equal, or rounding would put them out of reach
            radius = shift = _HUGE_RADIUS
        ((_, name),) = pattern
        tail = self._invert(radius, shift, shifts(self.groups, name, shift), accuracy)
        if not tail.error < _USELESS * accuracy:
            raise AccuracyError(
                "A probability for this design could not be computed accurately. "
                "Use a larger `n0`, or `method='simulate'`."
            )
        rounding = abs(tail.density) * math.ulp(radius)
        return Tail(min(max(tail.above, 0.0), 1.0), tail.density, tail.error + rounding)

    def _invert(self, radius: float, shift: float, means: Shifts, accuracy: float) -> Tail:
        x, factors = radius**2, None
        if (scale := self.cauchy_scale) and max(radius, shift) < _FARTHEST_CAUCHY * scale:
            from stagesvc.stats.spread.law.cauchy import cauchy_factors, three_group_tail

            if self.groups == 3:
                return three_group_tail(radius, means, scale)
            factors = partial(cauchy_factors, scale=scale)
        fourier_applies = radius > _LARGE_RADIUS and 2 * x > shift**2
        most_terms = _MOST_TERMS_BEFORE_FOURIER if fourier_applies else _MOST_TERMS
        terms = terms_needed(x, means, self.mixture)
        while terms <= most_terms:
            tail = euler_tail(x, means, self.mixture, terms, factors)
            if tail.error < _SETTLED * accuracy:
                return tail
            terms = terms * 3 // 2
        if not fourier_applies:
            return tail
        mixture = self.mixture
        if accuracy > ACCURACY and not factors:
            mixture = coarsened(mixture, _MIXTURE_ERROR * accuracy / self.groups)
        for effort in (_GLANCING_EFFORT,) if accuracy == GLANCE else _EFFORTS:
            tail = fourier_tail(radius, shift, means, mixture, effort, accuracy, factors)
            if tail.error < _SETTLED * accuracy:
                break
        return tail
