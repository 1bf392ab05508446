"""The size that a look asks of a group. No numpy: `log` and `status` run this."""

import math
from fractions import Fraction

from stagesvc.stats.within.results import WithinPlan


def required_size(plan: WithinPlan, variance: float, look: int) -> int:
    """max(n₀, l·⌈S²/(M·z)⌉), in exact arithmetic so that nothing overflows."""
    return max(plan.n0, look * math.ceil(Fraction(variance) / (plan.looks * Fraction(plan.z))))
