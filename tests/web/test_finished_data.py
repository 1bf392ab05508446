"""The page for finished data."""

import hashlib
import re
from importlib.resources import files

import pytest
from scipy import stats

from tests.files.awkward import WAYS_ON, as_typed, awkward
from tests.solvents import GROUPS, STAGE_ONE, rows
from tests.web.reading import ODD_NAMES, visit

COLUMNS = [[value for name, value in rows(STAGE_ONE) if name == group] for group in GROUPS]


@pytest.fixture(scope="module")
def read(site):
    """The solvents' first stage, as a reader sees it after choosing the file."""
    with site.server.http() as client:
        form = visit(client, "/analyze").send(token=site.tokens["read"])
        yield form.send(files={"file": ("my solvents.csv", STAGE_ONE.read_bytes())})


def test_the_groups_are_described_and_drawn_before_any_question(read):
    assert "60 values in 4 groups" in read.text and "Solvent 4 15 97.333 0.883" in read.text
    assert set(GROUPS) <= set(read.charts[0]) and "The answer" not in read.text


def test_whether_they_differ(read):
    page = read.send(action="answer", question="differ", test="welch")
    expected = stats.f_oneway(*COLUMNS, equal_var=False).pvalue
    assert "The groups differ" in page.text and f"p-value {expected:.3g}" in page.text
    assert "James" in read.send(action="answer", question="differ").text.partition("The answer")[2]


def test_which_differ_and_its_report(read):
    page = read.send(action="answer", question="which", alpha="0.01")
    report = page.send(action="download", title="<b>Mine", objective="To choose one")
    low, high = stats.tukey_hsd(*COLUMNS, equal_var=False).confidence_interval(0.99)
    for shown in (page, report):
        assert f"Solvent 1 − Solvent 2 2.156 {low[0, 1]:.3f} to {high[0, 1]:.3f}" in shown.text
    assert report.response.headers["content-disposition"].startswith("attachment")
    for words in ("<b>Mine 4 groups · 60 values", "by read", "To choose one", "Approved by"):
        assert words in report.text
    assert hashlib.sha256(STAGE_ONE.read_bytes()).hexdigest() in report.text
    assert "stagesvc compare 'my solvents.csv' --method games-howell --alpha 0.01" in report.text


@pytest.mark.slow
def test_the_report_of_a_random_test_has_the_p_value_of_the_page(client):
    cells = "a\tb\n" + "".join(f"{row * 7 % 25}.5\t{row * 11 % 25 + 3}.2\n" for row in range(1, 25))
    form = visit(client, "/analyze").send(text=cells)
    page = form.send(action="answer", question="differ", test="permutation-welch")
    report = page.send(action="print")
    figures = re.search(r"p-value 0\.\d+ ± \S+", page.text)[0]
    assert figures in report.text and f"--seed {page.fields['seed']}" in report.text


@pytest.mark.slow
def test_paired_values_are_matched_by_their_sample_in_any_order(client):
    header, *lines = (files("stagesvc.data") / "probes.csv").read_text().splitlines()
    table = [line.split(",") for line in lines]
    by_probe = {
        probe: [float(value) for _, name, value in table[5:] if name == probe]
        for probe in ("P1", "P281")
    }
    shuffled = sorted(lines[1:], key=lambda line: line.split(",")[2])
    form = visit(client, "/analyze").send(
        text="\n".join([header, *shuffled]), paired="on", sample_column="sample"
    )
    assert "295 values in 5 groups" in form.text and "were left out" in form.text
    assert "move together" not in form.text
    assert form.send(action="answer", question="differ").status == 422
    report = form.send(action="answer", question="within", within="0.1", control="P281").send(
        action="print"
    )
    low, high = stats.ttest_rel(*by_probe.values()).confidence_interval(0.9)
    assert (
        f"{low:.4f} to {high:.4f}" in report.text
        and table[0][0] in report.text.partition("Each comparison")[0]
    )


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({}, "Choose a question"),
        ({"question": "within"}, "Give the limit either as a difference"),
        ({"question": "within", "within": "2%"}, "could mean a difference or a ratio"),
        ({"question": "which", "alpha": "5"}, "α"),
    ],
)
def test_a_refused_question_keeps_the_data_and_what_was_typed(read, typed, words):
    page = read.send(action="answer", **typed)
    assert page.status == 422 and words in page.text and "60 values in 4 groups" in page.text
    assert page.fields.items() >= typed.items() and page.fields["carried"]


def test_unreadable_or_missing_data_are_refused_with_a_way_on(client):
    form = visit(client, "/analyze")
    assert "Choose a file or paste some cells." in form.send().text
    assert "not both" in form.send(text="a\n1", files={"file": ("a.csv", b"a\n1")}).text
    refused = form.send(text="a\tb\n1,234\t2,345\n3,456\t4,567\n")
    assert refused.status == 422 and {"open": None} in refused.all("details")
    assert "a 2 2.34" in refused.send(decimal="comma").text
    alone = form.send(text="a\n1\n2\n4\n").send(action="answer", question="differ")
    assert alone.status == 422 and "only one group" in alone.text


@pytest.mark.slow
def test_names_and_details_stay_text(client):
    cells = "group\tvalue\tnote\n" + "".join(
        f"{name}\t{value + place}\t<u>\n"
        for place, name in enumerate(ODD_NAMES[:4])
        for value in (1.5, 2.25, 4)
    )
    page = visit(client, "/analyze").send(text=cells).send(action="answer", question="which")
    report = page.send(action="print", title="</style><i>")
    for shown in (page, report):
        assert all(name in shown.text for name in ODD_NAMES[:4])
        assert not {tag for tag, _ in shown.elements} & {"b", "i", "u"}
    assert "note: <u>" in report.text


def test_pairing_that_was_not_declared_is_pointed_out_once(read):
    page = read.send(action="answer", question="differ", test="welch")
    assert read.text.count("move together") == page.text.count("move together") == 1


@pytest.mark.parametrize(("name", "setting", "expected"), WAYS_ON)
def test_an_odd_layout_is_read_with_its_field(client, name, setting, expected):
    refused = visit(client, "/analyze").send(files={"file": (name, awkward(name))})
    count = sum(map(len, expected.values()))
    assert f"{count} values in {len(expected)} groups" in refused.send(**as_typed(setting)).text
