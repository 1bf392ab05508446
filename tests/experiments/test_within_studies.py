"""The life of a study of a limit on pairs, by every kind of service."""

import json
import re
from importlib import resources

import numpy as np
import pytest
from pytest import approx

import stagesvc
from stagesvc.errors import ConflictError, InputError
from stagesvc.stats.within.decision import decide
from tests import solvents

PROBES = resources.files("stagesvc.data") / "probes.csv"


def survives(service, name, tmp_path):
    """It verifies, and comes back whole from an export."""
    decision = service.decision(name)
    assert service.verify(name).verified
    service.export(name, tmp_path / "study.json")
    with stagesvc.connect(tmp_path / "other.db") as other:
        assert not other.restore(tmp_path / "study.json").warnings
        assert other.decision(name) == decision and other.verify(name).verified


def test_the_solvents(service, name, tmp_path):
    service.create(name, groups=solvents.GROUPS, n0=15, within=3.5, unit="%")
    service.import_file(name, solvents.STAGE_ONE)
    status = service.status(name, budget=5)
    assert [group.required for group in status.groups] == [15, 15, 25, 15]
    assert [share.additional for share in status.allocation.groups] == [0, 0, 5, 0]
    assert service.outlook(name).effects[0].power < status.allocation.effects[0].power < 0.9
    with pytest.raises(ConflictError, match="10 more of 'Solvent 3'"):
        service.finalize(name)
    service.import_file(name, solvents.STAGE_TWO)
    decision = service.finalize(name)
    assert decision.verdict == service.status(name).verdict == "inconclusive"
    assert decision.comparisons[4].interval == approx((-3.796950, -1.496383), abs=5e-7)
    survives(service, name, tmp_path)
    finished = service.analyze(experiment=name, test="tost")
    assert (finished.limits, finished.procedure) == ((-3.5, 3.5), "finished_data")


def test_the_probes(service, name, tmp_path):
    service.create(name, groups=["P1", "P281", "P283", "P2062", "P2362"], within=0.1, paired=True)
    service.import_file(name, PROBES, sample_column="sample")
    assert {group.required for group in service.status(name).groups} == {17}
    decision = service.finalize(name)
    assert decision.verdict == "equivalent"
    assert decision.comparisons[2].interval == approx((0.042633, 0.085426), abs=5e-7)
    survives(service, name, tmp_path)


@pytest.mark.parametrize(("ratio", "verdict"), [(1, "equivalent"), (1.4, "different")])
def test_an_open_ratio_with_looks_measured_as_asked(service, name, tmp_path, ratio, verdict):
    design = {"groups": ["old", "new"], "control": "old", "within_ratio": (0, 1.1), "looks": 4}
    status = service.create(name, **design)
    assert stagesvc.to_dict(status.plan)["limits"] == [None, 1.1]
    supply = np.exp(np.random.default_rng(2).normal([[0], [np.log(ratio)]], 0.25, (2, 2000)))
    while status.state != "ready":
        for group, values in zip(status.groups, supply, strict=True):
            if group.to_measure:
                service.log(name, group.name, values[group.count :][: group.to_measure].tolist())
        status = service.status(name)
    decision = service.finalize(name)
    assert (decision.verdict, decision.look) == (verdict, status.look) and status.look < 4
    assert decision.comparisons == decide(status.plan, supply.tolist()).comparisons
    survives(service, name, tmp_path)


def test_a_study_cut_short_in_its_first_stage(service, name, tmp_path):
    service.create(name, groups=2, within=5)
    service.log(name, "1", 1.0, 1.2, 0.9)
    with pytest.raises(ConflictError, match="'2' has none"):
        service.finalize(name, cut_short=True)
    service.log(name, "2", 1.1, 1.4)
    decision = service.finalize(name, cut_short=True, reason="No more material")
    assert (decision.n0, decision.cut_short, decision.verdict) == (2, True, "equivalent")
    survives(service, name, tmp_path)


