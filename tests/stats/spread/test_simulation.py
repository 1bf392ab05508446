import dataclasses
import json
from collections import Counter

import numpy as np
import pytest

import stagesvc
from scripts.simulate_spread import Case, rates
from stagesvc.errors import InputError
from stagesvc.stats.spread.allocation import allocate
from stagesvc.stats.spread.deciding.decision import decide
from stagesvc.stats.spread.deciding.verdicts import thresholds
from stagesvc.stats.spread.design import check_design
from stagesvc.stats.spread.planning import make_plan
from stagesvc.stats.spread.simulation import interpolated_thresholds, simulate_study

SOLVENTS = {"groups": 4, "n0": 15, "delta": 0.5, "delta_star": 1, "power": 0.85}
BALANCED = np.array([-1.0, -1, 1, 1])
HUNDREDFOLD = [1, 10, 100, 30]
SDS = [1.5, 1.8, 2.4, 0.9]


def plan_for(**changes):
    return make_plan(check_design({**SOLVENTS, **changes}))


@pytest.fixture(scope="module")
def plan():
    return plan_for()


def near(chance, runs):
    return pytest.approx(chance, abs=3.5 * np.sqrt(chance * (1 - chance) / runs))


@pytest.mark.parametrize("runs", [40_000, pytest.param(1_000_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("n0", [3, 15])
@pytest.mark.parametrize(("spread", "chance"), [(0.5, 0.05), (1, 0.85)])
def test_level_and_power_hold_for_a_hundredfold_range(spread, chance, n0, runs):
    # Two groups have only one pattern of means, so the test meets both figures exactly.
    keywords = {"means": [96 - spread, 96 + spread], "sd": [1, 100], "runs": runs}
    (effect,) = simulate_study(plan_for(groups=2, n0=n0), keywords).effects
    assert effect.spread == pytest.approx(spread)
    assert effect.different.rate == near(chance, runs)
    assert effect.different.se == pytest.approx(np.sqrt(chance * (1 - chance) / runs), rel=0.05)
    assert effect.equivalent.rate + effect.inconclusive.rate == near(1 - chance, runs)
    assert effect.inconclusive.rate < 0.001  # only where the plain means contradict the test


def test_the_solvent_plan_is_confirmed_with_its_sizes(plan):
    level, power = (
        simulate_study(plan, {"means": spread * BALANCED, "sd": HUNDREDFOLD, "runs": 40_000})
        for spread in (0.5, 1)
    )
    assert level.effects[0].different.rate == near(0.05, 40_000)
    assert power.effects[0].different.rate == near(0.85, 40_000)
    expected = stagesvc.plan(**SOLVENTS, sd=HUNDREDFOLD).expected
    for figure in ("total", "total_median", "total_p90"):
        assert getattr(level, figure) == pytest.approx(getattr(expected, figure), rel=0.01)
    assert [g.size for g in level.groups] == pytest.approx([g.size for g in expected.groups], 0.01)
    assert level.cut_short.rate == 0
    json.dumps(dataclasses.asdict(level), allow_nan=False)


def test_each_effect_of_a_factorial_layout_holds_while_another_is_large():
    plan = plan_for(groups=None, factors={"a": ["x", "y"], "b": ["1", "2"]}, n0=6)
    a, b = np.array([-1, -1, 1, 1]), np.array([-1, 1, -1, 1])
    keywords = {"means": 0.5 * a + 1000 * b + a * b, "sd": HUNDREDFOLD, "runs": 40_000}
    effects = simulate_study(plan, keywords).effects
    assert [effect.spread for effect in effects] == pytest.approx([0.5, 1000, 1])
    assert [e.different.rate for e in effects] == [near(0.05, 40_000), 1, near(0.85, 40_000)]


@pytest.mark.parametrize("errors", ["heavy-tailed", "skewed"])
def test_other_errors_change_the_sizes_but_not_their_mean(plan, errors):
    keywords = {"means": 0, "sd": 10}
    normal, other = (simulate_study(plan, {**keywords, "errors": e}) for e in (None, errors))
    assert other.errors == errors
    assert other.total == pytest.approx(normal.total, rel=0.02)
    assert other.total_p90 > 1.1 * normal.total_p90


def test_the_seed_alone_decides_the_result(plan):
    results = [simulate_study(plan, {"means": BALANCED, "sd": 2, "seed": s}) for s in (7, 7, 8)]
    assert results[0] == results[1]
    assert results[0].effects != results[2].effects


def test_a_cap_bounds_the_total_and_keeps_an_exact_level_at_zero():
    result = simulate_study(plan_for(delta=0), {"means": 0, "sd": [1, 3, 9, 2], "cap": 300})
    assert result.total_p90 == 300
    assert 0.3 < result.cut_short.rate < 0.9
    assert result.effects[0].different.rate == near(0.05, 10_000)
    assert result.effects[0].inconclusive.rate > 0


def test_a_weak_plan_can_be_inconclusive():
    result = simulate_study(plan_for(groups=2, z=0.5), {"means": [-1, 1], "sd": 2})
    assert result.effects[0].equivalent.rate == near(0.15, 10_000)
    assert result.effects[0].inconclusive.rate > 0.3


@pytest.mark.parametrize(("n0", "widest"), [(15, 5), (4, 1000)])
def test_interpolated_thresholds_are_the_decisions(n0, widest):
    plan = plan_for(n0=n0)
    zs = plan.z * np.geomspace(1.0001, widest, 17)
    exact = np.array(thresholds(plan, n0, zs.tolist()))
    assert interpolated_thresholds(plan, zs) == pytest.approx(exact, rel=0.003)


@pytest.mark.slow
def test_capped_studies_agree_with_real_allocations_and_decisions(plan):
    rng, runs, means = np.random.default_rng(9), 500, 0.8 * BALANCED
    verdicts = Counter()
    for _ in range(runs):
        first = rng.normal(means, SDS, (15, 4)).T
        shares = allocate(plan, [15] * 4, first.var(axis=1, ddof=1), 30).groups
        later = [rng.normal(means[i], SDS[i], shares[i].additional) for i in range(4)]
        samples = [np.append(*stages).tolist() for stages in zip(first, later, strict=True)]
        verdicts[decide(plan, samples).effects[0].verdict] += 1
    keywords = {"means": means, "sd": SDS, "cap": 90, "runs": 100_000}
    (effect,) = simulate_study(plan, keywords).effects
    for verdict in ("different", "equivalent", "inconclusive"):
        assert verdicts[verdict] / runs == near(getattr(effect, verdict).rate, runs)


def test_progress_rises_to_its_total(plan):
    calls = []
    simulate_study(plan, {"means": 0, "sd": 1, "runs": 20_000}, lambda *call: calls.append(call))
    assert len(calls) > 2 and calls == sorted(calls) and calls[-1][0] == calls[-1][1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"means": None}, "Give `means`"),
        ({"sd": None}, "Give `sd`"),
        ({"means": [1, 2]}, "`means` has 2 numbers"),
        ({"sd": 0}, "`sd` must be above 0"),
        ({"errors": "skew"}, "Did you mean 'skewed'"),
        ({"cap": 63}, "already make 64"),
        ({"runs": 10**7}, "`runs` must be from"),
        ({"seed": -1}, "`seed` must be from"),
        ({"sd": 1e9}, "same units"),
        ({"means": [0, 0, 0, 1e50]}, "same units"),
    ],
)
def test_wrong_keywords_are_refused(plan, changes, message):
    with pytest.raises(InputError, match=message):
        simulate_study(plan, {"means": 0, "sd": 1, **changes})


def test_too_much_work_is_refused():
    with pytest.raises(InputError, match="past the limit of 199 for this design"):
        simulate_study(plan_for(groups=500, n0=10_000), {"means": 0, "sd": 1, "runs": 200})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "cap"),
    [(Case({"delta": 0.5}, [0.02, 0.02]), None), (Case({"n0": 4, "delta": 0.5}, [1, 1], 5), 10)],
)
def test_simulated_verdicts_have_both_guards(case, cap):
    runs = 100_000
    keywords = {"means": [-0.5, 0.5], "sd": case.sds, "cap": cap, "runs": runs}
    (effect,) = simulate_study(case.plan(), keywords).effects
    found = rates(case, 0.5, runs)
    assert effect.inconclusive.rate == near(1 - found["different"] - found["equivalent"], runs / 2)
