import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from stagesvc.stats.diagnostics import assumptions
from stagesvc.stats.diagnostics.assumptions import check_assumptions
from stagesvc.stats.sizes import first_stage_variance, required_size


def check(samples, n0=15):
    return check_assumptions([f"g{index}" for index in range(len(samples))], samples, n0)


@pytest.fixture
def rng():
    return np.random.default_rng(3)


@pytest.fixture
def clean(rng):
    return rng.normal(96, 1.5, (4, 40))


def test_clean_data_get_no_warning(clean):
    assert check(clean) == ()


def test_a_slip_is_reported_once(clean):
    clean[2, 20] = 964.4
    (warning,) = check(clean)
    assert "'g2'" in warning and "meant as 96.44?" in warning


def test_many_suspects_are_summarised(rng):
    samples = rng.normal(96, 1, (100, 30))
    samples[:, 7] *= 10
    warnings = check(samples)
    assert len(warnings) == 6
    assert "95 more values" in warnings[-1] and "and 87 more" in warnings[-1]


def test_skewness_is_found_in_one_large_group(rng):
    warnings = check([rng.normal(size=300), rng.exponential(size=300)])
    assert any("skewed in group 'g1'" in warning for warning in warnings)


def test_skewness_is_found_in_small_groups_together(rng):
    warnings = check(rng.gamma(1.5, size=(12, 12)), n0=10)
    assert any("skewed in the groups taken together" in warning for warning in warnings)


def test_heavy_tails_are_found_and_light_ones_pass(rng):
    assert any("more common" in warning for warning in check(rng.laplace(size=(3, 500))))
    assert check(rng.uniform(size=(3, 500))) == ()


def test_slight_skewness_in_a_huge_sample_passes(rng):
    assert check(rng.gamma(200, size=(2, 50_000))) == ()


def test_drift_and_sorting_are_found(clean):
    clean[0] += np.linspace(0, 6, 40)
    clean[3].sort()
    assert any("In groups 'g0' and 'g3', the values rise or fall" in each for each in check(clean))


def test_a_shift_between_the_stages_is_found(clean):
    clean[1, 15:] += 3
    assert any("In group 'g1', the later values run" in each for each in check(clean))


def test_a_change_of_scatter_is_found(clean):
    clean[1, :15] = 96 + (clean[1, :15] - 96) / 4
    assert any("scatter of the values changed" in each for each in check(clean))


@pytest.mark.parametrize("size", [20, 75, 2000])
def test_scores_agree_with_scipy(size, rng):
    values = stats.zscore(rng.gamma(4, size=size))
    sample = assumptions._Sample("A", values, 10)
    shift = stats.ttest_ind(values[10:], values[:10])
    assert assumptions._skewness(sample).score == pytest.approx(stats.skewtest(values)[0])
    assert assumptions._heavy_tails(sample).score == pytest.approx(stats.kurtosistest(values)[0])
    assert assumptions._shift_between_stages(sample).score == pytest.approx(
        np.sign(shift.statistic) * stats.norm.isf(shift.pvalue / 2)
    )


@pytest.mark.parametrize(
    ("groups", "n0", "runs"),
    [
        (4, 15, 300),
        pytest.param(4, 15, 3000, marks=pytest.mark.slow),
        pytest.param(3, 3, 3000, marks=pytest.mark.slow),
        pytest.param(100, 10, 200, marks=pytest.mark.slow),
    ],
)
def test_false_alarms_are_rare_over_all_groups(groups, n0, runs, rng):
    def two_stages(sd):
        first = rng.normal(50, sd, n0)
        size = required_size(first_stage_variance(first), 0.1, n0)
        return np.append(first, rng.normal(50, sd, size - n0))

    studies = ([two_stages(sd) for sd in np.linspace(1, 2.5, groups)] for _ in range(runs))
    rate = np.mean([bool(check(study, n0)) for study in studies])
    assert rate < 0.02 + 3 * np.sqrt(0.02 / runs)


@given(
    st.lists(st.lists(st.floats(-1e100, 1e100), min_size=3, max_size=30), min_size=2, max_size=3)
)
def test_any_finite_values_give_sentences(samples):
    assert all(warning.endswith((".", "?")) for warning in check(samples, n0=2))
