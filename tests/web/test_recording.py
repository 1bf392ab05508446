"""Entering, pasting, uploading and correcting: once, and never lost without a word."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from stagesvc.files.options import ReadKeywords
from stagesvc.reports.templating import address
from tests.files.awkward import WAYS_ON, as_typed, awkward
from tests.solvents import STAGE_ONE, STAGE_TWO, rows
from tests.web.reading import visit


@pytest.fixture
def entry(client, study):
    return visit(client, address(study, "enter"))


def upload(client, study, content, filename="data.csv"):
    return visit(client, address(study, "upload")).send(files={"file": (filename, content)})


def test_a_form_sent_twice_logs_once_and_says_so(entry, stored):
    first = entry.send(value="95.5")
    assert first.response.history[0].status_code == 303
    assert "Logged 95.5 for 'Solvent 1' (id 1)." in first.text
    assert "already logged 95.5" in entry.send(value="95.5").text
    assert stored() == [95.5]


def test_a_form_sent_many_times_at_once_logs_once(entry, stored):
    with ThreadPoolExecutor(6) as pool:
        assert {page.status for page in pool.map(lambda _: entry.send(value="7"), range(6))} == {
            200
        }
    assert stored() == [7]


def test_an_old_form_with_another_value_or_group_logs_it(entry, stored):
    entry.send(value="95.5")
    entry.send(value="96")
    entry.send(value="96", group="Solvent 2")
    assert stored() == [95.5, 96, 96]


def test_the_same_value_in_the_next_form_is_a_new_measurement(entry, stored):
    entry.send(value="95").send(value="95")
    assert stored() == [95, 95]


def test_a_repeat_is_noticed_even_after_a_void(site, study, entry):
    entry.send(value="95")
    site.lab.void(study, 1, reason="Spilt")
    assert "nothing was added this time" in entry.send(value="95").text


def test_several_values_and_a_unicode_minus(entry, stored):
    assert "3 values" in entry.send(value="1 −2.5  3e-2").text
    assert stored() == [1, -2.5, 0.03]


@pytest.mark.parametrize("typed", ["95,5", "95, 5", "nan", "1e999", "<b>", " ", "1 x"])
def test_a_refused_value_stays_in_its_field(entry, stored, typed):
    page = entry.send(value=typed, group="Solvent 3")
    assert (page.status, page.fields["value"], page.fields["group"]) == (422, typed, "Solvent 3")
    assert stored() == []


def test_a_value_sent_after_the_decision_is_refused_in_words(site, study, entry):
    site.lab.record(study, rows(STAGE_ONE))
    site.lab.finalize(study, cut_short=True)
    page = entry.send(value="95.25")
    assert page.status == 409 and "95.25 was not logged" in page.text


def test_a_slip_is_shown_with_the_way_to_correct_it(site, client, study, entry, stored):
    site.lab.record(study, rows(STAGE_ONE))
    page = entry.send(value="968.7")
    assert "was it meant as 96.87?" in page.text
    form = visit(client, next(link for link in page.links if link.endswith("/61")))
    refused = form.send(value="96.87")
    assert (refused.status, refused.fields["value"]) == (422, "96.87")
    for _ in range(2):
        assert "from 968.7 to 96.87" in refused.send(reason="Slip").text
    assert stored()[-1] == 96.87 and len(site.lab.history(study).entries) == 4
    assert "was it meant" not in visit(client, page.path).text


def test_an_old_correction_that_no_longer_holds_is_not_reported_as_done(
    site, client, study, stored
):
    site.lab.log(study, "Solvent 1", 1)
    form = visit(client, address(study, "observations/1"))
    form.send(value="2", reason="Misread")
    form.send(value="3", reason="Misread")
    assert "nothing was done this time" in form.send(value="2", reason="Misread").text
    assert stored() == [3]


def test_voiding_keeps_the_value_in_the_history(site, client, study, stored):
    site.lab.log(study, "Solvent 1", 1.25, 2)
    page = visit(client, address(study, "observations/1")).send(action="void", reason="Spilt")
    assert page.path == address(study, "observations", start=1) and stored() == [None, 2]
    assert "which was 1.25. Spilt" in visit(client, address(study, "history")).text


def test_an_upload_is_previewed_and_then_stored_once(client, study, stored):
    preview = upload(client, study, STAGE_ONE.read_bytes())
    assert "To add 60" in preview.text and "96.44" in preview.text and stored() == []
    assert "Imported 60 values" in preview.send(action="import").text
    assert "already imported 60 values" in preview.send(action="import").text
    assert stored() == [value for _, value in rows(STAGE_ONE)]


def test_a_sheet_that_grew_offers_both_ways_on(site, client, study, stored):
    site.lab.import_file(study, STAGE_ONE.read_bytes())
    grown = STAGE_ONE.read_bytes() + STAGE_TWO.read_bytes().partition(b"\n")[2]
    refused = upload(client, study, grown)
    assert "use “Same sheet”" in refused.text and "--sync" not in refused.text
    assert "To add 117" in refused.send(repeats="append").text
    refused.send(repeats="sync").send(action="import")
    assert len(stored()) == 117


def test_an_ambiguous_file_is_settled_without_choosing_it_again(client, study, stored):
    refused = upload(
        client, study, b"group;value\nSolvent 1;1,234\nSolvent 1;2,345\n".replace(b";", b"\t")
    )
    assert refused.status == 422 and "“Decimal mark”" in refused.text
    refused.send(decimal="comma").send(action="import")
    assert stored() == [1.234, 2.345]


def test_only_what_was_previewed_is_imported(client, study, stored):
    preview = upload(client, study, STAGE_ONE.read_bytes())
    other = preview.send(action="import", files={"file": ("b.csv", b"group,value\nSolvent 1,5\n")})
    assert "nothing was imported" in other.text and stored() == []


@pytest.mark.parametrize(
    ("text", "group"),
    [
        ("Solvent 2\tSolvent 3\r\n1.5\t3\r\n2.25\t\r\n", ""),
        ("1,5\r\n3\r\n2,25\r\n", "Solvent 2"),
        ("1.5\t3\t2.25\r\n", "Solvent 2"),
        ("1.5 3 2.25", "Solvent 2"),
    ],
)
def test_pasting_a_table_a_column_or_a_row(client, study, stored, text, group):
    visit(client, address(study, "paste")).send(text=text, group=group).send(action="import")
    assert stored() == [1.5, 3, 2.25]


@pytest.mark.parametrize("text", ["\n1\n<0.5\n", "1\t2\n3\t4\n"])
def test_a_refused_paste_keeps_its_text(client, study, text):
    page = visit(client, address(study, "paste")).send(text=text, group="Solvent 2")
    assert (page.status, page.fields["text"], page.fields["group"]) == (422, text, "Solvent 2")


@pytest.mark.parametrize(
    "design",
    [{"groups": 3}, {"groups": ["a", 'b, "c"']}, {"factors": {"a": ["1", "2"], "b": ["x", "y"]}}],
)
def test_a_bare_column_reaches_a_group_of_any_name(site, client, name, design):
    group = site.lab.create(name, **design, delta=0, delta_star=1).groups[1].name
    visit(client, address(name, "paste")).send(text="5\n6\n", group=group).send(action="import")
    found = site.lab.observations(name).observations
    assert [(each.group, each.value) for each in found] == [(group, 5), (group, 6)]


@pytest.mark.slow
def test_a_large_file_is_chosen_again_after_its_preview(client, study, stored):
    content = b"group,value,note\n" + b"".join(
        b"Solvent 1,%d,%s\n" % (row, b"x" * 1000) for row in range(9000)
    )
    preview = upload(client, study, content)
    assert "Choose it again" in preview.text and len(preview.response.content) < 100_000
    preview.send(action="import", files={"file": ("data.csv", content)})
    assert len(stored()) == 9000


def test_a_queued_value_is_answered_in_place_and_a_retry_is_no_news(entry, stored):
    for _ in range(2):
        page = entry.send(value="95.5", queued="yes")
        assert not page.response.history and "Logged 95.5 for 'Solvent 1' (id 1)." in page.text
        assert page.all("form")[-1]["data-logged"] == entry.fields["key"]
    assert "data-logged" not in entry.send(value="x", queued="yes").response.text
    assert stored() == [95.5]


def test_a_suspect_value_stays_flagged_until_it_is_confirmed(site, client, study):
    values = [(group, 9.644 if value == 96.44 else value) for group, value in rows(STAGE_ONE)]
    site.lab.record(study, values)
    for tab in ("", "observations", "enter", "finalize"):
        page = visit(client, address(study, tab))
        assert "A value looks mistyped" in page.text and "meant as 96.44?" in page.text
    assert "meant as 96.44?" in visit(client, address(study, "report")).text
    form = visit(client, address(study, "observations/1"))
    page = form.send(action="confirm")
    assert (
        "Confirmed that observation 1 is right" in page.text
        and "suspect" not in page.text.replace(study, "")
    )
    assert "mistyped." not in visit(client, address(study)).text


def test_a_sample_id_and_details_are_stored_and_shown(site, client, study, entry):
    page = entry.send(value="95", sample="<b>7", details="analyst = A=B; bench=2;")
    (stored,) = site.lab.observations(study).observations
    assert (stored.sample, stored.details) == ("<b>7", {"analyst": "A=B", "bench": "2"})
    assert (page.fields["sample"], page.fields["details"]) == ("", "analyst = A=B; bench=2;")
    assert (
        "<b>7 Solvent 1 analyst: A=B; bench: 2 95"
        in visit(client, address(study, "observations")).text
    )
    for typed in ("AB", "a = 1; a = 2"):
        refused = page.send(value="96", details=typed)
        assert (refused.status, refused.fields["value"]) == (422, "96")


def test_a_paired_study_is_entered_sample_by_sample(site, client, name):
    site.lab.create(name, groups=["A", "B", "C"], within=1, paired=True, n0=3)
    page = visit(client, address(name, "enter")).send(sample="W-09", value1="1", value3="3")
    assert "Finish sample W-09" in page.text and "W-09 lacks B" in page.text
    assert [field for field in page.fields if field.startswith("value")] == ["value2"]
    assert "W-09 lacks B" in visit(client, address(name)).text
    fresh = page.send(value2="2")
    assert "1 of 3+ samples" in fresh.text and fresh.fields["sample"] == "W-10"
    assert "nothing was added this time" in page.send(value2="2").text
    for typed, status in (
        ({}, 422),
        ({"value1": "x"}, 422),
        ({"sample": "W-09", "value1": "5"}, 409),
    ):
        refused = fresh.send(**typed)
        assert refused.status == status and refused.fields.items() >= typed.items()
    found = site.lab.observations(name).observations
    assert [(each.sample, each.group, each.value) for each in found] == [
        ("W-09", "A", 1),
        ("W-09", "C", 3),
        ("W-09", "B", 2),
    ]


def test_the_import_page_offers_every_setting_of_the_reader(client, study):
    page = visit(client, address(study, "upload"))
    assert {each.get("name") for _, each in page.elements} >= ReadKeywords.__annotations__.keys()


@pytest.mark.parametrize(("file", "setting", "expected"), WAYS_ON)
def test_an_odd_layout_is_imported_with_its_field(site, client, study, file, setting, expected):
    study = site.lab.create(f"{study} odd", groups=list(expected), n0=4, within=1).name
    upload(client, study, awkward(file), file).send(**as_typed(setting)).send(action="import")
    stored = site.lab.observations(study).observations
    assert {g: [each.value for each in stored if each.group == g] for g in expected} == expected
