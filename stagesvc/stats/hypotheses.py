"""The test of one effect under one law: its critical value, and the shift that gives a power."""

import math
from typing import NamedTuple

from stagesvc.stats.design import Configuration
from stagesvc.stats.law import Law, Tail
from stagesvc.stats.probit_search import probit, search
from stagesvc.stats.worst_case import WorstCase

_LOG_SHIFTS = (-25.0, 45.0)
_MOST_ROUNDS = 6


class Outcome(NamedTuple):
    """A critical radius, with its tails at δ and at δ*."""

    radius: float
    level: Tail
    power: Tail


class Hypotheses:
    """Shifts are spreads in the law's units: `near` stands for δ, and `far` for δ*."""

    def __init__(self, law: Law, configuration: Configuration) -> None:
        self.null = WorstCase(law, configuration, "null")
        self.alternative = WorstCase(law, configuration, "alternative")

    def judge(self, radius: float, near: float, far: float) -> Outcome:
        return Outcome(radius, self.null.tail(radius, near), self.alternative.tail(radius, far))

    def at_level(self, near: float, far: float, alpha: float) -> Outcome:
        return self.judge(self.null.radius(near, alpha), near, far)

    def rough_shift(self, ratio: float, alpha: float, power: float) -> float:
        """The `far` that this power needs if √F̃ is normal, for δ/δ* = `ratio`."""
        gap = self.null.scale * max(probit(power) - probit(alpha), 1e-6)
        noise, far = self.null.noise, gap / (1 - ratio)
        for _ in range(8):
            ends = math.hypot(far, noise) + math.hypot(ratio * far, noise)
            far = math.sqrt(gap * ends / (1 - ratio**2))
        return far

    def reach_power(self, ratio: float, alpha: float, power: float) -> tuple[float, Outcome]:
        """The smallest `far` that has this power, for δ/δ* = `ratio`."""
        curve = _PowerByShift(self, ratio, alpha)
        point = math.log(self.rough_shift(ratio, alpha, power))
        # The worst patterns seldom change with the shift, so a rough look usually finds them.
        far = math.exp(point)
        self.judge(curve.critical_radius(far, 1e-2), ratio * far, far)
        slope = 1.1 * max(probit(power) - probit(alpha), 1e-3)
        for _ in range(_MOST_ROUNDS):
            followed = (self.null.pattern, self.alternative.pattern)
            point = search(curve, power, point, _LOG_SHIFTS, slope=slope)
            far = math.exp(point)
            outcome = self.judge(curve.critical_radius(far), ratio * far, far)
            if followed == (self.null.pattern, self.alternative.pattern):
                break
            curve.forget()
        return far, outcome


class _PowerByShift:
    """Power against log shift at the followed patterns. Earlier critical values start the next."""

    def __init__(self, hypotheses: Hypotheses, ratio: float, alpha: float) -> None:
        self._null, self._alternative = hypotheses.null, hypotheses.alternative
        self._ratio, self._alpha = ratio, alpha
        self._excesses: dict[float, float] = {}
        self._central: float | None = None

    def __call__(self, point: float) -> tuple[float, None]:
        far = math.exp(point)
        return self._alternative.followed_tail(self.critical_radius(far), far).above, None

    def critical_radius(self, far: float, tolerance: float = 1e-8) -> float:
        near = self._ratio * far
        if not near:
            self._central = self._central or self._null.radius(0, self._alpha)
            return self._central
        middle = math.hypot(near, self._null.noise)
        start = middle + self._expected_excess(far) if self._excesses else None
        radius = self._null.followed_radius(near, self._alpha, start, tolerance)
        self._excesses[far] = radius - middle
        return radius

    def forget(self) -> None:
        """Keep only the latest critical value, when the pattern has changed."""
        self._excesses = dict([self._excesses.popitem()]) if self._excesses else {}

    def _expected_excess(self, far: float) -> float:
        known = sorted(self._excesses.items(), key=lambda item: abs(item[0] - far))
        nearest, excess = known[0]
        if len(known) == 1 or abs(far - nearest) > 2 * abs(known[1][0] - nearest):
            return excess
        other, other_excess = known[1]
        return excess + (other_excess - excess) * (far - nearest) / (other - nearest)
