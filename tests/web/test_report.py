"""What the report says, and what the protocol must not."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

from tests.solvents import DESIGN, GROUPS, STAGE_ONE, first, rows
from tests.web.reading import ODD_NAMES, Html


def simulate_stages(lab, name, sd=1.0, offset=0.0):
    rng = np.random.default_rng(1)
    for _ in range(2):
        needs = [(group.name, group.to_measure) for group in lab.status(name).groups]
        lab.record(name, [(g, v) for g, n in needs for v in rng.normal(offset, sd, n).tolist()])
    lab.finalize(name)


def test_the_solvent_report_has_the_papers_figures_and_every_part(lab):
    lab.create("solvents", **DESIGN, z=1 / 9, control="Solvent 1")
    lab.record("solvents", first([19, 29, 53, 16]))
    decision = lab.finalize("solvents")
    source = lab.report("solvents")
    report = Html(source)
    parts = "verdict data pairs spread test plan warnings changes methods reproduce values sign-off"
    assert [section["id"] for section in report.all("section")] == parts.split()
    assert report.text.index(decision.conclusions[0]) < report.text.index("35.98")
    for figure in ("97.192", "95.381", "95.391", "97.547", "0.6607 to 1.265", "0.00815", "25.99"):
        assert figure in report.text
    assert "Against the control 'Solvent 1'" in report.text and "4 of 6 pairs" in report.text
    assert "α 0.05 default Requested power 0.85 Variance of each mean" in report.text
    assert "117 observations, 16 to 53 a group" in report.text
    assert report.text.index("97.177") < report.text.index("97.192")  # plain, then weighted
    assert "0.9718 0.5174 to 1.426 0.6607 to 1.265" in report.text
    data, _control, pairs, spread, means, _power = report.charts
    assert {"δ = 0.5", "δ* = 1"} <= set(spread) and {"Stage one", *GROUPS} <= set(data)
    assert "Solvent 1 − Solvent 2" in pairs and "Decision lines" in means
    assert all(len(image["alt"]) > 40 for image in report.all("img"))
    assert all(
        target.startswith(("#", "data:")) for target in re.findall(r'(?:src|href)="(.*?)"', source)
    )
    assert not re.search(r"<script|url\(|@import", source)


def test_the_protocol_is_the_same_whatever_the_means_are(lab):
    texts = []
    for name, shift in (("a", 0), ("b", 8)):
        lab.create(name, **DESIGN)
        lab.record(name, [(g, v + shift * GROUPS.index(g)) for g, v in rows(STAGE_ONE)])
        protocol = Html(lab.report(name))
        assert len(protocol.charts) == 1 and "15 of 53" in protocol.text
        texts.append(re.sub(r"\S+ \S+ UTC", "", protocol.text.partition("No decision yet")[2]))
    assert texts[0] == texts[1] != ""


def test_corrections_and_cutting_short_are_told_with_their_reasons(lab):
    lab.create("short", **DESIGN)
    lab.record("short", first([19, 25, 30, 16]))
    lab.correct("short", 1, 96.5, reason="Misread")
    lab.void("short", 44, reason="Spilt")
    lab.finalize("short", cut_short=True, reason="Out of reagent")
    text = Html(lab.report("short")).text
    assert text.count("Touched stage one") == 1
    for words in ("from 96.44 to 96.5", "Misread", "Spilt", "Out of reagent", "single-stage form"):
        assert words in text


def test_a_study_cut_short_before_a_look_did_not_stop_on_its_estimates(lab):
    lab.create("study", groups=2, n0=5, within=2, looks=3)
    lab.record("study", [(group, value) for group in "12" for value in (1, 9, 4, 2, 12)])
    lab.finalize("study", cut_short=True)
    text = Html(lab.report("study")).text
    assert "cut short before look 1 of 3" in text and "an estimate that prompted" not in text


def test_odd_names_stay_text_at_a_large_offset(lab):
    lab.create("<i>", groups=ODD_NAMES, delta=0, delta_star=1, unit="<u>$")
    simulate_stages(lab, "<i>", offset=1e12)
    report = Html(lab.report("<i>"))
    assert not {tag for tag, _ in report.elements} & {"b", "u", "script"}
    assert all(name in report.text for name in ODD_NAMES)
    assert {*ODD_NAMES[:4], "Value − 1000000000000 (<u>$)"} <= set(report.charts[0])


@pytest.mark.slow
def test_a_factorial_report_has_its_interaction_plot(lab):
    factors = {"my temp": ["_low", "$5 & $6"], "dose": ["1", "2", "3"]}
    lab.create("two", factors=factors, delta=0, delta_star=1e-12)
    simulate_stages(lab, "two", sd=1e-12)
    report = Html(lab.report("two"))
    assert {"_low", "$5 & $6", "my temp", "dose"} <= set(report.charts[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        {**DESIGN, "method": "simulate"},
        {**DESIGN, "z": 1 / 9},
        {
            "factors": {"my $temp": ["a, b", "c"], "dose": [1, 2, 3]},
            "effects": ["my $temp", "dose"],
            "margins": {"my $temp": [0.5, 1.5], "dose": [0, 1]},
        },
    ],
)
def test_the_command_in_the_report_gives_the_same_plan(lab, design):
    plan = lab.create("again", **design).plan
    report = Html(lab.report("again"))
    command = re.search(r"stagesvc (plan --.*?) stagesvc export", report.text)[1]
    printed = subprocess.check_output(
        f"'{sys.executable}' -m stagesvc {command} --json", shell=True
    )
    again = json.loads(printed)
    assert again["z"] == plan.z
    assert again["effects"] == [vars(effect) for effect in plan.effects]


@pytest.mark.parametrize(
    ("groups", "sd"),
    [
        (2, 12),
        pytest.param(500, 2, marks=pytest.mark.slow),
        pytest.param(4, 140, marks=pytest.mark.slow),
    ],
)
def test_a_large_study_has_a_small_report(lab, groups, sd):
    lab.create("large", groups=groups, delta=0.5, delta_star=1, n0=100)
    simulate_stages(lab, "large", sd=sd)
    source = lab.report("large")
    assert "middle half of the values" in source and len(source) < 800_000
    assert ("too many to print" in source) == (lab.status("large").count > 2_000)


@pytest.mark.slow
def test_the_report_needs_no_web_framework():
    check = (
        "import sys, stagesvc.reports.report, stagesvc.reports.charts.files; "
        "print({'fastapi', 'starlette', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"


@pytest.mark.slow
def test_a_pair_that_differs_under_the_verdict_equivalent_is_explained(lab):
    lab.create("close", groups=["a", "b"], control="a", delta=1, delta_star=1.5, n0=10)
    for group, mean in (("a", 0), ("b", 1.8)):
        lab.log("close", group, [mean + index % 3 - 1 for index in range(10)])
    for group, mean in zip(lab.status("close").groups, (0, 1.8), strict=True):
        lab.log("close", group.name, [mean] * group.to_measure)
    assert lab.finalize("close").effects[0].verdict == "equivalent"
    text = Html(lab.report("close")).text
    assert "they can find one although the verdict is not" in text and "a (control)" in text


def test_an_auditor_finds_the_objective_the_notes_and_every_raw_value(lab):
    lab.create("audit", groups=["a", "b"], within=50, n0=3, objective="To <b>compare")
    lab.log("audit", "a", 1.5, sample="S<1>", details={"bench": "2"})
    lab.acting_as("other").import_file("audit", b"a,b\n2.5,7\n3.25,8\n9,6.5\n", filename="day.csv")
    lab.correct("audit", 1, 1.75, reason="Misread")
    lab.void("audit", 6, reason="Spilt")
    lab.finalize("audit")
    lab.note("audit", "Signed off late")
    report = Html(lab.report("audit"))
    assert "Objective. To <b>compare" in report.text and "Signed off late" in report.text
    raw = re.sub(r"\d{4}-\d\d-\d\d", "DAY", report.text.partition("Id Sample Group Value Stage")[2])
    assert raw.startswith(
        f" Recorded on DAY by {lab.actor} 1 S<1> a bench: 2 1.5 1.75 1 corrected "
        "Recorded on DAY by other, from day.csv 2 a 2.5 1 3 b 7 1 4 a 3.25 1 5 b 8 1 6 a 9 void "
        "7 b 6.5 1 Sign-off"
    )
