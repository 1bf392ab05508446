import math

import numpy as np
import pytest

from stagesvc.numerics.t_mixture import t_mixture
from stagesvc.stats.spread.law.draws import Draws
from stagesvc.stats.spread.law.exact import ExactLaw
from stagesvc.stats.spread.law.patterns import patterns_for, unit_table
from stagesvc.stats.spread.law.simulated import SimulatedLaw


@pytest.mark.parametrize("df", [1, 4, 50])
def test_a_row_of_groups_agrees_with_the_exact_law(df):
    patterns = patterns_for((5,), "worst", "null")
    simulated = SimulatedLaw((5,), t_mixture(df), patterns, Draws(20_000, 1))
    for pattern, (radius, shift) in zip(patterns, [(3, 0), (6, 4), (30, 31)], strict=True):
        found = simulated.tail(radius, shift, pattern)
        exact = ExactLaw(5, t_mixture(df)).tail(radius, shift, pattern)
        assert abs(found.above - exact.above) < 4 * found.se
        assert found.density == pytest.approx(exact.density, rel=0.1)


def test_a_far_tail_keeps_its_relative_accuracy():
    (pattern,) = patterns_for((5,), "paper", "null")
    found = SimulatedLaw((5,), t_mixture(2), [pattern], Draws(20_000, 1)).tail(200, 1, pattern)
    exact = ExactLaw(5, t_mixture(2)).tail(200, 1, pattern).above
    assert 5e-5 < exact < 2e-4
    assert abs(found.above - exact) < 4 * found.se < 0.3 * exact


def test_an_interaction_agrees_with_plain_simulation():
    runs, patterns = 60_000, patterns_for((3, 4), "worst", "null")
    law = SimulatedLaw((3, 4), t_mixture(4, 2), patterns, Draws(20_000, 1))
    noise = np.random.default_rng(2).standard_t(4, (runs, 3, 4, 2)).sum(axis=3) / math.sqrt(2)
    for pattern, shift in zip(patterns, (0, 1, 2, 3, 4, 5), strict=True):
        cells = noise + shift * unit_table(pattern)
        cells -= cells.mean(axis=1, keepdims=True)
        cells -= cells.mean(axis=2, keepdims=True)
        found = law.tail(math.sqrt(np.quantile((cells**2).sum(axis=(1, 2)), 0.9)), shift, pattern)
        assert abs(found.above - 0.1) < 4 * math.sqrt(0.09 / runs + found.se**2)


def test_the_standard_error_matches_the_scatter_between_seeds():
    (pattern,) = patterns_for((3, 3), "paper", "null")
    tails = [
        SimulatedLaw((3, 3), t_mixture(5), [pattern], Draws(1000, seed)).tail(5, 2, pattern)
        for seed in range(100)
    ]
    scatter = np.std([tail.above for tail in tails], ddof=1)
    assert scatter == pytest.approx(np.mean([tail.se for tail in tails]), rel=0.25)


@pytest.mark.parametrize(("df", "radius", "shift"), [(1, 40, 0), (1, 213, 200), (9, 5, 2)])
def test_stratifying_leaves_no_bias_and_its_standard_error_holds(df, radius, shift):
    pattern = ((5, "balanced"),)
    tails = [
        SimulatedLaw((5,), t_mixture(df), [pattern], Draws(2000, seed)).tail(radius, shift, pattern)
        for seed in range(100)
    ]
    chances = [tail.above for tail in tails]
    exact = ExactLaw(5, t_mixture(df)).tail(radius, shift, pattern).above
    assert np.mean(chances) == pytest.approx(exact, abs=4 * np.std(chances) / 10)
    assert np.std(chances) == pytest.approx(np.mean([tail.se for tail in tails]), rel=0.25)
