"""The type of array that all the statistics work on."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
