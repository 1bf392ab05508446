import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stagesvc.errors import AccuracyError
from stagesvc.numerics.roots import find_root


@given(st.floats(-50, 50), st.floats(0.01, 40), st.floats(0.01, 40), st.sampled_from([1, 3, 9]))
def test_finds_simple_and_multiple_roots(root, below, above, order):
    found = find_root(lambda x: (x - root) ** order, root - below, root + above)
    assert found == pytest.approx(root, rel=2e-12, abs=1e-25)


def test_a_smooth_function_takes_few_calls():
    calls = []

    def function(x):
        calls.append(x)
        return math.cos(x) - x

    assert find_root(function, 0, 1) == pytest.approx(0.7390851332151607, rel=1e-12)
    assert len(calls) <= 10


def test_a_jump_and_a_root_at_an_end_are_found():
    assert find_root(lambda x: 1 if x > 0.3 else -1, 0, 1) == pytest.approx(0.3, rel=2e-12)
    assert find_root(lambda x: x - 1, 0, 1) == 1


def test_ends_of_one_sign_are_refused():
    with pytest.raises(AccuracyError, match="No solution"):
        find_root(lambda x: x * x + 1, -1, 1)
