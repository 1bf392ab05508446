"""Error rates of the whole procedure on raw data. SDs are in multiples of √z."""

import math

import numpy as np
import pytest
from pytest import approx

import stagesvc
from stagesvc.stats.within.decision import decide
from tests.stats.within.raw_studies import error, run, run_many

RUNS = 20_000
UNEQUAL = [0.03, 8, 3, 5]  # the first group is quiet: it needs no second stage
DESIGNS = {
    "two groups": {"groups": 2, "within": 1, "n0": 5},
    "all pairs": {"groups": 4, "within": 1},
    "a control": {"groups": 3, "within": (-1, 2), "control": "2"},
    "one limit": {"groups": 3, "within": (-1, None), "control": "2", "alpha": 0.025},
    "ratios": {"groups": 3, "within_ratio": 1.25, "n0": 6},
    "looks": {"groups": 3, "within": 1, "looks": 3},
    "ten looks": {"groups": 2, "within": 1, "looks": 10, "n0": 5, "alpha": 0.1},
    "paired": {"groups": 3, "within": 1, "paired": True},
    "paired looks": {"groups": 2, "within": 1, "paired": True, "looks": 3},
}
CUTS = {"complete": np.inf, "in stage one": [3, 40], "later": [30, 14, 22]}
each_design = pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
each_cut = pytest.mark.parametrize("cut", CUTS.values(), ids=CUTS)


def setting(design, cut=np.inf, sds=UNEQUAL):
    """The plan, the SDs, where each group stops, and means with one pair exactly at a limit."""
    plan = stagesvc.plan(**design)
    groups = plan.layout.size
    means = np.array([plan.bounds[0], 0, *[plan.bounds[0] / 2] * (groups - 2)])
    stop_at = np.resize(np.ravel(cut)[0] if plan.paired else cut, groups)
    return plan, math.sqrt(plan.z) * np.resize(sds, groups), stop_at, means


@each_design
@each_cut
def test_the_program_decides_as_the_procedure_written_out_does(design, cut):
    plan, sds, stop_at, means = setting(design, cut)
    for closeness in (0.5, 1.5):
        outcome = run(plan, closeness * means, sds, 12, 1, stop_at)
        for verdict, look, sizes, values in zip(*outcome, strict=True):
            recorded = np.exp(values) if plan.on_log_scale else values
            samples = [
                row[: int(min(stop, 1e9))]
                for row, stop in zip(recorded.tolist(), stop_at, strict=True)
            ]
            decision = decide(plan, samples)
            assert (decision.verdict, decision.look) == (verdict, look)
            assert [group.count for group in decision.groups] == sizes.tolist()


@pytest.mark.slow
@each_design
@each_cut
@pytest.mark.parametrize("sds", [UNEQUAL, [7]], ids=["unequal", "equal"])
def test_neither_wrong_verdict_passes_alpha_at_the_limit(design, cut, sds):
    plan, sds, stop_at, means = setting(design, cut, sds)
    outcome = run_many(plan, means, sds, RUNS, 2, stop_at)
    assert max(map(outcome.rate, ("equivalent", "different"))) <= plan.alpha + error(
        plan.alpha, RUNS
    )


@pytest.mark.slow
@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("looks", [1, 3])
def test_two_noisy_groups_use_all_of_alpha(paired, looks):
    design = {"groups": 2, "within": (-1, None), "control": "2", "paired": paired, "looks": looks}
    plan, sds, _, means = setting(design, sds=[14])
    outcome = run_many(plan, means, sds, RUNS, 3)
    assert outcome.rate("equivalent") == approx(0.05, abs=error(0.05, RUNS))


@pytest.mark.slow
@each_design
@pytest.mark.parametrize("sds", [UNEQUAL, [7]], ids=["unequal", "equal"])
def test_the_power_at_the_assumed_difference(design, sds):
    plan, sds, _, _ = setting(design, sds=sds)
    signs = [-1, 0, -1, 0] if plan.control else [0, 1, 0, 1]
    means = plan.analysed(plan.assume) * np.array(signs[: plan.layout.size])
    rate = run_many(plan, means, sds, RUNS, 4).rate("equivalent")
    assert rate >= plan.power - error(plan.power, RUNS)


@pytest.mark.slow
@pytest.mark.parametrize("power", [0.5, 0.99])
@pytest.mark.parametrize("looks", [2, 10])
@pytest.mark.parametrize("paired", [False, True])
def test_early_stops_take_no_power_at_the_corners(power, looks, paired):
    design = {"groups": 2, "within": 1, "n0": 5, "alpha": 0.1, "assume": 0.8, "paired": paired}
    plan, sds, _, _ = setting({**design, "power": power, "looks": looks}, sds=[9])
    rate = run_many(plan, [0, 0.8], sds, RUNS, 5).rate("equivalent")
    assert rate >= power - error(power, RUNS)


@pytest.mark.slow
@each_design
def test_simulate_agrees_with_raw_data(design):
    plan, sds, _, means = setting(design)
    raw = run_many(plan, 0.6 * means, sds, RUNS, 6)
    shown = [plan.reported(0.6 * mean) for mean in means]
    simulation = stagesvc.simulate(**design, means=shown, sd=sds, runs=10 * RUNS)
    rate = simulation.verdicts.equivalent.rate
    assert raw.rate("equivalent") == approx(rate, abs=1.05 * error(rate, RUNS))
    assert [each.size for each in simulation.groups] == approx(raw.sizes.mean(axis=0), rel=0.025)
    looks = [np.mean(raw.looks == look + 1) for look in range(plan.looks)]
    assert [each.rate for each in simulation.verdicts.looks] == approx(looks, abs=error(0.5, RUNS))
