"""A group's first-stage variance and the size that follows from it. No numpy: `log` runs this."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache


def first_stage_variance(values: Sequence[float]) -> float:
    """S², exactly 0 when all values are equal. Centring first keeps the digits of large data."""
    deviations = [value - values[0] for value in values]
    mean = math.fsum(deviations) / len(values)
    return math.fsum((deviation - mean) ** 2 for deviation in deviations) / (len(values) - 1)


@lru_cache(maxsize=4096)  # each `log` asks again for every group
def required_size(variance: float, z: float, n0: int) -> int:
    """N = max(n₀ + 1, ⌊S²/z⌋ + 1), in exact arithmetic so that N·z > S² and nothing overflows."""
    return max(n0 + 1, Fraction(variance) // Fraction(z) + 1)
