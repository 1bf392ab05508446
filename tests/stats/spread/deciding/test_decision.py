import dataclasses
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stagesvc.errors import InputError
from stagesvc.stats.spread.criteria import laws_for
from stagesvc.stats.spread.deciding.decision import decide, decide_single_stage, prospect
from stagesvc.stats.spread.deciding.verdicts import judge_effect, thresholds
from stagesvc.stats.spread.design import check_design
from stagesvc.stats.spread.planning import effects_at
from stagesvc.stats.spread.projections import statistic
from tests.stats.studies import SOLVENTS, factors, plan_for, solvent_plan, solvent_samples

NINTH = solvent_plan(z=1 / 9)


def column(decision, field):
    return [getattr(group, field) for group in decision.groups]


def warns(decision, words):
    return any(words in warning for warning in decision.warnings)


def judged(plan, value, z=None):
    """The result for a statistic, at the plan's z or as if cut short at another."""
    (effect,) = plan.effects if z is None else effects_at(plan, plan.n0, z)
    z = z or plan.z
    spread = math.sqrt(value * z / plan.layout.size)
    laws = laws_for(plan, plan.n0)
    return judge_effect(laws, effect, spread, z=z, alpha=plan.alpha, power=plan.power)[0]


def test_the_solvent_decision():
    decision = decide(NINTH, solvent_samples())
    assert (decision.procedure, column(decision, "count")) == ("two_stage", [19, 29, 53, 16])
    for field, expected in {
        "variance": [2.109946, 3.170854, 5.884281, 0.779692],
        "second_weight": [0.055027, 0.039026, 0.019200, 0.336372],
        "weighted_mean": [97.192081, 95.380892, 95.390995, 97.547048],
    }.items():
        assert column(decision, field) == pytest.approx(expected, abs=6e-7)
    (effect,) = decision.effects
    assert effect.verdict == "different"
    assert (effect.statistic, effect.p_value, effect.p_equivalence) == pytest.approx(
        (35.980224, 0.0081471, 0.430320), abs=1e-6
    )
    assert effect.spread_interval == pytest.approx((0.660712, 1.264684), abs=1e-6)
    assert decision.anom.center == pytest.approx(np.mean(column(decision, "weighted_mean")))
    pair = decision.pairs[0]
    assert 3 * (pair.interval[1] - pair.difference) == pytest.approx(4.030426, abs=2e-6)


@pytest.mark.parametrize("configuration", ["worst", "paper"])
def test_the_solvent_data_complete_the_exact_plans(configuration):
    decision = decide(solvent_plan(configuration=configuration), solvent_samples())
    assert (decision.procedure, column(decision, "count")) == ("two_stage", [19, 29, 53, 16])


def test_surplus_values_are_counted_and_not_used():
    samples = solvent_samples()
    samples[1] += [500.0, -500.0]
    decision = decide(NINTH, samples)
    assert column(decision, "surplus") == [0, 2, 0, 0]
    without = decide(NINTH, solvent_samples())
    assert (decision.effects, decision.warnings) == (without.effects, without.warnings)
    assert column(decision, "mean") == column(without, "mean")


def test_cut_short():
    samples = solvent_samples([19, 25, 30, 16])
    decision = decide(NINTH, samples)
    (effect,) = decision.effects
    assert (decision.procedure, decision.n0) == ("single_stage", 15)
    assert (decision.z, effect.statistic, effect.critical_value) == pytest.approx(
        (0.19614270, 20.017196, 19.641003), rel=3e-7
    )
    assert (effect.p_value, effect.power) == pytest.approx((0.046267, 0.623871), abs=1e-6)
    assert warns(decision, "cut short") and warns(decision, "approximate")
    assert warns(decision, "62.4%")
    procedure, n0, z, (foreseen,), _ = prospect(NINTH, samples)
    assert (procedure, n0, z, foreseen.power) == ("single_stage", 15, decision.z, effect.power)
    assert decide_single_stage(check_design(SOLVENTS), samples).effects == decision.effects


def test_cut_short_within_the_first_stage():
    decision = decide(NINTH, solvent_samples([15] * 4))
    (effect,) = decision.effects
    assert decision.n0 == 14 and warns(decision, "first 14 values instead of 15")
    assert (decision.z, effect.statistic, effect.critical_value) == pytest.approx(
        (0.31576498, 18.383105, 16.365930), rel=3e-7
    )


