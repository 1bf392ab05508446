"""Level and power on raw normal data with standard deviations up to a hundredfold apart.

The procedure is written out again here from the paper's formulas, so that only the plan's z and
critical values come from the package.
"""

import math
from functools import reduce

import numpy as np
import pytest

from scripts.simulate_spread import CASES, Judge, normal, rates, two_camps
from stagesvc.stats.spread.deciding.decision import decide
from tests.stats.studies import factors, plan_for

ONE_WAY_PATTERNS = {
    2: [[-1, 1]],
    3: [[-1, -1, 2], [-1, 0, 1]],
    4: [[-1, -1, 1, 1], [-1, -1, -1, 3], [-1, 0, 0, 1]],
}


def standard_deviations(plan):
    """From cells that need one more value to ones that need about 200."""
    return math.sqrt(200 * plan.z) * np.geomspace(0.01, 1, plan.layout.size)


def weighted_errors(plan, runs, rng):
    """Each run's weighted means when the true means are 0; as the weights sum to 1, others add."""
    n0, z, columns = plan.n0, plan.z, []
    for sd in standard_deviations(plan):
        first = rng.normal(0, sd, (runs, n0))
        s2 = first.var(axis=1, ddof=1)
        n = np.maximum(n0 + 1, np.floor(s2 / z).astype(int) + 1)
        second = np.add.reduceat(rng.normal(0, sd, (n - n0).sum()), np.cumsum(n - n0) - (n - n0))
        b = (1 + np.sqrt(n0 * (n * z - s2) / ((n - n0) * s2))) / n
        columns.append((1 - (n - n0) * b) / n0 * first.sum(axis=1) + b * second)
    return np.stack(columns, axis=1)


def effect_table(shape, axes, choice):
    """Cell means with only this effect, at a spread of 1."""
    parts = [
        ONE_WAY_PATTERNS[levels][choice % (levels - 1)] if axis in axes else np.ones(levels)
        for axis, levels in enumerate(shape)
    ]
    table = reduce(np.kron, parts)
    return table / np.sqrt(np.mean(np.square(table)))


def projector(shape, axes):
    return reduce(
        np.kron,
        [
            np.eye(n) - 1 / n if axis in axes else np.full((n, n), 1 / n)
            for axis, n in enumerate(shape)
        ],
    )


@pytest.mark.parametrize("runs", [6000, pytest.param(200_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("shape", [(4,), (2, 3), (3, 3), (2, 2, 2)])
def test_each_effect_holds_its_level_and_power_while_the_others_are_large(shape, runs):
    plan = plan_for(factors=factors(*shape), n0=6, delta=0.4, delta_star=1, power=0.8, runs=runs)
    errors, spans = weighted_errors(plan, runs, np.random.default_rng(5)), plan.layout.effects
    for effect in plan.effects:
        axes = spans[effect.name]
        others = sum(
            50 * effect_table(shape, other, 0) for other in spans.values() if other != axes
        )

        def rates(spread, axes=axes, others=others, effect=effect):
            for choice in range(3):
                means = errors + others + spread * effect_table(shape, axes, choice)
                values = ((means @ projector(shape, axes)) ** 2).sum(axis=1) / plan.z
                yield np.mean(values > effect.critical_value)

        level_error = math.hypot(math.sqrt(0.05 * 0.95 / runs), effect.level_se or 0)
        power_error = math.hypot(math.sqrt(0.8 * 0.2 / runs), effect.power_se or 0)
        assert max(rates(0.4)) == pytest.approx(0.05, abs=4 * level_error)
        assert min(rates(1)) == pytest.approx(effect.power, abs=4 * power_error)
        assert effect.power >= 0.8


@pytest.mark.slow
def test_the_spread_interval_covers_and_only_a_guard_leaves_a_completed_study_inconclusive():
    plan = plan_for(groups=4, n0=6, delta=0.4, delta_star=1)
    rng, runs, covered = np.random.default_rng(6), 500, 0
    means, sds = 0.7 * effect_table((4,), (0,), 0), standard_deviations(plan)
    for _ in range(runs):
        decision = decide(plan, rng.normal(means[:, None], sds[:, None], (4, 2000)))
        (effect,) = decision.effects
        assert decision.procedure == "two_stage"
        assert (effect.verdict == "inconclusive") == (effect.guard == "contradicted")
        covered += effect.spread_interval[0] <= 0.7 <= effect.spread_interval[1]
    assert covered / runs == pytest.approx(0.9, abs=3.5 * math.sqrt(0.09 / runs))


NORMAL_CASES = [name for name, case in CASES.items() if case.errors is normal]


@pytest.mark.slow
@pytest.mark.parametrize("name", NORMAL_CASES)
def test_both_error_rates_hold_with_the_guards(name):
    case, runs = CASES[name], 40_000
    risk = 1 - case.design.get("power", 0.95)
    at_delta, at_delta_star = rates(case, 0.5, runs), rates(case, 1, runs)
    assert at_delta["different"] < 0.05 + 3.5 * math.sqrt(0.05 / runs)
    assert at_delta_star["equivalent"] < risk + 3.5 * math.sqrt(risk / runs)
    assert at_delta_star["different, unguarded"] - at_delta_star["different"] < 0.0005
    assert at_delta["spread covered"] > 0.9 and at_delta["pairs covered"] > 0.95


@pytest.mark.slow
def test_without_the_guard_noisy_data_pass_too_often():
    found = rates(CASES["two groups of 3, SD 1"], 1, 40_000)
    assert found["equivalent, unguarded"] > 0.06 and found["equivalent"] < 0.025


def test_equal_means_seldom_get_the_warning_about_a_pair():
    assert 0.01 < rates(CASES["solvents, complete"], 0, 10_000)["wide pair"] < 0.05


@pytest.mark.slow
@pytest.mark.parametrize("name", NORMAL_CASES)
def test_those_verdicts_are_the_decisions(name):
    case, rng = CASES[name], np.random.default_rng(2)
    plan = case.plan()
    for spread in (0.4, 1.1):
        studies = case.draw(plan, two_camps(len(case.sds), spread), 2000, rng)
        found = Judge(plan, studies.first.shape[2])(studies)
        is_guarded = sum(found[f"{v}, unguarded"] != found[v] for v in ("different", "equivalent"))
        for run in [*range(12), *np.flatnonzero(is_guarded)[:8]]:
            (effect,) = decide(plan, studies.samples(run)).effects
            said = [verdict for verdict in ("different", "equivalent") if found[verdict][run]]
            assert [effect.verdict] == (said or ["inconclusive"])
            assert bool(effect.guard) == bool(is_guarded[run])


@pytest.mark.slow
def test_the_level_intervals_of_a_factor_cover_together():
    plan = plan_for(factors=factors(2, 3), effects=["a"], n0=5, alpha=0.2, delta=0, delta_star=1)
    rng, runs, covered = np.random.default_rng(7), 300, np.zeros(2)
    for _ in range(runs):  # equal SDs that need many values leave the intervals the least slack
        decision = decide(plan, rng.normal(0, math.sqrt(60 * plan.z), (6, 600)))
        covered += [not any(pair.different for pair in f.comparisons) for f in decision.factors]
    assert covered[0] / runs == pytest.approx(0.8, abs=3.5 * math.sqrt(0.16 / runs))
    assert 0.8 - 2 * math.sqrt(0.16 / runs) < covered[1] / runs < 0.95
