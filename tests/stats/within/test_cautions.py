import numpy as np
import pytest

import stagesvc
from stagesvc.stats.within.decision import decide


def warnings(samples, **design):
    """Of a study that uses all the values, with a first stage of half of them."""
    samples = np.asarray(samples)
    plan = stagesvc.plan(groups=list("ABCD")[: len(samples)], n0=samples.shape[1] // 2, **design)
    found = decide(plan, samples.tolist()).warnings
    return " ".join(each for each in found if "cut short" not in each)


def normal(shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def test_skewed_positive_data_are_pointed_to_ratios_where_they_are_normal():
    samples = np.exp(0.6 * normal((3, 200)))
    assert "`within_ratio`" in warnings(samples, within=0.01)
    assert warnings(samples, within_ratio=1.01) == ""
    for elsewhere in (samples - 1, 50 - samples):
        found = warnings(elsewhere, within=0.01)
        assert "skewed" in found and "within_ratio" not in found


def test_a_slip_in_a_study_of_ratios_is_named_by_its_recorded_value():
    samples = np.round(50 + normal((2, 30)), 1)
    samples[1, 4] = 5.03
    assert "The value 5.03 in group 'B'" in (found := warnings(samples, within_ratio=1.001))
    assert "meant as 50.3" in found


def test_paired_data_are_checked_by_their_differences():
    levels = np.sort(np.exp(3 * normal(40, 1)))
    samples = np.round(levels + 0.1 * normal((3, 40)), 3)
    assert warnings(samples, within=0.001, paired=True) == ""
    samples[2] += np.linspace(0, 1, 40)
    assert "the differences between group 'C' and 'A', the values rise" in warnings(
        samples, within=0.001, paired=True
    )
    samples[1, 7] = 4.25
    assert "One sample gave 4.25 in group 'B'" in warnings(samples, within=0.001, paired=True)


@pytest.mark.parametrize("design", [{"within_ratio": 1.0001}, {"within": 0.0001, "paired": True}])
def test_one_tick_of_a_coarse_instrument_is_no_outlier(design):
    levels = np.linspace(5, 9.5, 16).round(1) if "paired" in design else np.full(16, 5.0)
    samples = np.round([levels, levels + 0.3], 1)
    samples[:, [2, 5]] = np.round(samples[:, [2, 5]] + 0.1 * np.eye(2), 1)
    assert "original record" not in warnings(samples, **design)
    samples[1, 9] += 2
    assert "original record" in warnings(samples, **design)


@pytest.mark.slow
@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("limit", ["within", "within_ratio"])
def test_clean_data_are_seldom_warned_of(limit, paired):
    plan = stagesvc.plan(groups=4, paired=paired, **{limit: 1.2 if "ratio" in limit else 0.18})
    rng, alarms = np.random.default_rng(4), 0
    for _ in range(1000):
        logs = rng.normal(0, [[0.2], [0.1], [0.05], [0.15]], (4, 400)) + paired * rng.normal(
            size=400
        )
        alarms += bool(
            decide(plan, (np.exp(logs) if plan.on_log_scale else logs).tolist()).warnings
        )
    print("ALARMS", limit, paired, alarms)
    assert alarms <= 35  # six checks at 0.4% each, and two and a half standard errors
