"""The step on which typed decimal numbers lie. No numpy: `log` runs this."""

import math
from collections.abc import Iterable
from fractions import Fraction


def common_step(values: Iterable[float]) -> float:
    """The coarsest step of which all the values are multiples: 0.25 for 5.25 and 5.5."""
    decimals = [Fraction(f"{value:.15g}") for value in values]
    denominator = math.lcm(*(each.denominator for each in decimals))
    return math.gcd(*(int(each * denominator) for each in decimals)) / denominator
