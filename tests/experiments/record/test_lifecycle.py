"""An experiment's life, the same on SQLite, on PostgreSQL and through a live server."""

import math

import numpy as np
import pytest
from pytest import approx

import stagesvc
from stagesvc import ConflictError, InputError, LimitError, NotFoundError
from tests import solvents

SMALL = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 2, "z": 0.3}


def required(status):
    return [group.required for group in status.groups]


def keys_in(document):
    if isinstance(document, dict):
        return set(document) | keys_in(list(document.values()))
    return set().union(*map(keys_in, document)) if isinstance(document, list) else set()


def test_the_solvent_study_from_plan_to_verdict(service, name):
    created = service.create(name, **solvents.DESIGN)
    assert (created.state, required(created)) == ("stage_one", [None] * 4)
    assert created.plan.z == approx(0.11179588, abs=1e-7)

    first = service.import_file(name, solvents.STAGE_ONE)
    assert (first.state, first.added, required(first)) == ("stage_two", 60, [19, 29, 53, 16])
    assert [group.remaining for group in first.groups] == [4, 14, 38, 1]
    variances = [group.variance for group in first.groups]
    assert variances == approx([2.109946, 3.170854, 5.884281, 0.779692], abs=1e-6)

    assert service.import_file(name, solvents.STAGE_TWO).state == "ready"
    decision = service.finalize(name)
    assert (decision.procedure, decision.effects[0].verdict) == ("two_stage", "different")
    assert decision.version == stagesvc.__version__
    assert "more than 0.5" in decision.conclusions[0] and "5%" in decision.conclusions[0]
    assert service.finalize(name) == service.decision(name) == decision
    assert service.status(name).state == "finalized"
    assert service.verify(name).verified


def test_the_papers_figures_at_its_own_z(service, name):
    service.create(name, **solvents.DESIGN, z=1 / 9, control="solvent 1")
    service.record(name, solvents.first([19, 29, 53, 16]))
    decision = service.finalize(name)
    (effect,) = decision.effects
    means = [group.weighted_mean for group in decision.groups]
    assert means == approx([97.192081, 95.380892, 95.390995, 97.547048], abs=1e-6)
    assert (effect.statistic, effect.critical_value) == approx((35.980224, 25.987529), abs=1e-4)
    assert (effect.p_value, effect.p_equivalence) == approx((0.0081471, 0.430320), abs=2e-6)
    assert effect.spread_interval == approx((0.660712, 1.264684), abs=1e-5)
    assert (decision.control, len(decision.pairs), len(decision.control_pairs)) == (
        "Solvent 1",
        6,
        3,
    )


@pytest.mark.parametrize(
    ("sizes", "n0", "z", "statistic"),
    [([19, 25, 30, 16], 15, 0.19614270, 20.017196), ([15] * 4, 14, 0.31576498, 18.383105)],
)
def test_cutting_short(service, name, sizes, n0, z, statistic):
    service.create(name, **solvents.DESIGN)
    service.record(name, solvents.first(sizes))
    with pytest.raises(ConflictError, match=r"more of 'Solvent 3'.*`cut_short`"):
        service.finalize(name)
    outlook = service.outlook(name)
    assert service.status(name).state == "stage_two"

    decision = service.finalize(name, cut_short=True, reason="out of fungus")
    assert (decision.procedure, decision.n0, decision.cut_short) == ("single_stage", n0, True)
    assert (decision.z, decision.effects[0].statistic) == approx((z, statistic), abs=1e-6)
    assert (outlook.n0, outlook.z) == (n0, decision.z)
    assert outlook.effects[0].power == approx(decision.effects[0].power)
    assert service.history(name).entries[-1].reason == "out of fungus"
    assert service.verify(name).verified


def test_a_ready_experiment_is_not_cut_short_and_surplus_is_unused(service, name):
    service.create(name, **solvents.DESIGN, z=1 / 9)
    service.record(name, solvents.first([19, 29, 53, 16]))
    assert service.log(name, "Solvent 4", 50, 60).groups[3].surplus == 2
    decision = service.finalize(name, cut_short=True)
    assert (decision.procedure, decision.cut_short) == ("two_stage", False)
    assert decision.effects[0].statistic == approx(35.980224, abs=1e-6)
    assert [each.value for each in service.observations(name).observations if each.surplus] == [
        50,
        60,
    ]


def test_a_group_learns_its_size_without_waiting_for_the_others(service, name):
    service.create(name, **SMALL)
    assert required(service.log(name, "A", 1, 2)) == [None, None]
    receipt = service.log(name, "a", np.array([6.0]))
    assert (receipt.state, receipt.first_id, required(receipt)) == ("stage_one", 3, [24, None])
    assert [group.to_measure for group in receipt.groups] == [21, 3]


