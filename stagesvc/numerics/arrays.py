"""The types of array that all the statistics work on, and a fast power."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def whole_power(base: Complexes, exponent: int) -> Complexes:
    """By squaring, for an exponent from 1: numpy's complex powers are slow."""
    result = base
    for bit in f"{exponent:b}"[1:]:
        result = result * result
        if bit == "1":
            result *= base
    return result