def test_a_table_gives_way_to_the_exact_law_when_cut_short():
    decision = decide(solvent_plan(method="table"), solvent_samples([19, 25, 30, 16]))
    assert decision.method == decision.effects[0].source == "exact"
    assert warns(decision, "the exact one was used")


def test_a_given_n0_is_used_or_refused():
    samples = solvent_samples()
    assert decide_single_stage(check_design({**SOLVENTS, "n0": 8}), samples).n0 == 8
    with pytest.raises(InputError, match="at most 15"):
        decide_single_stage(check_design({**SOLVENTS, "n0": 16}), samples)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([], "'3' has none"),
        ([1.0, 2.0], "'3' has 2"),
        ([0.1] * 15 + [0.2], "of '3' are all equal"),
        ([1e-200, 2e-200] * 8, "of '3' differ too little"),
    ],
)
def test_groups_that_cannot_be_weighed_are_named(values, message):
    samples = solvent_samples()
    samples[2] = values
    with pytest.raises(InputError, match=message):
        decide(NINTH, samples)


@settings(max_examples=15)
@given(
    st.sampled_from([1e-12, -1, 3, 1e12]),
    st.floats(-1e6, 1e6),
    st.permutations(range(4)),
    st.sampled_from([(None,) * 4, (19, 25, 30, 16)]),
)
def test_units_origin_and_group_order_change_nothing(unit, origin, order, sizes):
    samples, size = solvent_samples(sizes), abs(unit)
    plan = solvent_plan(delta=size / 2, delta_star=size, z=size**2 / 9)
    moved = [[(value + origin) * unit for value in samples[group]] for group in order]
    (found,), (expected,) = decide(plan, moved).effects, decide(NINTH, samples).effects
    assert found.verdict == expected.verdict
    assert (found.statistic, found.p_value, found.spread_interval[0] / size) == pytest.approx(
        (expected.statistic, expected.p_value, expected.spread_interval[0]), rel=1e-6
    )


def test_a_huge_offset_costs_no_digits():
    whole = [[round(100 * value) for value in sample] for sample in solvent_samples()]
    plan = solvent_plan(delta=50, delta_star=100)
    lifted = decide(plan, [[value + 1e15 for value in sample] for sample in whole])
    assert lifted.effects == decide(plan, whole).effects


@pytest.mark.parametrize("changes", [{}, {"method": "simulate", "runs": 2000}, {"delta": 0}])
def test_at_the_critical_value_verdict_and_p_values_agree(changes):
    plan = solvent_plan(**changes)
    for step in (-1e-9, -4e-16, 0, 4e-16, 1e-9):
        result = judged(plan, plan.effects[0].critical_value * (1 + step))
        is_different = result.statistic > result.critical_value
        assert result.verdict == ("different" if is_different else "equivalent")
        assert (result.p_value < 0.05) == is_different
        assert is_different or result.p_equivalence <= 1 - plan.power
        assert result.spread_interval[0] == pytest.approx(plan.effects[0].delta, abs=2e-3)


def test_thresholds_are_where_the_verdict_changes():
    plan = solvent_plan()
    (frozen,), (short,) = thresholds(plan, 15, [plan.z, 0.3])
    assert frozen == (plan.effects[0].critical_value,) * 2
    values = [bound * factor for bound in reversed(short) for factor in (0.9999, 1.0001)]
    verdicts = [judged(plan, value, z=0.3).verdict for value in values]
    assert verdicts == ["equivalent", "inconclusive", "inconclusive", "different"]


def test_a_chi2_verdict_that_the_exact_p_value_contradicts_is_flagged():
    plan = solvent_plan(method="chi2", z=1 / 9, delta=0.65)
    decision = decide(plan, solvent_samples())
    assert decision.effects[0].verdict == "different"
    assert decision.effects[0].p_value < 0.05 and not warns(decision, "borderline")
    decision = decide(solvent_plan(method="chi2", z=1 / 9, delta=0.67), solvent_samples())
    assert decision.effects[0].verdict == "different"
    assert decision.effects[0].p_value > 0.05 and warns(decision, "borderline")


def test_identical_groups():
    (effect,) = decide(NINTH, [solvent_samples()[0]] * 4).effects
    assert (effect.statistic, effect.p_value, effect.spread_interval) == (0, 1, (0, 0))
    assert (effect.p_equivalence, effect.p_equivalence_is_bound) == (1e-6, True)
    assert effect.verdict == "equivalent"


