"""The exact law against closed forms, quadrature, noncentral χ² and plain simulation."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from stagesvc.numerics.t_mixture import NORMAL, t_mixture
from stagesvc.stats.spread.law.effect_laws import Form, exact_law
from stagesvc.stats.spread.law.euler_inversion import euler_tail, terms_needed
from stagesvc.stats.spread.law.exact import ExactLaw
from stagesvc.stats.spread.law.fourier_inversion import fourier_tail
from stagesvc.stats.spread.law.interface import ACCURACY
from stagesvc.stats.spread.law.patterns import patterns_for, shifts, unit_table

NAMES = ("balanced", "single", "ends")


def tail(law, radius, shift, name="balanced"):
    return law.tail(radius, shift, ((law.shape[0], name),)).above


def both_laws(n0, copies=1, groups=2):
    """Two groups and Cauchy errors have formulas of their own, and check the general inversions."""
    return exact_law(Form((groups,), copies), n0), ExactLaw(groups, t_mixture(n0 - 1, copies))


def three_cauchy_groups(radius, shift, name):
    """P(√F̃ > radius) by integrating over a disc. The density of the two contrasts is a closed
    form: the integral of a product of three Cauchy densities, by residues."""
    means = shift * unit_table(((3, name),))
    basis = np.array([[1, -1, 0], [1, 1, -2]]) / np.sqrt([[2], [6]])

    def density(point):
        t = point @ basis - means
        gaps = (t - np.roll(t, 1, axis=-1)) ** 2
        return math.sqrt(3) * (24 + gaps.sum(-1)) / (math.pi**2 * (4 + gaps).prod(-1))

    def ring(size):
        angles = np.linspace(0, 2 * math.pi, int(200 + 30 * size), endpoint=False)
        points = size * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        return 2 * math.pi * size * density(points).mean()

    kinks = [at for at in shift * np.sqrt([0, 0.25, 0.75, 1]) if 0 < at < radius]
    return 1 - integrate.quad(ring, 0, radius, points=kinks or None, epsabs=1e-9, limit=200)[0]


@pytest.mark.parametrize("copies", [1, 3, 250])
@pytest.mark.parametrize("shift", [0, 2, 40, 1e5])
def test_two_cauchy_groups(shift, copies):
    scale = math.sqrt(2 * copies)
    for radius in (1e-3, 0.5 * shift + 1, shift + 0.3, shift + 20 * scale, shift + 5e3 * scale):
        expected = stats.cauchy.sf([radius - shift, radius + shift], scale=scale).sum()
        for law in both_laws(2, copies):
            assert tail(law, radius, shift) == pytest.approx(expected, abs=ACCURACY)


@pytest.mark.parametrize("n0", [3, 6, 30, 10_000])
@pytest.mark.parametrize(("radius", "shift"), [(0.1, 0), (3, 1), (9, 0), (58, 60), (3001, 3000)])
def test_two_groups_by_one_integral(n0, radius, shift):
    low, high = math.sqrt(2) * (-radius - shift), math.sqrt(2) * (radius - shift)

    def inside(chance):
        other = special.stdtrit(n0 - 1, chance)
        return special.stdtr(n0 - 1, other + high) - special.stdtr(n0 - 1, other + low)

    edges = [10.0**-power for power in range(1, 9)]
    within = integrate.quad(inside, 0, 1, points=edges + [1 - e for e in edges], limit=200)[0]
    for law in both_laws(n0):
        assert tail(law, radius, shift) == pytest.approx(1 - within, abs=ACCURACY)


@pytest.mark.parametrize("name", ["balanced", "ends"])
@pytest.mark.parametrize(
    ("radius", "shift"), [(2, 0), (60, 3), (3, 50), (25, 50), (43.3, 50), (50, 50), (260, 300)]
)
def test_three_cauchy_groups(radius, shift, name):
    expected = three_cauchy_groups(radius, shift, name)
    for law in both_laws(2, groups=3):
        assert tail(law, radius, shift, name) == pytest.approx(expected, abs=ACCURACY)


@pytest.mark.parametrize(("groups", "copies"), [(3, 1), (3, 9), (4, 1), (7, 4), (30, 1)])
def test_the_cauchy_closed_forms_agree_with_the_mixture(groups, copies):
    closed, general = both_laws(2, copies, groups)
    for name, (radius, shift) in zip(NAMES, [(9e8 + 30, 9e8), (0.5, 3), (25, 10)], strict=True):
        found, expected = (law.tail(radius, shift, ((groups, name),)) for law in (closed, general))
        assert found.above == pytest.approx(expected.above, abs=ACCURACY)
        assert found.density == pytest.approx(expected.density, rel=1e-3, abs=1e-7)


@pytest.mark.parametrize("groups", [3, 10, 500])
@pytest.mark.parametrize("shift", [0.01, 3, 30, 1000])
def test_normal_errors_give_noncentral_chi_square(groups, shift):
    for above, name in zip((0.9999, 0.5, 0.0001), NAMES, strict=True):
        radius = math.sqrt(stats.ncx2.isf(above, groups - 1, shift**2))
        assert tail(ExactLaw(groups, NORMAL), radius, shift, name) == pytest.approx(
            above, abs=ACCURACY
        )


def test_the_law_nears_chi_square_as_one_over_n0():
    limit = stats.ncx2.sf(16, 4, 4)
    gaps = [tail(ExactLaw(5, t_mixture(df)), 4, 2) - limit for df in (999, 9999)]
    assert 0 < gaps[1] < 1e-4
    assert gaps[0] / gaps[1] == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize(("groups", "n0", "copies"), [(4, 3, 1), (7, 5, 3), (40, 4, 1)])
def test_against_plain_simulation(groups, n0, copies):
    runs = 60_000
    noise = np.random.default_rng(1).standard_t(n0 - 1, (runs, groups, copies))
    noise = noise.sum(axis=2) / math.sqrt(copies)
    law = exact_law(Form((groups,), copies), n0)
    for name, shift in zip(NAMES, (3, 8, 200), strict=True):
        radii = np.sqrt(groups * (noise + shift * unit_table(((groups, name),))).var(axis=1))
        for below in (0.05, 0.9):
            found = 1 - tail(law, np.quantile(radii, below), shift, name)
            assert found == pytest.approx(below, abs=4 * math.sqrt(below * (1 - below) / runs))


@pytest.mark.parametrize(("df", "copies"), [(3, 2), (5, 7), (40, 250), (9999, 100)])
def test_a_sum_of_t_variables_has_the_power_of_their_transform(df, copies):
    single, total = t_mixture(df), t_mixture(df, copies)
    for rate in (1e-4, 0.1, 1, 5):
        one = single.weights @ np.exp(-rate * single.variances / copies)
        assert total.weights @ np.exp(-rate * total.variances) == pytest.approx(
            one**copies, abs=1e-8
        )


def test_extreme_radii_and_shifts():
    law = ExactLaw(5, t_mixture(2))
    assert tail(law, 0, 1) == tail(law, 1e-200, 0) == tail(law, 1, 1e90) == 1
    assert tail(law, 1e150, 3) == 0
    assert tail(law, 1e90, 1e90) == pytest.approx(0.5, abs=ACCURACY)


def test_patterns_have_unit_length_and_are_not_repeated():
    assert [len(patterns_for((k,), "worst", "null")) for k in (2, 3, 4)] == [1, 2, 3]
    assert len(patterns_for((3, 3), "worst", "null")) == 4
    for shape in [(3, 5), (3, 4, 7), (3, 3, 3), (4, 5, 5), (3, 5, 9)]:
        for pattern in patterns_for(shape, "worst", "null"):
            table = unit_table(pattern)
            assert table.shape == shape
            assert (table**2).sum() == pytest.approx(1)
            assert max(np.abs(table.sum(axis=axis)).max() for axis in range(len(shape))) < 1e-15


def test_the_cyclic_pattern_is_a_diagonal_or_a_latin_cube():
    diagonal = (np.eye(3)[:, ::-1] - 1 / 3) / math.sqrt(2)
    assert unit_table(((3, "cyclic"),) * 2) == pytest.approx(diagonal)
    for shape in [(3, 3, 3), (3, 5), (3, 4, 7)]:  # no line of three can have terms more alike
        table = unit_table(patterns_for(shape, "worst", "null")[0])
        assert np.abs(table).sum() == pytest.approx(math.sqrt(8 / 9 * table.size))


@pytest.mark.parametrize(("groups", "df", "copies"), [(3, 1, 16), (8, 1, 1), (60, 2, 3)])
def test_a_loose_accuracy_is_kept_with_fewer_variances(groups, df, copies):
    law, pattern = ExactLaw(groups, t_mixture(df, copies)), ((groups, "balanced"),)
    rough = law.tail(1010, 1000, pattern, 1e-4).above
    assert rough == pytest.approx(law.tail(1010, 1000, pattern).above, abs=5e-5)


@pytest.mark.slow
@pytest.mark.parametrize("groups", [3, 8, 60, 500])
@pytest.mark.parametrize("df", [1, 2, 5, 9999])
def test_the_two_inversions_agree_when_both_are_pushed(groups, df):
    mixture, law = t_mixture(df), ExactLaw(groups, t_mixture(df))
    for name, (radius, shift) in itertools.product(NAMES, [(30, 10), (36, 40), (61, 60)]):
        means = shifts(groups, name, shift)
        terms = 2 * terms_needed(radius**2, means, mixture) + 30
        found = tail(law, radius, shift, name)
        assert found == pytest.approx(euler_tail(radius**2, means, mixture, terms).above, abs=1e-6)
        assert found == pytest.approx(
            fourier_tail(radius, shift, means, mixture, 1, ACCURACY).above, abs=1e-6
        )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["balanced", "ends"])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.75**0.5, 0.999, 1.002])
def test_three_cauchy_groups_far_apart_are_right_or_say_how_wrong(name, share):
    closed, found = (law.tail(2000 * share, 2000, ((3, name),)) for law in both_laws(2, groups=3))
    expected = three_cauchy_groups(2000 * share, 2000, name)
    assert closed.above == pytest.approx(expected, abs=1e-8)
    assert found.above == pytest.approx(expected, abs=max(ACCURACY, found.error))
