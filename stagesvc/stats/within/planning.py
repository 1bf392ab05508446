"""From a design to its plan: the constants c and g, and the z that gives the power.

The power is the least chance of `equivalent`: when every mean has the variance z, and the means
lie in the worst pattern.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.panels import graded_panels, t_density
from stagesvc.numerics.probit_search import probit
from stagesvc.numerics.roots import find_root
from stagesvc.stats.layout import Layout
from stagesvc.stats.within.constants import Pivot
from stagesvc.stats.within.design import Design
from stagesvc.stats.within.results import WithinPlan

_NEGLIGIBLE = 1e-12
_TINY = 1e-300


def make_plan(layout: Layout, design: Design) -> WithinPlan:
    """
    >>> from stagesvc.stats.within.design import check_design
    >>> plan = make_plan(*check_design({"groups": 3, "within": 2}))
    >>> round(plan.constant, 6), round(plan.z, 8)
    (2.614119, 0.08443405)
    """
    law = PowerLaw.of(design, layout.size, design.n0)
    pivot = Pivot(design.n0 - 1, design.paired, design.looks)
    return WithinPlan(
        **vars(design),
        factors=layout.factors,
        z=law.z_for(design.power, design.analysed(design.assume)),
        constant=law.constant,
        different_constant=pivot.upper_point(design.level_of_different(layout.size)),
    )


def power_at(plan: WithinPlan, n0: int, z: float) -> float:
    """Of a study that is cut short with this first stage, and with z the largest S²/n."""
    if not z:
        return 0.0
    return PowerLaw.of(plan, plan.layout.size, n0).power(z, plan.analysed(plan.assume))


def power_curve(plan: WithinPlan, points: int = 41) -> list[tuple[float, float]]:
    """The least chance of `equivalent`, for true differences from none to the nearer limit."""
    law = PowerLaw.of(plan, plan.layout.size, plan.n0)
    steps = {plan.nearer_bound * step / (points - 1) for step in range(points)}
    return [
        (plan.reported(difference), law.power(plan.z, difference))
        for difference in sorted(steps | {plan.analysed(plan.assume)})
    ]


@dataclass(frozen=True)
class PowerLaw:
    """Limits and true differences are on the scale analysed."""

    groups: int
    df: int
    constant: float
    bounds: tuple[float, float]
    has_control: bool
    paired: bool

    @classmethod
    def of(cls, design: Design, groups: int, n0: int) -> Self:
        constant = Pivot(n0 - 1, design.paired, design.looks).upper_point(design.alpha)
        has_control = design.control is not None
        return cls(groups, n0 - 1, constant, design.bounds, has_control, design.paired)

    def power(self, z: float, difference: float) -> float:
        """When no true difference is larger in size than this one."""
        unit = math.sqrt(z)
        low, high = self.bounds[0] / unit + self.constant, self.bounds[1] / unit - self.constant
        if high <= low:
            return 0.0
        shift = difference / unit
        if self.paired or self.groups == 2:
            chance = self._by_bonferroni(low, high, shift)
        elif self.has_control:
            chance = self._against_control(low, high, shift)
        else:
            chance = self._of_all_pairs(high, shift)
        return min(max(chance, 0.0), 1.0)

    def z_for(self, power: float, difference: float) -> float:
        room = min(map(abs, self.bounds)) - difference

        def z_at(slack: float) -> float:
            """`slack` is the room that the interval leaves, as asinh of a multiple of √z."""
            return (room / (self.constant + math.sinh(slack - 1))) ** 2

        # With no slack the power is at most a half; with the most, no t goes half the way.
        least = 1 - min(0.01, self.constant / 2)
        chance = (1 - power) / (2 * self.groups**2 if self.paired else 2 * self.groups)
        most = 1 + math.asinh(-2 * float(special.stdtrit(self.df, chance)))
        goal = probit(power)
        return z_at(
            find_root(
                lambda s: probit(self.power(z_at(s), difference)) - goal, least, most, rtol=1e-10
            )
        )

    def _of_all_pairs(self, width: float, shift: float) -> float:
        """The range of the means is at most `width`, when m are at 0 and the rest at `shift`."""
        x, weights = self._rule(shift, -width, shift - width)
        at_zero, shifted = (self._log_between(x - mean, x - mean + width) for mean in (0, shift))
        m = np.arange(1, self.groups // 2 + 1)[:, None]
        rest = self.groups - m
        # The lowest mean is at x, and is one of the m or one of the rest.
        others = _exp((m - 1) * at_zero + (rest - 1) * shifted)
        lowest_at_zero = others @ (weights * t_density(self.df, x) * np.exp(shifted))
        lowest_shifted = others @ (weights * t_density(self.df, x - shift) * np.exp(at_zero))
        return float(np.min(m[:, 0] * lowest_at_zero + rest[:, 0] * lowest_shifted))

    def _against_control(self, low: float, high: float, shift: float) -> float:
        """The control's mean is at x; m others are `shift` above it, and the rest as far below."""
        ends = [(low - mean, high - mean) for mean in (shift, -shift)]
        x, weights = self._rule(*(-end for pair in ends for end in pair))
        masses = weights * t_density(self.df, x)
        kept = masses > _NEGLIGIBLE / len(x)
        above, below = (self._log_between(x[kept] + start, x[kept] + end) for start, end in ends)

        def chance(m: int) -> float:
            return float(_exp(m * above + (self.groups - 1 - m) * below) @ masses[kept])

        # A sum of exponentials in m is convex, so its least value is where it first stops falling.
        ms = range(self.groups - 1)
        return chance(bisect_left(ms, True, key=lambda m: chance(m + 1) >= chance(m)))

    def _by_bonferroni(self, low: float, high: float, shift: float) -> float:
        """The comparisons' chances of failing, added up. For two groups that is exact."""
        pivot = Pivot(self.df, self.paired)

        def failing(mean: float) -> float:
            return float(pivot.tail([high - mean, mean - low]).sum())

        if self.has_control:
            return 1 - (self.groups - 1) * max(failing(shift), failing(-shift))
        apart = (self.groups // 2) * ((self.groups + 1) // 2)
        level = math.comb(self.groups, 2) - apart
        return 1 - apart * failing(shift) - (level and level * failing(0))

    def _rule(self, *turns: float) -> tuple[Floats, Floats]:
        reach = -float(special.stdtrit(self.df, _NEGLIGIBLE))
        # The extreme of many variables is sharper than one of them.
        width = 1 / math.log(2 + self.groups)
        return graded_panels([0, *filter(math.isfinite, turns)], reach, width=2 * width, nodes=12)

    def _log_between(self, start: Floats, end: Floats) -> Floats:
        chance = special.stdtr(self.df, end) - special.stdtr(self.df, start)
        return np.asarray(np.log(np.maximum(chance, _TINY)))


def _exp(logs: Floats) -> Floats:
    # The floor keeps clear of subnormal numbers, which are slow.
    return np.exp(np.maximum(logs, -100, out=logs), out=logs)
