"""Whether "nine in ten" holds when the standard deviations come from a small pilot."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import stagesvc
from stagesvc.stats.cost.guesses import check_guess
from stagesvc.stats.cost.sizes import Sizes

SPREAD = {"delta": 0.5, "delta_star": 1}
WITHIN = {"within": 2}


def test_two_paired_groups_get_the_exact_prediction_from_the_f_law():
    pilot = {"A": [10.0, 21, 33, 39, 52], "B": [14.0, 18, 36, 37, 55]}
    plan = stagesvc.plan(**WITHIN, paired=True, pilot=pilot, budget=400)
    demand = np.var(np.subtract(*pilot.values()), ddof=1) / plan.z
    assert plan.expected.total == approx(2 * demand, rel=0.02)
    assert plan.expected.total_p90 == approx(2 * demand * stats.f.ppf(0.9, 9, 4), rel=0.04)
    assert plan.expected.budget.chance == approx(stats.f.cdf(200 / demand, 9, 4), abs=0.015)


@pytest.mark.parametrize("design", [SPREAD, WITHIN, {**WITHIN, "looks": 3}, {"within_ratio": 1.05}])
def test_a_pilot_widens_the_forecast_less_as_it_grows(design):
    def widening(size):
        values = stats.zscore(stats.norm.ppf(np.arange(0.5, size) / size), ddof=1)
        plan = stagesvc.plan(**design, pilot={"A": 40 + 3 * values, "B": 40 + 2 * values})
        sds = [group.sd for group in plan.expected.groups]
        guessed = stagesvc.plan(**design, groups=2, sd=sds).expected
        assert plan.expected.total == approx(guessed.total) and plan.expected.from_pilot
        return plan.expected.total_p90 / guessed.total_p90

    assert widening(5) > 1.3 > widening(15) > 1.03 > widening(2000) > 0.97


@pytest.mark.slow
@pytest.mark.parametrize("least", [10, 11], ids=["within", "spread"])
@pytest.mark.parametrize("size", [5, 10])
@pytest.mark.parametrize("demands", [[50, 50], [50] * 4, [5, 17, 58, 200], [300, 20, 20, 20]])
def test_nine_in_ten_is_about_that(least, size, demands):
    groups, sds, rng = len(demands), np.sqrt(demands), np.random.default_rng(8)
    plan = stagesvc.plan(groups=groups, **WITHIN)
    variances = rng.normal(0, sds, (10, 20_000, groups)).var(axis=0, ddof=1)
    totals = np.maximum(np.ceil(variances), least).sum(axis=1)
    covered = []
    for _ in range(600):
        pilot = dict(zip(plan.layout.cells, rng.normal(0, sds, (size, groups)).T, strict=True))
        sizes = Sizes(check_guess(plan, {"pilot": pilot}), 10, least)
        covered.append(np.mean(totals <= sizes.total(1, np.ones(groups)).quantile(0.9)))
    print("COVER", least, size, demands, np.mean(covered))
    assert 0.84 < math.fsum(covered) / len(covered) < 0.95
