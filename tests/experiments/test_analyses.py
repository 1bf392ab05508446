"""The one-shot use cases, as far as they are more than a call to the statistics."""

import numpy as np
import pytest
from pytest import approx

import stagesvc
from stagesvc import InputError
from tests import solvents

MARGINS = {"test": "single-stage", "delta": 0.5, "delta_star": 1}


def by_group(rows):
    return {group: [value for name, value in rows if name == group] for group in dict(rows)}


def test_the_single_stage_gives_the_reference_figures(service):
    data = by_group(solvents.first([19, 25, 30, 16]))
    decision = service.analyze(data, **MARGINS, n0=15)
    (effect,) = decision.effects
    assert (decision.z, effect.statistic) == approx((0.19614270, 20.017196), abs=1e-6)
    assert (effect.critical_value, effect.p_value) == approx((19.641003, 0.046267), abs=2e-5)
    assert not any("look sorted" in each for each in decision.warnings)


def test_sorted_rows_are_pointed_out_and_a_seed_picks_the_first_stage():
    data = by_group(solvents.first([19, 29, 53, 16]))
    ordered = {group: sorted(values) for group, values in data.items()}
    assert any("`shuffle`" in each for each in stagesvc.analyze(ordered, **MARGINS).warnings)
    drawn = stagesvc.analyze(ordered, **MARGINS, shuffle=True)
    # In their published order the groups drift together, which earns a warning of its own.
    rng = np.random.default_rng(0)
    data = {group: rng.permutation(values).tolist() for group, values in data.items()}
    assert stagesvc.analyze(data, **MARGINS, shuffle=True, seed=drawn.seed) == drawn
    assert stagesvc.analyze(data, **MARGINS, shuffle=True, seed=drawn.seed + 1).z != drawn.z


def test_a_factorial_file_gets_a_verdict_for_each_effect(service):
    rng = np.random.default_rng(2)
    rows = [
        f"{temp},{dose},{rng.normal(3 * (temp == 'high'), 0.5):.3f}"
        for _ in range(15)
        for temp in ("low", "high")
        for dose in (1, 2, 3)
    ]
    file = "\n".join(["temp,dose,value", *rows, "low,1,"]).encode()
    decision = service.analyze(file, **MARGINS, factor_columns=["temp", "dose"])
    assert [(effect.name, effect.verdict) for effect in decision.effects] == [
        ("temp", "different"),
        ("dose", "equivalent"),
        ("temp:dose", "equivalent"),
    ]
    assert "Skipped 1 missing value." in decision.warnings


def test_a_pilot_gives_the_groups_and_their_standard_deviations(service):
    plan = service.plan(delta=0.5, delta_star=1, pilot=solvents.STAGE_ONE)
    assert [group.name for group in plan.expected.groups] == solvents.GROUPS
    variances = [group.sd**2 for group in plan.expected.groups]
    assert variances == approx([2.109946, 3.170854, 5.884281, 0.779692], abs=1e-6)
    backwards = service.plan(
        groups=solvents.GROUPS[::-1], delta=0.5, delta_star=1, pilot=solvents.STAGE_ONE
    )
    assert backwards.expected.groups == plan.expected.groups[::-1]
    with pytest.raises(InputError, match="4 groups"):
        service.plan(groups=3, delta=0.5, delta_star=1, pilot=solvents.STAGE_ONE)


def test_a_repeatable_flags_own_spelling_works_as_a_keyword(service):
    factors = {"a": ["1", "2"], "b": ["1", "2"]}
    assert service.plan(factor=factors, margin={"a": (0, 1)}, effect=["a"]) == service.plan(
        factors=factors, margins={"a": (0, 1)}, effects=["a"]
    )


def test_an_experiments_own_settings_serve_its_single_stage_test(service, name):
    """At n0 = 5, the paper's arrangement of the means is not the worst."""
    design = {"n0": 5, "delta": 0.5, "delta_star": 1, "configuration": "paper", "control": "a"}
    values = np.random.default_rng(0).normal(0.3 * np.arange(4)[:, None], 1, (4, 10)).tolist()
    service.create(name, groups=list("abcd"), **design)
    for group, own in zip("abcd", values, strict=True):
        service.record(name, [{"group": group, "value": value} for value in own])
    decided = service.finalize(name, cut_short=True, reason="No material is left.")
    again = service.analyze(experiment=name, test="single-stage")
    assert (again.configuration, again.control, len(again.control_pairs)) == ("paper", "a", 3)
    assert (again.effects, again.control_pairs) == (decided.effects, decided.control_pairs)
    worst = service.analyze(experiment=name, test="single-stage", configuration="worst")
    assert worst.effects[0].p_value > decided.effects[0].p_value + 1e-4
