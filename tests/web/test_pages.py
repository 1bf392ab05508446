"""The planner, an experiment's pages, finalizing, and what goes wrong."""

import json
import sqlite3
import statistics
from contextlib import closing

import pytest

from stagesvc.common.names import quoted
from stagesvc.reports.labels import in_page_words
from stagesvc.reports.templating import address
from stagesvc.web.templating import ENTRY_SCRIPT
from tests.solvents import GROUPS, STAGE_ONE, first, rows
from tests.web.reading import ODD_NAMES, visit

SOLVENTS = {"groups": "\r\n".join(GROUPS), "delta": "0.5", "delta_star": "1", "n0": "15"}
TABS = ["", "enter", "paste", "upload", "observations", "observations/1", "history", "finalize"]
TABS += ["manage"]


@pytest.fixture
def planned(client):
    return visit(client, "/plan").send(**SOLVENTS, power="0.85", sd="1.5, 1.8 2.4 0.9", cost="10")


def test_the_planner_forecasts_the_cost_and_creates_once(site, planned, name):
    assert "Expected in all 119" in planned.text and "Expected cost 1,194" in planned.text
    assert "85%" in planned.charts[0]
    for _ in range(2):
        assert planned.send(to="/plan/create", name=name).path == address(name)
    plan = site.lab.status(name).plan
    assert plan.z == pytest.approx(0.11179588, rel=1e-6) and "alpha" in plan.defaults


def test_a_plan_that_was_not_shown_is_not_created(client, planned, name):
    page = planned.send(to="/plan/create", name=name, delta_star="2")
    assert "nothing was created" in page.text and visit(client, address(name)).status == 404


def test_a_taken_name_keeps_the_plan_on_the_page(planned, study):
    page = planned.send(control="Solvent 2").send(to="/plan/create", name=study)
    assert (page.status, page.fields["name"], page.fields["control"]) == (409, study, "Solvent 2")


@pytest.mark.parametrize(
    ("field", "typed"),
    [("delta_star", "0.2"), ("n0", "ten"), ("alpha", "5"), ("sd", "1,5"), ("groups", "A, A")],
)
def test_a_refused_design_keeps_what_was_typed_and_marks_the_field(client, field, typed):
    page = visit(client, "/plan").send(**SOLVENTS | {field: typed})
    assert page.status == 422 and "--" not in page.text
    assert page.fields.items() >= (SOLVENTS | {field: typed}).items()
    assert [each["name"] for _, each in page.elements if "aria-invalid" in each] == [field]


def test_a_two_way_study_is_planned_and_shown_as_a_grid(site, client, name):
    form = visit(client, "/plan?layout=factorial")
    assert "has no '='. Write it like temp=low,high" in form.send(factors="low, high").text
    factors = "temp = low, high\r\ndose = 1,2,3"
    page = form.send(factors=factors, delta="0.3", delta_star="1", margins="temp = 0.5, 1.5")
    page = page.send(to="/plan/create", name=name)
    assert [effect.delta for effect in site.lab.status(name).plan.effects] == [0.5, 0.3, 0.3]
    assert "grid" in page.all("table")[0]["class"] and len(page.all("progress")) == 6


def test_progress_and_budget_advice(site, client, study):
    site.lab.record(study, rows(STAGE_ONE))
    page = visit(client, address(study, budget=57))
    bars = [(bar["value"], bar["max"]) for bar in page.all("progress")]
    assert bars == [("15", size) for size in ("19", "29", "53", "16")]
    assert "completes the study, with its planned power of 85%." in page.text
    assert visit(client, address(study, budget="lots")).status == 422


def test_no_page_shows_a_mean_before_the_decision(site, client, study):
    site.lab.record(study, rows(STAGE_ONE))
    means = [statistics.fmean(v for g, v in rows(STAGE_ONE) if g == group) for group in GROUPS]
    for tab in [*TABS, "report"]:
        text = visit(client, address(study, tab)).text
        assert "Weighted mean" not in text
        assert not [mean for mean in means if f"{mean:.3f}" in text]


def test_cutting_short_shows_its_cost_first(site, client, study):
    site.lab.record(study, first([19, 25, 30, 16]))
    page = visit(client, address(study, "finalize"))
    assert "Power now 62.4% Planned power 85%" in page.text
    assert site.lab.status(study).state == "stage_two"
    assert "Reason: Out of reagent" in page.send(reason="Out of reagent").text


def test_confirming_a_complete_study_does_not_cut_it_short_after_a_void(site, client, study):
    site.lab.record(study, first([19, 29, 53, 16]))
    confirmation = visit(client, address(study, "finalize"))
    site.lab.void(study, 19, reason="Spilt")
    page = confirmation.send()
    assert page.status == 409 and "Cut the experiment short?" in page.text


def test_too_few_values_cannot_be_decided(client, study):
    assert "cannot be decided yet" in visit(client, address(study, "finalize")).text


def test_downloads(site, client, study):
    site.lab.record(study, rows(STAGE_ONE))
    sheet = client.get(address(study, "sheet.csv"))
    assert len(sheet.text.splitlines()) == 1 + 57
    assert sheet.headers["content-disposition"].endswith("-sheet.csv")
    assert len(json.loads(client.get(address(study, "export.json")).content)["observations"]) == 60


