import csv
import math
from importlib import resources

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import stagesvc
from stagesvc import documents
from stagesvc.errors import InputError
from stagesvc.stats.question import AnyDecision
from stagesvc.stats.questions import question_of
from stagesvc.stats.within.decision import decide, prospect
from tests.stats.studies import solvent_samples

NOISE = [-1.0, 1, -0.5, 0.5, 0, -1.5, 1.5, 0.25, -0.25, 0]


def around(*means, scale=1.0, times=1):
    return [[mean + scale * each for each in NOISE * times] for mean in means]


def required(plan, samples, look=1):
    question = question_of(plan)
    variances = question.variances(plan, [values[: plan.n0] for values in samples])
    return [question.required_size(plan, variance, look) for variance in variances]


def test_the_solvents_within_three_and_a_half():
    plan = stagesvc.plan(groups=4, n0=15, within=3.5)
    decision = decide(plan, solvent_samples())
    assert round(plan.z, 8) == 0.23932560
    assert [group.count for group in decision.groups] == [15, 15, 25, 15]
    (held,) = [each for each in decision.comparisons if each.verdict != "equivalent"]
    assert (held.a, held.b, decision.verdict) == ("2", "4", "inconclusive")
    assert (*held.interval, held.p_equivalence) == approx(
        (-3.796950, -1.496383, 0.108332), abs=5e-7
    )
    assert "held up by 2 − 4 (-2.647); the other 5 comparisons passed" in decision.conclusions[0]
    assert not decision.cut_short


def test_the_solvents_within_two_cut_short():
    plan = stagesvc.plan(groups=4, n0=15, within=2)
    decision = decide(plan, solvent_samples())
    assert required(plan, solvent_samples()) == [27, 41, 76, 15]
    assert [(g.count, g.surplus) for g in decision.groups] == [(19, 0), (29, 0), (53, 0), (15, 1)]
    first = decision.comparisons[0]
    assert (*first.interval, first.different_constant) == approx(
        (1.043120, 2.710564, 4.202708), abs=5e-7
    )
    assert (decision.verdict, decision.cut_short) == ("inconclusive", True)
    assert "cut short" in decision.warnings[0]


def test_the_probes():
    probes = {}
    text = (resources.files("stagesvc.data") / "probes.csv").read_text()
    for row in csv.DictReader(text.splitlines()):
        probes.setdefault(row["probe"], []).append(float(row["resistivity"]))
    plan = stagesvc.plan(groups=list(probes), within=0.1, paired=True)
    decision = decide(plan, list(probes.values()))
    assert round(plan.z, 11) == 0.00028750444
    assert {group.count for group in decision.groups} == {17}
    (pair,) = [each for each in decision.comparisons if (each.a, each.b) == ("P1", "P2062")]
    assert pair.interval == approx((0.042633, 0.085426), abs=5e-7)
    assert decision.verdict == "equivalent"


def test_ratios_are_of_geometric_means_against_the_control():
    logs = around(0.1, 0, 0.9, scale=0.05)
    plan = stagesvc.plan(groups=["A", "Ref", "B"], within_ratio=1.25, control="Ref")
    decision = decide(plan, np.exp(logs).tolist())
    assert [(each.a, each.b, each.verdict) for each in decision.comparisons] == [
        ("A", "Ref", "equivalent"),
        ("B", "Ref", "different"),
    ]
    half = plan.constant * stats.sem(logs[0])
    assert decision.comparisons[0].interval == approx(np.exp([0.1 - half, 0.1 + half]))
    group, values = decision.groups[2], np.exp(logs[2])
    assert (group.mean, group.sd) == approx((stats.gmean(values), stats.gstd(values)))
    assert "B / Ref (245.96%) is not within 80% to 125%" in decision.conclusions[0]


def test_an_open_end_passes_any_difference_on_its_side():
    plan = stagesvc.plan(groups=2, control="2", within=(None, 1))
    assert decide(plan, around(-100, 0, scale=0.1)).verdict == "equivalent"
    assert decide(plan, around(100, 0, scale=0.1)).verdict == "different"
    assert plan.different_constant == plan.constant


def test_two_constant_groups_pass_on_no_evidence_in_neither_direction():
    plan = stagesvc.plan(groups=3, within=2)
    for level in (5.0, 50.0):
        decision = decide(plan, [[5.0] * 10, [level] * 10, *around(5, scale=0.1)])
        blind, other, _ = decision.comparisons
        assert (blind.verdict, blind.interval, blind.p_equivalence) == ("inconclusive", None, None)
        assert other.verdict == "equivalent"
        assert "no interval for '1' with '2'" in " ".join(decision.warnings)
    assert prospect(plan, [[5.0] * 10] * 3).powers[0].power == 0


