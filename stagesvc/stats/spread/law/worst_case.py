"""A law at its least favourable pattern: tails, quantiles, and the shift that gives a tail."""

import math
from collections.abc import Callable
from functools import cached_property

from stagesvc.numerics.probit_search import TOLERANCE, probit, probit_density, search
from stagesvc.numerics.t_mixture import upper_point
from stagesvc.stats.spread.law.interface import ACCURACY, GLANCE, Law, Tail, noise_reach
from stagesvc.stats.spread.law.patterns import Family, Pattern, Side, patterns_for

_TIE = 0.02  # of the accuracy
FARTHEST = 80.0  # on the asinh scale of the searches
_SHIFT_TOLERANCE = 0.3  # of the accuracy
_CLEARLY = 5.0  # standard errors
_RARE = 1e-3  # a guide may see nothing of what is rarer
_NUDGE = 1e-3
_UNRESOLVED = 1e-13  # noise this small beside the shift is lost in rounding


class WorstCase:
    """The largest tail over the patterns on the null side, and the smallest on the other.

    Searches follow the pattern that was last found worst, and try the others at the solution. Where
    the law is slow, a quick simulation of it as a `guide` gives them their starts. The guide, and
    then a glance at the law, rule out patterns that are clearly not the worst.
    """

    def __init__(
        self,
        law: Law,
        family: Family,
        side: Side,
        accuracy: float = ACCURACY,
        guide: Law | None = None,
    ) -> None:
        self.law, self._accuracy = law, accuracy
        self._patterns = patterns_for(law.shape, family, side)
        self._sign = 1 if side == "null" else -1
        self._known: dict[tuple[float, float, Pattern], Tail] = {}
        self.pattern = self._patterns[0]
        self.guide: WorstCase | None = WorstCase(guide, family, side) if guide else None

    @cached_property
    def scale(self) -> float:
        """Roughly the standard deviation of one variable."""
        return math.sqrt(self.law.mixture.quantile(0.6))

    @cached_property
    def noise(self) -> float:
        """Roughly √F̃ when all means are equal."""
        return self.scale * math.sqrt(math.prod(levels - 1 for levels in self.law.shape))

    def followed_tail(self, radius: float, shift: float) -> Tail:
        """The tail at the pattern being followed."""
        return self._tail(radius, shift, self.pattern)

    def tail(self, radius: float, shift: float) -> Tail:
        """The worst tail, whose pattern is followed from now on."""
        candidates = self._candidates(radius, shift)
        if self.pattern not in candidates:
            self.pattern = candidates[0]
        worst = self.followed_tail(radius, shift)
        for pattern in candidates:
            tail = self._tail(radius, shift, pattern)
            if self._sign * (tail.above - worst.above) > _TIE * self._accuracy:
                worst, self.pattern = tail, pattern
        return worst

    def followed_radius(
        self, shift: float, above: float, start: float | None = None, tolerance: float = TOLERANCE
    ) -> float:
        """The radius with this tail, at the pattern being followed."""
        reach = noise_reach(self.law, min(above, 1 - above))
        if reach < _UNRESOLVED * shift:  # rounded to the side on which the error rate holds
            return math.nextafter(shift + self._sign * reach, self._sign * math.inf)
        middle = math.hypot(shift, self.noise)

        def below(point: float) -> tuple[float, float]:
            tail = self.followed_tail(max(middle + self.scale * math.sinh(point), 0), shift)
            return 1 - tail.above, tail.density * self.scale * math.cosh(point)

        offset = -probit(above) if start is None else (start - middle) / self.scale
        bounds = (-math.asinh(middle / self.scale), FARTHEST)
        point = search(below, 1 - above, math.asinh(offset), bounds, tolerance=tolerance)
        return max(middle + self.scale * math.sinh(point), 0)

    def radius(self, shift: float, above: float) -> float:
        """The radius whose worst tail is `above`."""
        return self._settle(
            lambda start: self.followed_radius(shift, above, start),
            lambda radius: self.tail(radius, shift),
            self.guide.radius(shift, above) if self.guide else None,
        )

    def shift(self, radius: float, above: float) -> float:
        """The shift at which the worst tail of `radius` is `above`; 0 if even none gives more."""
        reach = noise_reach(self.law, min(above, 1 - above))
        if reach < 1e-9 * radius:  # the bound is as good as the answer, and errs on the safe side
            return radius - self._sign * reach
        guess = self.guide and self.guide.shift(radius, above)
        if radius < reach and self.tail(radius, 0).above >= above:
            return 0.0
        return self._settle(
            lambda start: self._followed_shift(radius, above, start),
            lambda shift: self._follow_worst(radius, shift, above),
            guess or None,
        )

    def _follow_worst(self, radius: float, shift: float, above: float) -> None:
        """As `tail` does, where a search has shown the followed pattern's tail to be `above`."""
        worst, followed = above + self._sign * _SHIFT_TOLERANCE * self._accuracy, self.pattern
        for pattern in self._candidates(radius, shift, known=Tail(above, 0.0)):
            if pattern != followed:
                tail = self._tail(radius, shift, pattern).above
                if self._sign * (tail - worst) > 0:
                    worst, self.pattern = tail, pattern

    def _followed_shift(self, radius: float, above: float, start: float | None) -> float:
        middle = math.sqrt(max(radius**2 - self.noise**2, self.scale**2))

        def chance(point: float) -> tuple[float, None]:
            shift = max(middle + self.scale * math.sinh(point), 0)
            return self.followed_tail(radius, shift).above, None

        # Far from 0, √F̃ scatters about the shift much as one variable does.
        distance, density = upper_point(self.law.mixture, 1 - above)
        offset = max(distance, -middle / 2) / self.scale
        slope = density * math.hypot(self.scale, distance) / probit_density(above)
        point = math.asinh(offset if start is None else (start - middle) / self.scale)
        if self.guide and start:
            shifts = (start, start + _NUDGE * self.scale * math.cosh(point))
            low, high = (self.guide.law.tail(radius, at, self.pattern).above for at in shifts)
            slope = (probit(high) - probit(low)) / _NUDGE
        bounds = (-math.asinh(middle / self.scale), FARTHEST)
        point = search(
            chance, above, point, bounds, slope=slope, tolerance=_SHIFT_TOLERANCE * self._accuracy
        )
        return max(middle + self.scale * math.sinh(point), 0)

    def _settle(
        self,
        solve: Callable[[float | None], float],
        review: Callable[[float], object],
        guess: float | None,
    ) -> float:
        """Solve again for as long as another pattern turns out to be worse at the solution."""
        # On the null side the patterns are too close for a guide, and the first mostly wins.
        if guess and self.guide and self._sign < 0:
            self.pattern = self.guide.pattern
        solution = solve(guess)
        for _ in self._patterns[1:]:
            followed = self.pattern
            review(solution)
            if self.pattern == followed:
                break
            solution = solve(solution)
        return solution

    def _candidates(self, radius: float, shift: float, known: Tail | None = None) -> list[Pattern]:
        """The patterns that may be the worst. `known` is the tail of the followed one."""
        if not shift:
            return [self.pattern]
        if not self.guide:
            return list(self._patterns)
        worst = self.guide.tail(radius, shift)
        likely = [
            pattern
            for pattern in self._patterns
            for tail in [self.guide._tail(radius, shift, pattern)]
            if abs(worst.above - tail.above)
            <= _CLEARLY * math.hypot(worst.se or 0, tail.se or 0) + _RARE
        ]
        if len(likely) == 1:
            return likely
        glances = [
            known if known and each == self.pattern else self.law.tail(radius, shift, each, GLANCE)
            for each in likely
        ]
        least = max(self._sign * tail.above - 2 * tail.error for tail in glances) - self._accuracy
        return [
            pattern
            for pattern, tail in zip(likely, glances, strict=True)
            if self._sign * tail.above + 2 * tail.error >= least
        ]

    def _tail(self, radius: float, shift: float, pattern: Pattern) -> Tail:
        key = (radius, shift, pattern)
        if key not in self._known:
            self._known[key] = self.law.tail(*key, self._accuracy)
        return self._known[key]