@pytest.mark.parametrize(
    "design",
    [
        {"groups": 3, "within": (-np.inf, 2), "control": "1", "sd": 3, "budget": 99, "looks": 2},
        {"within_ratio": "80%,125%", "pilot": solvents.STAGE_ONE},
        {"within": 0.1, "paired": True, "pilot": {"A": [5.0, 7.1, 9.3], "B": [5.1, 7.0, 9.5]}},
    ],
)
def test_plans_are_the_same_by_every_service(service, design):
    assert service.plan(**design) == stagesvc.plan(**design)


def test_simulations_are_the_same_by_every_service(service):
    study = {"groups": 2, "within_ratio": 1.2, "means": [9, 10], "cv": 0.2, "runs": 200, "seed": 3}
    assert service.simulate(**study) == stagesvc.simulate(**study)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("protocol", "plan", "z"), 0, "plan is not valid"),
        (("protocol", "plan", "limits"), [1, 2], "lower limit below 0"),
        (("protocol", "plan", "constant"), -1, "plan is not valid"),
        (("protocol", "plan", "rules"), 2, "rules"),
        (("decision", "limits"), [-9, 9], "does not fit its plan"),
        (("decision", "comparisons", 0, "a"), "nobody", "does not fit its plan"),
        (("decision", "comparisons"), [], "does not fit its plan"),
    ],
)
def test_an_edited_export_is_refused(lab, tmp_path, path, value, message):
    with pytest.raises(InputError, match=message):
        lab.restore(edited(lab, tmp_path, path, value), name="copy")


def test_an_edited_verdict_does_not_verify(lab, tmp_path):
    lab.restore(edited(lab, tmp_path, ("decision", "verdict"), "equivalent"), name="copy")
    assert "verdict is stored as 'equivalent'" in lab.verify("copy").differences[0]


def edited(lab, tmp_path, path, value):
    lab.create("study", groups=solvents.GROUPS, n0=15, within=3.5)
    lab.record("study", solvents.first([15, 15, 25, 15]))
    lab.finalize("study")
    document = part = stagesvc.to_dict(lab.export("study"))
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    (tmp_path / "edited.json").write_text(json.dumps(document))
    return tmp_path / "edited.json"


@pytest.mark.parametrize("paired", [False, True])
def test_the_reports_own_figures_give_its_intervals(lab, paired):
    """As an auditor would, from nothing but the section on checking."""
    lab.create("study", groups=["A", "B"], within_ratio=1.1, paired=paired, looks=2)
    values = np.exp(np.random.default_rng(1).normal(3, 0.1, (300, 2)))
    rows = [(str(i), *pair) for i, row in enumerate(values) for pair in zip("AB", row, strict=True)]
    lab.record(
        "study", [{"sample": s * paired or None, "group": g, "value": x} for s, g, x in rows]
    )
    (comparison,) = lab.finalize("study").comparisons
    section = lab.report("study").split('id="arithmetic"')[1].split("</section>")[0]
    c = float(re.search(r"c = ([\d.]+)", section)[1])
    a, b, pair = (
        [float(cell) for cell in re.findall(r"<td[^>]*>([^<]+)", row)]
        for row in re.findall(r'scope="row".*?</tr>', section, re.DOTALL)
    )
    h = np.sqrt(pair[1] / a[0] if paired else max(a[2] / a[0], b[2] / b[0]))
    assert np.exp(a[1] - b[1] + np.array([-c, c]) * h) == approx(comparison.interval, rel=1e-6)
    assert a[1] == approx(np.log(values[: int(a[0]), 0]).mean(), abs=1e-7)


def test_a_change_after_a_look_qualifies_the_verdicts_own_sentence(lab):
    lab.create("study", groups=2, n0=5, within=1, looks=2)
    lab.record("study", [(group, value) for group in "12" for value in (0.1, 0.3, 0.2, 0, 0.4)])
    lab.correct("study", 1, 0.15, reason="misread")
    assert lab.finalize("study").conclusions[0].endswith("this rate may not hold.")
    assert lab.verify("study").verified