@pytest.mark.parametrize(
    ("limit", "second"),
    [({"within": 1}, lambda x: round(x + 0.1, 1)), ({"within_ratio": 1.2}, lambda x: x * 1.1)],
)
def test_paired_differences_that_vary_only_by_rounding_do_not_vary(limit, second):
    first = [95.1, 101.7, 99.9, 130.3, 64.2, 0.7, 88.8, 12.6, 250.4, 31.9]
    plan = stagesvc.plan(groups=2, paired=True, **limit)
    decision = decide(plan, [first, list(map(second, first))])
    assert (decision.verdict, decision.comparisons[0].h) == ("inconclusive", 0)
    assert len(decision.warnings) == 1


def test_the_first_decisive_look_stands_when_later_values_would_undo_it():
    plan = stagesvc.plan(groups=2, within=2, looks=3)
    samples = around(0, 0, scale=2.5, times=10)
    sizes = [required(plan, samples, look)[0] for look in (1, 2, 3)]
    early = decide(plan, samples)
    assert early.look < 3 and early.groups[0].count == sizes[early.look - 1] > plan.n0
    samples[0][early.groups[0].count :] = [99.0] * (100 - early.groups[0].count)
    assert decide(plan, samples) == early


def test_a_cut_between_looks_counts_as_the_incomplete_one_with_its_sizes_as_caps():
    plan = stagesvc.plan(groups=2, within=2, looks=3)
    long, short = around(0, 2, scale=3, times=20)
    first, second = (required(plan, [long], look)[0] for look in (1, 2))
    samples = [long, short[: first + 1]]
    decision = decide(plan, samples)
    assert question_of(plan).look_reached(plan, samples) == decision.look == 2
    assert [group.count for group in decision.groups] == [second, first + 1]
    assert decision.cut_short and decision.comparisons[0].constant == plan.constant


def test_a_cut_in_the_first_stage_lowers_it_for_all_and_keeps_the_caps():
    plan = stagesvc.plan(groups=2, within=2)
    long, short = around(0, 0, times=3)
    decision = decide(plan, [long, short[:4]])
    assert (decision.n0, [group.count for group in decision.groups]) == (4, [10, 4])
    (only,) = decision.comparisons
    assert only.constant == approx(stagesvc.plan(groups=2, n0=4, within=2).constant)
    assert only.h == approx(stats.sem(short[:4]))
    assert "first 4 values" in decision.warnings[1]
    with pytest.raises(InputError, match="'2' has 1"):
        decide(plan, [long, short[:1]])


def test_a_prospect_gives_the_power_of_the_least_precise_group():
    plan = stagesvc.plan(groups=2, control="1", within=(None, 2), paired=True, assume=0)
    first, second = around(0, 0, scale=5)
    outlook = prospect(plan, [first, second[::-1]])
    error = stats.sem(np.subtract(first, second[::-1]))
    assert (outlook.procedure, outlook.z) == ("single_stage", approx(error**2))
    assert outlook.powers[0].power == approx(stats.t.cdf(2 / error - plan.constant, 9))


@pytest.mark.parametrize("paired", [False, True])
def test_a_decision_on_500_groups_stays_small_and_keeps_the_worst(paired):
    samples = np.random.default_rng(3).normal(0, 0.01, (500, 10))
    samples[[7, 300]] += [[0.6], [-0.6]]
    decision = decide(stagesvc.plan(groups=500, within=1, paired=paired), samples.tolist())
    assert vars(decision.counts) == {"equivalent": 124_749, "different": 1, "inconclusive": 0}
    assert [(c.a, c.b) for c in decision.comparisons if c.verdict == "different"] == [("8", "301")]
    assert len(decision.comparisons) == 100 and len(documents.encode(decision)) < 100_000


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([1e-90, 1, 1e90]), st.integers(2, 40))
def test_units_and_level_change_no_verdict_and_figures_agree(seed, paired, unit, count):
    rng = np.random.default_rng(seed)
    samples = np.round(rng.normal(rng.normal(0, 1.5, (3, 1)), 1, (3, count)) * 1024) / 1024
    design = {"groups": 3, "paired": paired, "looks": 1 + seed % 3}
    plain = decide(stagesvc.plan(within=2, **design), samples.tolist())
    moved = decide(stagesvc.plan(within=2 * unit, **design), ((samples + 1e6) * unit).tolist())
    assert documents.decode_whole(documents.encode(moved), AnyDecision) == moved
    for one, other in zip(plain.comparisons, moved.comparisons, strict=True):
        low, high = one.interval
        assert (
            (one.verdict == "equivalent") == (low > -2 and high < 2) == (one.p_equivalence < 0.05)
        )
        assert other.verdict == one.verdict
        assert np.divide(other.interval, unit) == approx(one.interval, rel=1e-5, abs=1e-6)


def test_an_interval_of_ratios_wider_than_a_float_can_be_stored():
    plan = stagesvc.plan(groups=2, n0=2, within_ratio=2, alpha=0.0001)
    decision = decide(plan, [[1e-9, 1e9], [1.0, 2.0]])
    assert all(map(math.isfinite, decision.comparisons[0].interval))
    assert documents.decode_whole(documents.encode(decision), AnyDecision) == decision
