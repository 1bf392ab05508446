import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from stagesvc.stats.within.constants import Pivot, crossing_chance


def crossing(boundary, looks):
    return float(crossing_chance(np.array(boundary, float), looks))


@pytest.mark.parametrize("chance", [0.49, 0.05, 1e-4, 1e-7])
def test_two_cauchy_variables_differ_by_a_wider_one(chance):
    assert Pivot(1, False).upper_point(chance) == approx(2 / math.tan(math.pi * chance), rel=1e-6)


@pytest.mark.parametrize("df", [1, 2, 4, 9, 99, 9999])
@pytest.mark.parametrize("x", [-3, 0, 0.4, 2.6, 9])
def test_the_tail_against_a_convolution_of_t_laws(df, x):
    def integrand(t):
        return stats.t.pdf(t, df) * special.stdtr(df, t - x)

    pieces = [(-np.inf, min(x, 0)), (min(x, 0), max(x, 0)), (max(x, 0), np.inf)]
    expected = sum(integrate.quad(integrand, *piece, epsabs=1e-10)[0] for piece in pieces)
    assert Pivot(df, False).tail(x) == approx(expected, abs=1e-8)
    assert Pivot(df, True).tail(x) == approx(stats.t.sf(x, df), abs=1e-8)


@pytest.mark.parametrize("df", [1, 3, 9, 9999])
def test_the_smallest_level_of_all_keeps_its_digits(df):
    level = 1e-4 / (500 * 499)
    assert stats.t.sf(Pivot(df, True).upper_point(level), df) == approx(level, rel=1e-3)


@pytest.mark.parametrize("looks", range(1, 11))
def test_a_walk_rises_above_zero_as_sparre_andersen_says(looks):
    assert crossing(0, looks) == approx(1 - math.comb(2 * looks, looks) / 4**looks, abs=1e-9)


# Pocock's boundaries for a two-sided 5%. Crossing both is too rare to move the third decimal.
@pytest.mark.parametrize(("looks", "boundary"), [(2, 2.178), (3, 2.289), (5, 2.413), (10, 2.555)])
def test_pococks_boundaries(looks, boundary):
    assert crossing(boundary + 0.001, looks) < 0.025 < crossing(boundary - 0.001, looks)


def test_the_boundary_for_three_looks():
    assert crossing(2.2895, 3) == approx(0.025, abs=2e-6)


@pytest.mark.parametrize("b", [-8, -2, -0.3, 1, 2.2895, 4, 6.5, 11])
def test_three_looks_against_a_single_integral(b):
    """Given W(2) = w, the first look is a bridge and the third a fresh step."""

    def crosses(w):
        first, third = special.ndtr((w / 2 - b) * math.sqrt(2)), special.ndtr(w - b * math.sqrt(3))
        return stats.norm.pdf(w, scale=math.sqrt(2)) * (first + third - first * third)

    top = b * math.sqrt(2)
    expected = special.ndtr(-b) + integrate.quad(crosses, top - 25, top, epsabs=0, epsrel=1e-10)[0]
    assert crossing(b, 3) == approx(expected, rel=1e-8, abs=1e-25)


@pytest.mark.parametrize(("df", "looks"), [(4, 2), (4, 10), (19, 3)])
def test_looks_average_over_the_variances(df, looks):
    """χ₁² + χ₂² and χ₁²/(χ₁² + χ₂²) are independent, which makes V₁ + V₂ a product of two laws."""
    shares, share_weights = special.roots_sh_jacobi(120, df - 1, df / 2)
    roots = np.linspace(0, 16, 801)[1:]
    root_weights = stats.chi.pdf(roots, 2 * df) * (roots[1] - roots[0])
    precisions = np.outer(np.sqrt(shares * (1 - shares) / df), roots)
    pivot = Pivot(df, False, looks)
    chances = crossing_chance(pivot.upper_point(0.05) * precisions, looks)
    assert share_weights @ chances @ root_weights / share_weights.sum() == approx(0.05, abs=1e-6)


@pytest.mark.parametrize("df", [1, 4, 30, 9999])
@pytest.mark.parametrize("looks", [1, 3, 10])
@pytest.mark.parametrize("paired", [False, True])
def test_the_upper_point_has_its_tail_at_every_level(df, looks, paired):
    pivot = Pivot(df, paired, looks)
    for chance in (0.5 - 1e-12, 0.3, 0.05, 1e-4, 1e-4 / (500 * 499)):
        assert pivot.tail(pivot.upper_point(chance)) == approx(chance, rel=1e-10, abs=0)
