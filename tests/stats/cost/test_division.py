import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stagesvc.stats.cost.division import share_out

variances = st.sampled_from([1.0, 2.0, 3.0]) | st.floats(1e-200, 1e200) | st.floats(0.5, 9)
groups = st.tuples(st.integers(2, 9), variances, st.integers(0, 6))


@settings(max_examples=200)
@given(st.lists(groups, min_size=2, max_size=4), st.integers(0, 15))
def test_no_division_has_a_smaller_z(groups, budget):
    counts, variances, room = np.array(groups, float).T
    sizes = share_out(counts, variances, counts + room, budget)
    spent = min(budget, room.sum())
    assert (sizes - counts).sum() == spent
    assert np.all((counts <= sizes) & (sizes <= counts + room))
    divisions = np.array(list(itertools.product(*(range(int(each) + 1) for each in room))))
    divisions = divisions[divisions.sum(axis=1) == spent]
    best = (variances / (counts + divisions)).max(axis=1).min()
    assert (variances / sizes).max() == pytest.approx(best, rel=1e-12, abs=0)


def test_runs_are_divided_each_on_its_own():
    variances = np.random.default_rng(0).chisquare(3, (20, 5))
    counts, most = np.full((20, 5), 4.0), np.full((20, 5), 1e6)
    together = share_out(counts, variances, most, 100_000)
    alone = [share_out(*run, 100_000) for run in zip(counts, variances, most, strict=True)]
    assert np.array_equal(together, alone)
    assert np.all(together.sum(axis=1) == 100_020)
