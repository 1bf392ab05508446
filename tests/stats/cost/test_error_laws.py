import numpy as np
import pytest
from scipy import stats

from stagesvc.stats.cost.error_laws import draw_errors, draw_sums

# Mean, variance, skewness and excess kurtosis.
MOMENTS = {"normal": (0, 1, 0, 0), "heavy-tailed": (0, 1, 0, 16 / 3), "skewed": (0, 1, 2, 6)}


@pytest.mark.parametrize("errors", MOMENTS)
def test_errors_have_their_stated_moments(errors):
    values = draw_errors(errors, (1_000_000,), rng=np.random.default_rng(1))
    assert stats.describe(values)[2:] == pytest.approx(MOMENTS[errors], rel=0.03, abs=0.03)


@pytest.mark.parametrize("errors", MOMENTS)
@pytest.mark.parametrize("count", [1, 7])
def test_a_drawn_sum_has_the_law_of_summed_errors(errors, count):
    rng = np.random.default_rng(2)
    summed = draw_errors(errors, (50_000, count), rng=rng).sum(axis=1)
    drawn = draw_sums(errors, np.full(50_000, float(count)), rng=rng)
    assert stats.ks_2samp(summed, drawn).pvalue > 0.001