@pytest.mark.parametrize("gap", [1e3, 1e7, 1e14])
def test_gross_differences_have_the_interval_of_a_normal_mean(gap):
    samples = [np.add(sample, gap * at) for at, sample in enumerate(solvent_samples())]
    decision = decide_single_stage(check_design(SOLVENTS), samples)
    (effect,) = decision.effects
    assert (effect.verdict, effect.p_value, effect.p_value_is_bound) == ("different", 1e-6, True)
    low, high = effect.spread_interval
    assert low < effect.spread < high
    # Near 2·1.645·√(14/12) = 3.55 standard errors; only a safe bound once it no longer shows.
    assert 3.4 < (high - low) / math.sqrt(decision.z / 4) < (3.7 if gap < 1e9 else 30)


def test_a_statistic_past_floating_point_still_gives_a_decision():
    samples = [[0, 1e-90, 3e-90], [0, 2e-91, 1e90]]
    design = check_design({"groups": 2, "delta": 0, "delta_star": 1})
    decision = decide_single_stage(design, samples)
    assert decision.effects[0].verdict == "different" and warns(decision, "too large to hold")
    json.dumps(dataclasses.asdict(decision), allow_nan=False)


@pytest.mark.parametrize("shape", [(2, 3), (3, 4, 2)])
def test_statistics_are_the_sums_of_squares_of_least_squares(shape):
    from statsmodels.regression.linear_model import OLS

    layout = check_design({"factors": factors(*shape), "delta": 0, "delta_star": 1}).layout
    means = np.random.default_rng(3).normal(size=(2, layout.size))
    blocks = {}
    for effect, axes in layout.effects.items():
        block = np.ones((1, 1))
        for axis, levels in enumerate(shape):
            dummies = np.eye(levels)[:, 1:] if axis in axes else np.ones((levels, 1))
            block = np.kron(block, dummies)
        blocks[effect] = block
    # In a balanced table, the terms added in order give each effect's sum of squares.
    model = np.ones((layout.size, 1))
    for effect, block in blocks.items():
        before, model = OLS(means[1], model).fit().ssr, np.hstack([model, block])
        explained = before - OLS(means[1], model).fit().ssr
        assert statistic(layout, effect, means, [1, 0.25])[1] == pytest.approx(explained / 0.25)


def test_a_factorial_decision_is_repeatable_and_warns_of_an_interaction():
    plan = plan_for(factors=factors(3, 3), n0=8, delta=0.2, delta_star=1, runs=5000)
    means = 3 * np.outer([1, 0, -1], [1, -2, 1]).reshape(9, 1)
    samples = (means + np.random.default_rng(4).normal(size=(9, 60))).tolist()
    decision = decide(plan, samples)
    assert [each.verdict for each in decision.effects] == ["equivalent", "equivalent", "different"]
    assert warns(decision, "main effects of 'a' and 'b' with care")
    assert (decision.runs, decision.seed) == (5000, plan.seed)
    assert decision == decide(plan, samples)


@pytest.mark.slow
def test_a_p_value_on_a_cusp_of_the_cauchy_law_owns_up_to_its_error():
    # Each group has S²/n = 1, so z* = 1. At δ, F̃ has a cusp at two thirds of Σc².
    first = np.array([-1, 1, 0]) * math.sqrt(1.5)
    samples = [first + mean for mean in 2000 * math.sqrt(1 / 3) * np.array([-1, 0, 0, 1])]
    design = check_design(
        {"groups": 4, "delta": 1000, "delta_star": 5000, "configuration": "paper"}
    )
    assert warns(decide_single_stage(design, samples), "could be computed only to about")


def test_a_gross_interval_under_cauchy_errors_matches_the_closed_form():
    # So far from 0, √F̃ is the shift plus a Cauchy variable whose scale is Σ|pattern|·√copies.
    plan = plan_for(factors=factors(3, 2, 2), effects=["a"], n0=2, delta=0.5, delta_star=1, z=12)
    result, _ = judge_effect(laws_for(plan, 2), plan.effects[0], 3e4, z=12, alpha=0.05, power=0.95)
    half_width = 4 / math.sqrt(6) * 2 * math.tan(0.45 * math.pi)
    lower, upper = result.spread_interval
    assert lower < 3e4 < upper
    assert upper - lower == pytest.approx(2 * half_width, rel=1e-3)


def test_progress_counts_the_effects():
    plan, calls = plan_for(factors=factors(2, 2), delta=0, delta_star=1), []
    decide(plan, solvent_samples([12] * 4), progress=lambda *call: calls.append(call))
    assert calls == [(0, 3), (1, 3), (2, 3), (3, 3)]
