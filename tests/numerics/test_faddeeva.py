import numpy as np
import pytest
from scipy import special

from stagesvc.numerics.faddeeva import faddeeva


def test_against_scipy_above_the_axis_and_where_it_is_bounded_below():
    sizes = np.append(0, np.geomspace(1e-9, 1e12, 400))
    z = np.outer(sizes, np.exp(1j * np.pi * np.linspace(-0.24, 1.24, 75)))
    assert faddeeva(z) == pytest.approx(special.wofz(z), rel=2e-13, abs=0)