def test_no_mean_is_shown_before_the_decision(service, name):
    service.create(name, **solvents.DESIGN)
    service.import_file(name, solvents.STAGE_ONE)
    shown = [service.status(name, budget=10), service.outlook(name), service.history(name)]
    keys = keys_in([stagesvc.to_dict(each) for each in shown])
    assert not keys & {"mean", "weighted_mean", "statistic", "p_value", "spread"}
    for peek in (service.decision, service.verify, lambda name: service.analyze(experiment=name)):
        with pytest.raises(ConflictError, match="no decision yet"):
            peek(name)


def test_corrections_and_voids_are_entries_that_recompute_stage_one(service, name):
    service.create(name, **SMALL)
    service.log(name, "A", 1, 2, 60, 4, 5)
    corrected = service.correct(name, 3, 6, reason="slipped point")
    change = corrected.entry.amendment
    assert (change.old_value, change.required_before, change.required_after) == (60, 3804, 24)

    assert not service.correct(name, 5, 5.5, reason="misread").entry.amendment.in_stage_one
    voided = service.void(name, 1, reason="spilled")  # stage one is now 2, 6, 4
    assert (voided.groups[0].count, voided.groups[0].variance) == (4, 4.0)
    assert [
        (each.value, each.recorded_value, each.stage)
        for each in service.observations(name).observations
    ] == [(None, 1, None), (2, 2, 1), (6, 60, 1), (4, 4, 1), (5.5, 5, 2)]

    entries = service.history(name).entries
    assert [entry.kind for entry in entries] == [
        "created",
        "logged",
        "corrected",
        "corrected",
        "voided",
    ]
    assert [each.value for each in entries[1].observations] == [1, 2, 60, 4, 5]
    assert all(entry.by and entry.at for entry in entries)

    service.log(name, "B", 1, 2, 3, 4)
    assert any(
        "first stage of 'A' was changed" in each
        for each in service.finalize(name, cut_short=True).warnings
    )
    assert service.verify(name).verified


def test_a_constant_first_stage_is_kept_and_explained(service, name):
    service.create(name, **SMALL)
    service.log(name, "B", 1, 2, 3, 4)
    status = service.log(name, "A", 0.1, 0.1, 0.1, 0.2)
    assert (status.groups[0].count, status.groups[0].variance, required(status)[0]) == (4, 0, None)
    assert any("all equal" in each and "`stagesvc correct`" in each for each in status.warnings)
    for cut_short in (False, True):
        with pytest.raises(ConflictError, match="'A'"):
            service.finalize(name, cut_short=cut_short)
    assert service.correct(name, 5, 0.12, reason="was rounded").state == "ready"


def test_a_required_size_past_the_limit_points_at_the_units(service, name):
    service.create(name, groups=2, n0=2, delta=0, delta_star=1e-90)
    status = service.log(name, "1", -1e90, 1e90)
    assert status.groups[0].required > 10**300
    assert any("same units" in each for each in status.warnings)
    with pytest.raises(LimitError):
        service.sheet(name)


def test_a_slipped_decimal_point_is_pointed_out_and_still_stored(service, name):
    service.create(name, **solvents.DESIGN)
    service.log(name, "Solvent 1", 96.44, 96.87, 97.24, 95.41)
    receipt = service.log(name, "Solvent 1", 9.529)
    assert receipt.count == 5
    assert any("95.29" in each for each in receipt.warnings)


@pytest.mark.parametrize(("shift", "scale"), [(1e12, 1), (0, 1e12), (0, 1e-12)])
def test_the_verdict_does_not_depend_on_units(service, name, shift, scale):
    service.create(name, **solvents.DESIGN | {"delta": 0.5 * scale, "delta_star": scale})
    rows = solvents.first([19, 29, 53, 16])
    status = service.record(name, [(group, shift + scale * value) for group, value in rows])
    assert required(status) == [19, 29, 53, 16]
    (effect,) = service.finalize(name).effects
    # A double near 1e12 keeps four decimals, which bounds the agreement.
    assert (effect.verdict, effect.statistic) == ("different", approx(35.8, rel=0.01))
    assert service.verify(name).verified


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"delta_star": 0.5}, "must be above `delta`"),
        ({"power": 0.05}, "above `alpha`"),
        ({"power": math.nan}, "finite"),
        ({"delta": math.inf}, "finite"),
        ({"groups": ["A", "A"]}, "twice"),
        ({"groups": 501}, "500"),
        ({"n0": 1}, "from 2 to 10,000"),
        ({"control": "C"}, "no group 'C'"),
        ({"delta_starr": 1}, "Did you mean 'delta_star'"),
    ],
)
def test_a_bad_design_creates_nothing(service, name, change, message):
    with pytest.raises(InputError, match=message):
        service.create(name, **SMALL | change)
    with pytest.raises(NotFoundError):
        service.status(name)


