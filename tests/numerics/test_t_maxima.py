import numpy as np
import pytest
from scipy import integrate, special, stats

from stagesvc.numerics.t_maxima import control_point, deviation_point, range_point


def test_the_solvent_range_point():
    assert range_point(4, 14, 0.05) == pytest.approx(4.030426, abs=1e-6)


@pytest.mark.parametrize("alpha", [0.49, 0.05, 0.0001])
def test_the_difference_of_two_cauchy_variables_is_cauchy(alpha):
    point = stats.cauchy.isf(alpha / 2, scale=2)
    assert range_point(2, 1, alpha) == pytest.approx(point, rel=1e-8)
    assert control_point(2, 1, alpha) == pytest.approx(point, rel=1e-8)
    assert deviation_point(2, 1, alpha) == pytest.approx(point / 2, rel=1e-8)


@pytest.mark.parametrize(("groups", "alpha"), [(3, 0.05), (20, 0.0001), (500, 0.05)])
def test_a_large_first_stage_gives_the_normal_range(groups, alpha):
    tail = stats.studentized_range.sf(range_point(groups, 10**8, alpha), groups, np.inf)
    assert tail == pytest.approx(alpha, rel=1e-4)


def test_a_large_first_stage_gives_dunnetts_point():
    # Dunnett's two-sided 5% point for three treatments and a known variance is 2.35.
    assert control_point(4, 9999, 0.05) / np.sqrt(2) == pytest.approx(2.35, abs=0.005)


@pytest.mark.parametrize(("df", "alpha"), [(2, 0.05), (14, 0.05), (14, 0.0001), (9999, 0.0001)])
def test_three_deviations_against_direct_integration(df, alpha):
    h = deviation_point(3, df, alpha)

    def density(t):
        return np.exp(-(df + 1) / 2 * np.log1p(t * t / df) - special.betaln(df / 2, 0.5)) / df**0.5

    def inside(points):
        # By symmetry, six times the part where t₁ is the middle one and the upper gap the wider.
        middle, upper_gap = np.sinh(points[:, 0]), points[:, 1]
        lower_gap = np.minimum(upper_gap, 3 * h - 2 * upper_gap)
        below = special.stdtr(df, middle) - special.stdtr(df, middle - lower_gap)
        return 12 * np.cosh(points[:, 0]) * density(middle) * density(middle + upper_gap) * below

    pieces = [([-7, 0], [7, h]), ([-7, h], [7, 1.5 * h])]
    total = sum(integrate.cubature(inside, *piece, rtol=1e-9).estimate for piece in pieces)
    # The tail is steep: 0.5% of the smallest α is 0.03% of H.
    assert 1 - total == pytest.approx(alpha, rel=0.006 if alpha < 0.01 else 0.001)


@pytest.mark.parametrize("groups", [3, 10, pytest.param(500, marks=pytest.mark.slow)])
def test_far_cauchy_tails_come_from_a_single_stray(groups):
    stray = stats.cauchy.isf(0.0001 / (2 * groups))
    assert range_point(groups, 1, 0.0001) == pytest.approx(stray, rel=1e-3)
    assert control_point(groups, 1, 0.0001) == pytest.approx(stray, rel=1e-3)
    assert deviation_point(groups, 1, 0.0001) == pytest.approx(stray * (1 - 1 / groups), rel=1e-3)


@pytest.mark.parametrize(
    ("groups", "df", "alpha", "runs"),
    [
        (3, 1, 0.49, 100_000),
        (6, 4, 0.05, 100_000),
        pytest.param(20, 1, 0.05, 400_000, marks=pytest.mark.slow),
        pytest.param(5, 9, 0.001, 2_000_000, marks=pytest.mark.slow),
        pytest.param(500, 14, 0.2, 20_000, marks=pytest.mark.slow),
    ],
)
def test_against_simulated_t_variables(groups, df, alpha, runs):
    t = np.random.default_rng(groups).standard_t(df, (groups, runs))
    for maxima, point in [
        (np.ptp(t, axis=0), range_point),
        (np.abs(t - t[0]).max(axis=0), control_point),
        (np.abs(t - t.mean(axis=0)).max(axis=0), deviation_point),
    ]:
        rate = np.mean(maxima > point(groups, df, alpha))
        assert rate == pytest.approx(alpha, abs=3.5 * np.sqrt(alpha * (1 - alpha) / runs))


def test_the_solvent_points_for_plain_means():
    assert range_point(4, 14, 0.05, with_zero=True) == pytest.approx(4.033904, abs=1e-6)
    assert control_point(4, 14, 0.05, with_zero=True) == pytest.approx(3.698815, abs=1e-6)


@pytest.mark.parametrize(("groups", "df", "alpha"), [(2, 1, 0.4), (3, 2, 0.05), (12, 9, 0.2)])
def test_points_with_zero_against_simulation(groups, df, alpha):
    runs = 100_000
    t = np.random.default_rng(1).standard_t(df, (runs, groups))
    for point, widest in ((range_point, np.ptp(t, 1)), (control_point, abs(t - t[:, :1]).max(1))):
        beyond = np.maximum(widest, abs(t).max(1)) > point(groups, df, alpha, with_zero=True)
        assert beyond.mean() == pytest.approx(alpha, abs=4 * np.sqrt(alpha * (1 - alpha) / runs))
