import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stagesvc.stats.sizes import required_size
from stagesvc.stats.spread.deciding.weights import (
    cut_short_n0,
    single_stage_weights,
    single_stage_z,
    two_stage_weights,
)

variances = st.lists(st.floats(1e-4, 1e4), min_size=3, max_size=3)


def assert_identities(weights, variances, sizes, n0, z):
    later = np.array(sizes) - n0
    assert n0 * weights.first + later * weights.second == pytest.approx(1, abs=1e-9)
    squares = n0 * weights.first**2 + later * weights.second**2
    assert variances * squares == pytest.approx(z, rel=1e-9)


@given(variances, st.integers(2, 200), st.floats(1e-3, 1e2))
def test_two_stage_weights_sum_to_one_and_give_z(variances, n0, z):
    sizes = [required_size(variance, z, n0) for variance in variances]
    weights = two_stage_weights(variances, sizes, n0, z)
    assert_identities(weights, variances, sizes, n0, z)
    assert np.all(weights.second >= weights.first)


@given(variances, st.integers(2, 200), st.lists(st.integers(1, 500), min_size=3, max_size=3))
def test_single_stage_weights_sum_to_one_and_give_z_star(variances, n0, later):
    sizes = n0 + np.array(later)
    weights = single_stage_weights(variances, sizes, n0)
    assert_identities(weights, variances, sizes, n0, max(variances / sizes))
    noisiest = np.argmax(variances / sizes)
    assert weights.first[noisiest] == weights.second[noisiest] == 1 / sizes[noisiest]


def test_leading_axes_are_separate_studies():
    variances, sizes = np.array([[1.0, 4.0], [9.0, 2.0]]), np.array([[8, 10], [6, 20]])
    assert single_stage_z(variances, sizes).tolist() == [0.4, 1.5]
    assert cut_short_n0(sizes, 6).tolist() == [6, 5]
    together = single_stage_weights(variances, sizes, 5)
    assert np.array_equal(together.first[1], single_stage_weights(variances[1], sizes[1], 5).first)