def test_bad_writes_change_nothing(service, name):
    service.create(name, **solvents.DESIGN)
    service.log(name, "Solvent 1", 1, 2)
    service.void(name, 2, reason="spilled")
    before = service.export(name)
    misspelt = [("Solvent 1", 3), ("Solvnt 2", 4)]
    attempts = [
        (InputError, "Did you mean 'Solvent 2'", lambda: service.record(name, misspelt)),
        (InputError, "finite", lambda: service.log(name, "Solvent 1", 3, math.nan)),
        (InputError, "must be a number", lambda: service.log(name, "Solvent 1", "3")),
        (InputError, "must be a number", lambda: service.log(name, "Solvent 1", True)),
        (InputError, "at least one", lambda: service.log(name, "Solvent 1")),
        (InputError, "`reason`", lambda: service.correct(name, 1, 5, reason=" ")),
        (NotFoundError, "Did you mean", lambda: service.log(name[1:], "Solvent 1", 3)),
        (NotFoundError, "no observation 9", lambda: service.void(name, 9, reason="why")),
        (ConflictError, "is void", lambda: service.correct(name, 2, 5, reason="why")),
        (ConflictError, "already exists", lambda: service.create(name, **SMALL)),
        (ConflictError, "Solvent", lambda: service.finalize(name, cut_short=True)),
        (ConflictError, "stage one must be in", lambda: service.status(name, budget=5)),
    ]  # fmt: skip
    for error, message, attempt in attempts:
        with pytest.raises(error, match=message):
            attempt()
    assert service.export(name) == before


def test_nothing_is_written_after_the_decision(service, name):
    service.create(name, **SMALL)
    service.record(name, [(group, value) for group in "AB" for value in (1, 2, 3, 4)])
    service.finalize(name)
    before = service.export(name)
    for attempt in (
        lambda: service.log(name, "A", 1),
        lambda: service.import_file(name, b"group,value\nA,9\n"),
        lambda: service.correct(name, 1, 2, reason="late"),
        lambda: service.void(name, 1, reason="late"),
    ):
        with pytest.raises(ConflictError, match="finalized"):
            attempt()
    assert service.export(name) == before


def test_a_repeated_key_returns_the_first_answer(service, name):
    created = service.create(name, **SMALL, idempotency_key=f"{name} 0")
    assert service.create(name, **SMALL, idempotency_key=f"{name} 0") == created
    first = service.log(name, "A", 1, idempotency_key=f"{name} 1")
    service.log(name, "A", 1)
    assert service.log(name, "A", 1, idempotency_key=f"{name} 1") == first
    with pytest.raises(InputError, match="different request"):
        service.log(name, "A", 2, idempotency_key=f"{name} 1")
    with pytest.raises(InputError):
        service.log(name, "C", 2, idempotency_key=f"{name} 2")
    assert (
        service.log(name, "B", 2, idempotency_key=f"{name} 2").count == 3
    )  # a refusal keeps no key


def test_pages_join_up(service, name):
    for suffix in ("", " 2", " 3"):
        service.create(name + suffix, **SMALL)
    for value in range(7):
        service.log(name, "A", value)
    service.void(name, 2, reason="spilled")
    for fetch, field in (
        (lambda **page: service.observations(name, **page), "observations"),
        (lambda **page: service.history(name, **page), "entries"),
        (service.list, "experiments"),
    ):
        joined, after = [], 0
        while after is not None:
            page = fetch(after=after, limit=2)
            joined += getattr(page, field)
            after = page.next
        assert joined == list(getattr(fetch(), field))


def test_names_stay_text(service):
    name = "<b>50% & 'more'</b>?#; DROP TABLE é ☃".replace("/", "")
    groups = ["007", "7", "NA", "=1+1", "mg/L", "Aa", "aa"]
    service.create(name, **SMALL | {"groups": groups})
    status = service.record(name, [(group, 1) for group in groups])
    assert status.name == name
    assert [(group.name, group.count) for group in status.groups] == [(g, 1) for g in groups]
    with pytest.raises(InputError, match="no group 'AA'"):
        service.log(name, "AA", 1)


def test_values_come_back_to_the_last_bit(service, name):
    values = [0.1 + 0.2, -1e-300, 5e-324, 1e100, 123456789.12345679, 1 / 3] * 30
    service.create(name, **SMALL)
    service.log(name, "A", values[:6])
    service.log(name, "A", values[6:])  # enough for the bulk path
    assert [each.value for each in service.observations(name).observations] == values


def test_a_factorial_study(service, name):
    factors = {"temp": ["low", "high"], "dose": ["1", "2", "3"]}
    status = service.create(
        name, factors=factors, delta=0.3, delta_star=1, margins={"dose:temp": (0.2, 0.9)}
    )
    assert [effect.delta for effect in status.plan.effects] == [0.3, 0.3, 0.2]
    rng = np.random.default_rng(1)
    while status.state != "ready":
        status = service.record(
            name,
            [
                (run.group, rng.normal(5 * run.group.startswith("high"), 1 + int(run.group[-1])))
                for run in service.sheet(name).runs
            ],
        )
    verdicts = {effect.name: effect.verdict for effect in service.finalize(name).effects}
    assert verdicts == {"temp": "different", "dose": "equivalent", "temp:dose": "equivalent"}
    again = service.analyze(experiment=name, test="single-stage")
    assert [effect.delta for effect in again.effects] == [0.3, 0.3, 0.2]
