"""The test of one effect under one law: its critical value, and the shift that gives a power."""

import math
from typing import NamedTuple

from stagesvc.numerics.probit_search import TOLERANCE, probit, search
from stagesvc.stats.spread.law.interface import ACCURACY, Law, Tail
from stagesvc.stats.spread.law.patterns import Family, Pattern
from stagesvc.stats.spread.law.worst_case import FARTHEST, WorstCase

_LEAST_SHIFT = 1e-9
_MOST_ROUNDS = 6
_GROSS = 30.0
_GROSS_ACCURACY = 0.002  # of α
_ROUGH = 1e-2
_NEARBY = 0.7  # on the probit scale
_SPREAD = 0.9  # of √F̃, in units of one variable's


class Outcome(NamedTuple):
    """A critical radius, with its tails at δ and at δ*."""

    radius: float
    level: Tail
    power: Tail


class Hypotheses:
    """Shifts are spreads in the law's units: `near` stands for δ, and `far` for δ*."""

    def __init__(self, law: Law, family: Family, guide: Law | None = None) -> None:
        self._family, self._guide = family, guide
        self.null = WorstCase(law, family, "null", guide=guide)
        self.alternative = WorstCase(law, family, "alternative", guide=guide)

    def judge(self, radius: float, near: float, far: float) -> Outcome:
        return Outcome(radius, self.null.tail(radius, near), self.alternative.tail(radius, far))

    def at_level(self, near: float, far: float, alpha: float) -> Outcome:
        return self.judge(self.null.radius(near, alpha), near, far)

    def shift_interval(self, radius: float, alpha: float) -> tuple[float, float]:
        """The shifts that neither test rejects, at `alpha` each."""
        null, alternative = self.null, self.alternative
        if radius > _GROSS * null.scale:
            # The ends are now close beside their size, so rougher tails give as many digits.
            accuracy = max(ACCURACY, _GROSS_ACCURACY * alpha)
            null = WorstCase(null.law, self._family, "null", accuracy, self._guide)
            alternative = WorstCase(null.law, self._family, "alternative", accuracy, self._guide)
        lower = null.shift(radius, alpha)
        return lower, max(lower, alternative.shift(radius, 1 - alpha))

    def rough_shift(self, ratio: float, alpha: float, power: float) -> float:
        """The `far` that this power needs if √F̃ is normal, for δ/δ* = `ratio`."""
        return self._shift_for_gap(ratio, self._normal_gap(alpha, power))

    def reach_power(self, ratio: float, alpha: float, power: float) -> tuple[float, Outcome]:
        """The smallest `far` that has this power, for δ/δ* = `ratio`."""
        critical = _CriticalRadii(self.null, ratio, alpha)
        scale, noise = self.null.scale, self.null.noise
        slope = 2.0
        if self._guide:
            guide = Hypotheses(self._guide, self._family)
            middle, guess = guide.reach_power(ratio, alpha, power)
            self.alternative.pattern = guide.alternative.pattern
            critical.excesses[middle] = guess.radius - math.hypot(ratio * middle, noise)
        else:
            # A rough critical value shows how far heavy tails put it from a normal law's.
            rough = self.rough_shift(ratio, alpha, power)
            excess = critical(rough, _ROUGH) - math.hypot(ratio * rough, noise)
            gap = max(excess + _SPREAD * scale * probit(power), self._normal_gap(alpha, power) / 2)
            middle = self._shift_for_gap(ratio, gap)
        unit = min(2 * scale / (1 - ratio), middle)

        if self._guide:
            far = middle + _ROUGH * unit
            slope = (
                probit(guide.at_level(ratio * far, far, alpha).power.above) - probit(power)
            ) / _ROUGH

        def shift_at(point: float) -> float:
            return max(middle + unit * math.sinh(point), _LEAST_SHIFT)

        def chance(point: float) -> tuple[float, None]:
            far = shift_at(point)
            return self.alternative.followed_tail(critical(far), far).above, None

        # The worst patterns seldom change with the shift, so a look from nearby usually finds them.
        point, bounds = 0.0, (-math.asinh(middle / unit), FARTHEST)
        if abs(probit(chance(point)[0]) - probit(power)) > _NEARBY:
            point = search(chance, power, point, bounds, slope=slope, tolerance=_ROUGH)
        if not self._guide:
            far = shift_at(point)
            self.judge(critical(far), ratio * far, far)
        for _ in range(_MOST_ROUNDS):
            followed = (self.null.pattern, self.alternative.pattern)
            point = search(chance, power, point, bounds, slope=slope)
            far = shift_at(point)
            outcome = self.judge(critical(far), ratio * far, far)
            if followed == (self.null.pattern, self.alternative.pattern):
                break
        return far, outcome

    def _normal_gap(self, alpha: float, power: float) -> float:
        return _SPREAD * self.null.scale * max(probit(power) - probit(alpha), 1e-6)

    def _shift_for_gap(self, ratio: float, gap: float) -> float:
        """The `far` at which a typical √F̃ is this much larger than at `near`."""
        noise, far = self.null.noise, gap / (1 - ratio)
        for _ in range(8):
            ends = math.hypot(far, noise) + math.hypot(ratio * far, noise)
            far = math.sqrt(gap * ends / (1 - ratio**2))
        return far


class _CriticalRadii:
    """The critical radius for each `far`, at the followed pattern. Earlier ones start the next."""

    def __init__(self, null: WorstCase, ratio: float, alpha: float) -> None:
        self._null, self._ratio, self._alpha = null, ratio, alpha
        self.excesses: dict[float, float] = {}
        self._settled: dict[tuple[float, Pattern], float] = {}

    def __call__(self, far: float, tolerance: float = TOLERANCE) -> float:
        near = self._ratio * far
        key = (near, self._null.pattern)
        if key in self._settled:
            return self._settled[key]
        middle = math.hypot(near, self._null.noise)
        start = middle + self._expected_excess(far) if self.excesses else None
        radius = self._null.followed_radius(near, self._alpha, start, tolerance)
        self.excesses[far] = radius - middle
        if tolerance == TOLERANCE:
            self._settled[key] = radius
        return radius

    def _expected_excess(self, far: float) -> float:
        known = sorted(self.excesses.items(), key=lambda item: abs(item[0] - far))
        nearest, excess = known[0]
        if len(known) == 1 or abs(far - nearest) > 2 * abs(known[1][0] - nearest):
            return excess
        other, other_excess = known[1]
        return excess + (other_excess - excess) * (far - nearest) / (other - nearest)
