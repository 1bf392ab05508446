import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stagesvc.stats.spread.deciding.decision import decide
from stagesvc.stats.spread.projections import effect_spread
from stagesvc.stats.spread.question import Spread
from stagesvc.stats.spread.wording import widest_difference
from tests.stats import studies
from tests.stats.studies import factors, plan_for, solvent_plan, solvent_samples


def concluded(data, design):
    return Spread().decide(plan_for(**design), [*data.values()], control=None, unit=None)


def half_width(comparison):
    return comparison.interval[1] - comparison.estimate


def test_the_solvents():
    samples = solvent_samples()
    decision = decide(solvent_plan(z=1 / 9), samples, control="2")
    means = [group.mean for group in decision.groups]
    assert means == pytest.approx([97.176842, 95.3, 95.373585, 97.3725], abs=1e-6)
    assert [g.sd for g in decision.groups] == pytest.approx([np.std(s, ddof=1) for s in samples])
    (effect,) = decision.effects
    assert (effect.plain_spread, *effect.plain_spread_interval) == pytest.approx(
        (0.971754, 0.517399, 1.426109), abs=1e-6
    )
    assert [pair.a + pair.b for pair in decision.comparisons] == ["12", "32", "42"]
    error = math.sqrt(2.109946 / 19)  # the larger of the two groups'
    assert decision.comparisons[0].estimate == pytest.approx(1.876842)
    assert half_width(decision.comparisons[0]) == pytest.approx(3.698815 * error)
    assert half_width(decision.pair_comparisons[0]) == pytest.approx(4.033904 * error)
    without_control = decide(solvent_plan(z=1 / 9), samples)
    assert without_control.comparisons == decision.pair_comparisons
    assert without_control.pair_comparisons == without_control.factors == ()


def test_quiet_groups_that_agree_are_not_called_different():
    decision = concluded(studies.QUIET, studies.QUIET_DESIGN)
    (effect,) = decision.effects
    assert effect.statistic > effect.critical_value
    assert (effect.verdict, effect.guard) == ("inconclusive", "contradicted")
    assert [group.mean for group in decision.groups] == pytest.approx([99.118, 99.082], abs=5e-4)
    assert "between 0 and 0.04445" in decision.conclusions[0]
    assert not decision.comparisons[0].different
    (warning,) = decision.warnings
    assert "weights are extreme in groups 'A' and 'B'" in warning


def test_quiet_groups_far_apart_are_not_called_equivalent():
    apart = {"A": studies.QUIET["A"], "B": [value + 6.5 for value in studies.QUIET["B"]]}
    decision = concluded(apart, studies.QUIET_DESIGN)
    (effect,) = decision.effects
    assert effect.p_equivalence < 0.05
    assert (effect.verdict, effect.guard) == ("inconclusive", "contradicted")
    assert "a spread of at least 3" in decision.conclusions[0]


def test_a_spread_between_the_margins_gets_both_claims():
    decision = concluded(studies.PRECISE, studies.PRECISE_DESIGN)
    assert decision.effects[0].plain_spread == pytest.approx(0.4705, abs=5e-5)
    assert "more than 0.4" in decision.conclusions[0]
    assert "also less than 0.816" in decision.conclusions[0]
    low, high = decision.effects[0].plain_spread_interval
    assert f"by the plain means it lies between {low:.4g} and {high:.4g}" in decision.conclusions[0]
    assert "also" not in concluded(studies.WIDE_PAIR, studies.WIDE_PAIR_DESIGN).conclusions[0]


def test_data_with_no_information_are_not_equivalent():
    decision = concluded(studies.NO_INFORMATION, studies.NO_INFORMATION_DESIGN)
    (effect,) = decision.effects
    assert effect.p_equivalence < 0.05 and effect.spread_interval == (0, 0)
    assert (effect.verdict, effect.guard) == ("inconclusive", "too_noisy")
    assert "too noisy" in decision.conclusions[0] and "0 and 27.51" in decision.conclusions[0]


def test_a_pair_further_apart_than_delta_star_is_pointed_out():
    decision = concluded(studies.WIDE_PAIR, studies.WIDE_PAIR_DESIGN)
    assert decision.verdict == "equivalent"
    assert "still allows two groups to differ by up to 5.657" in decision.conclusions[0]
    (warning,) = decision.warnings
    assert "'A' and 'D' differ by 2.9" in warning and "`within`" in warning


def test_the_first_rules_have_no_plain_means_and_no_guards():
    decision = decide(plan_for(**studies.QUIET_DESIGN), [*studies.QUIET.values()], rules=1)
    assert (decision.effects[0].verdict, decision.groups[0].mean) == ("different", None)


def test_level_means_and_which_levels_differ():
    plan = plan_for(factors=factors(2, 3), effects=["a"], n0=8, delta=0.2, delta_star=1)
    means = np.array([[0, 0, 4], [1, 1, 5]]).reshape(6, 1)
    sds = np.array([[1], [3], [1], [1], [2], [1]])
    samples = (means + sds * np.random.default_rng(1).normal(size=(6, 99))).tolist()
    decision = decide(plan, samples)
    used = [sample[: g.count] for sample, g in zip(samples, decision.groups, strict=True)]
    table = np.reshape([np.mean(values) for values in used], (2, 3))
    first, second = decision.factors
    assert [level.mean for level in first.levels] == pytest.approx(table.mean(axis=1))
    assert [level.mean for level in second.levels] == pytest.approx(table.mean(axis=0))
    assert second.levels[1].count == len(used[1]) + len(used[4])
    assert [pair.a + pair.b for pair in second.comparisons if pair.different] == ["02", "12"]


@settings(max_examples=30)
@given(st.sampled_from([(2,), (7,), (2, 2), (3, 4), (2, 3, 3)]), st.integers(0, 999))
def test_the_widest_difference_is_a_bound_and_is_reached(shape, seed):
    layout = studies.check_design({"factors": factors(*shape), "delta": 0, "delta_star": 1}).layout
    name = [*layout.effects][-1]
    contrast = np.ones(1)
    for levels in shape:
        contrast = np.kron(contrast, np.eye(levels)[0] - np.eye(levels)[1])
    for means in (contrast, np.random.default_rng(seed).normal(size=layout.size)):
        widest = widest_difference(layout, name, float(effect_spread(layout, name, means)))
        assert abs(contrast @ means) <= widest * (1 + 1e-12)
        assert means is not contrast or contrast @ means == pytest.approx(widest)