def test_long_lists_come_in_pages(site, client, study):
    site.lab.log(study, "Solvent 1", range(1000, 1150))
    page = visit(client, address(study, "observations"))
    assert "1099" in page.text and "1100" not in page.text and "?after=100" in page.links
    assert "1149" in visit(client, address(study, "observations", after=100)).text


def test_names_stay_text_on_every_page(site, client):
    name = "<i>50% #1?"
    site.lab.create(name, groups=ODD_NAMES, delta=0, delta_star=1, n0=2, unit="<u>")
    site.lab.record(name, [(group, value) for group in ODD_NAMES for value in (1, 2, 4)])
    site.lab.correct(name, 1, 3, reason="<s>why</s>")
    pages = [visit(client, address(name, tab)) for tab in TABS]
    pages += [visit(client, "/"), pages[1].send(group=ODD_NAMES[-1], value="3")]
    for page in pages:
        assert page.status == 200 and name in page.text
        assert not {tag for tag, _ in page.elements} & {"b", "i", "u", "s"}
        assert all(each.get("src") == ENTRY_SCRIPT.address for each in page.all("script"))
    assert all(group in pages[0].text for group in ODD_NAMES)
    assert pages[-1].fields["group"] == ODD_NAMES[-1]


def test_the_headers_after_a_change_fit_the_4096_bytes_of_a_proxy(site, client):
    name, groups = "𠀁" * 200, [letter + "𠀀" * 199 for letter in "ab"]
    site.lab.create(name, groups=groups, delta=0, delta_star=1)
    site.lab.log(name, groups[1], [10 + index % 7 / 10 for index in range(30)])
    form = visit(client, address(name, "enter"))
    page = form.send(
        group=groups[1], value="101 102 103", sample="𠀂" * 200, details="a = " + "é" * 200
    )
    assert "Logged 3 values" in page.text and "more warnings than fit" in page.text
    assert page.fields["group"] == groups[1] and "Correct or confirm observation 33" in page.text
    headers = page.response.history[0].headers.raw
    assert sum(len(key) + len(value) + 4 for key, value in headers) < 3_500


@pytest.mark.parametrize(
    ("page", "status"),
    [
        ("observations/1", 404),
        ("observations/" + "9" * 30, 404),
        ("observations/x", 404),
        ("nowhere", 404),
        ("observations?after=-1", 422),
        ("export.exe", 422),
    ],
)
def test_a_wrong_address_gets_a_readable_page(client, study, page, status):
    shown = visit(client, address(study, page))
    assert shown.status == status and f"Error {status}" in shown.text


def test_a_broken_form_or_notice_is_no_fault(client_of, study):
    client = client_of("record")
    headers = {"Content-Type": "multipart/form-data; boundary=x"}
    assert client.post(address(study, "upload"), content=b"?", headers=headers).status_code == 422
    for junk in ("!", "e30", "bm90IGpzb24"):
        client.cookies.set("stagesvc_notice", junk)
        assert visit(client, "/").status == 200


def test_flags_become_labels_but_a_users_text_does_not():
    words = in_page_words(f"`delta_star` and `sd` of {quoted('`sd` <b>')}; see `stagesvc list`.")
    assert (
        words == r"δ* and “Standard deviations” of &#39;\x60sd\x60 &lt;b&gt;&#39;; "
        "see <code>stagesvc list</code>."
    )


def test_advice_to_use_tost_names_the_question_that_the_page_offers():
    assert in_page_words("`test='tost'`") == "“Are they the same, within a limit?” (tost)"
    assert in_page_words("`test='huber'`") == "“Test” set to huber"


def test_a_complete_study_that_cannot_pass_is_promised_no_power(site, client, name):
    site.lab.create(name, groups=2, within=1, n0=4, paired=True)
    rows = [{"group": g, "value": n, "sample": f"S{n}"} for n in range(4) for g in "12"]
    site.lab.record(name, rows)
    shown = visit(client, address(name, "finalize")).text
    assert "lacks its planned power" in shown and "Power now 0%" in shown


def test_a_constant_first_stage_is_explained_on_every_page(site, client, study):
    site.lab.log(study, "Solvent 1", [95] * 15)
    for tab in ("", "enter", "report"):
        assert "are all equal" in visit(client, address(study, tab)).text


def test_the_planner_offers_the_limit_first_and_says_what_alpha_is_in_each(client):
    first, second = visit(client, "/plan"), visit(client, "/plan?question=spread")
    assert "within" in first.fields and "Risk of a wrong “equivalent”, α" in first.text
    assert "delta" in second.fields and "Risk of a wrong “different”, α" in second.text
    refused = first.send(groups="3")
    assert refused.status == 422 and "how far apart" in refused.text and "δ" not in refused.text


def test_only_the_report_reads_the_decision(site, client, study):
    site.lab.record(study, first([19, 29, 53, 16]))
    site.lab.finalize(study)
    with closing(sqlite3.connect(site.server.database)) as database, database:
        own = "select id from experiments where name = ?"
        database.execute(
            f"update decisions set decision = '{{' where experiment_id = ({own})", [study]
        )
    for tab in [*TABS[:-2], "manage"]:
        page = visit(client, address(study, tab))
        assert page.status == 200 and "Different" in page.text
    assert visit(client, address(study, "report")).status != 200
