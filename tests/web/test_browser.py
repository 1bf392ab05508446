"""Whole studies in Chromium, from the planner or a workbook to the printed report."""

import io
import itertools
import re

import numpy as np
import openpyxl
import pypdf
import pytest
from playwright.sync_api import expect
from scipy import stats

from stagesvc.common import limits
from stagesvc.reports.templating import address
from tests.solvents import GROUPS, STAGE_ONE, STAGE_TWO, rows


@pytest.fixture
def page(tablet):
    """Without JavaScript. Any complaint fails the test."""
    page, complaints = tablet(java_script_enabled=False), []
    page.on(
        "console", lambda said: said.type in ("error", "warning") and complaints.append(said.text)
    )
    page.on(
        "requestfailed", lambda request: complaints.append(f"{request.url[:80]} {request.failure}")
    )
    yield page
    assert complaints == []


def press(page, name):
    page.get_by_role("button", name=name).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def type_value(page, value):
    expect(page.get_by_label("Value")).to_be_focused()
    page.keyboard.type(f"{value}\n")
    expect(page.get_by_role("status")).to_contain_text(f"Logged {value} for")


def sign_in_and_open(site, page, link):
    page.goto("/sign-in")
    page.get_by_label("Token").fill(site.tokens["manage"])
    press(page, "Sign in")
    follow(page, link)


def fill(page, fields):
    for label, typed in fields.items():
        page.get_by_label(label, exact=True).fill(typed)


def printed(page):
    """The text on each sheet of paper."""
    sheets = pypdf.PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
    return [" ".join(sheet.extract_text().split()) for sheet in sheets]


def workbook_of(columns, path):
    book = openpyxl.Workbook()
    for row in [list(columns), *itertools.zip_longest(*columns.values())]:
        book.active.append(row)
    book.save(path)
    return path


def measure_what_is_asked(page, draw, send):
    """Reads the progress page as a user does, until it asks for no more. Returns every batch."""
    batches = []
    while page.get_by_role("link", name="Cut short…").count() or not batches:
        rows = [row.inner_text() for row in page.locator(".progress tbody tr").all()]
        asked = filter(
            None, (re.fullmatch(r"(.*?)\t.*?(\d+) to measure", row, re.S) for row in rows)
        )
        batches.append({each[1]: draw(each[1], int(each[2])).round(2).tolist() for each in asked})
        send(batches[-1])
        press(page, "Preview")
        press(page, "Import")
        expect(page.get_by_role("status")).to_contain_text("Imported")
    follow(page, "Finalize…")
    press(page, "Finalize and see the verdict")
    return batches


def test_the_solvent_study_from_the_planner_to_the_report(site, page):
    sign_in_and_open(site, page, "Planner")
    page.get_by_role("link", name="Taken together").click()
    design = {
        "Groups": "\n".join(GROUPS),
        "Does not matter, δ": "0.5",
        "Must be detected, δ*": "1",
        "Power": "0.85",
        "First stage": "15",
        "Standard deviations": "1.5 1.8 2.4 0.9",
    }
    fill(page, design)
    page.keyboard.press("Enter")
    expect(page.get_by_role("img", name="rises to 85% at 1")).to_be_visible()
    page.get_by_label("Name", exact=True).fill("Solvents")
    press(page, "Create the experiment")

    follow(page, "Upload")
    page.get_by_label("File", exact=True).set_input_files(str(STAGE_ONE))
    press(page, "Preview")
    press(page, "Import 60 values")
    for size in (19, 29, 53, 16):
        expect(page.get_by_role("cell", name=f"15 of {size}")).to_be_visible()

    later = rows(STAGE_TWO)
    one, two, three, four = (value for group, value in later if group == "Solvent 1")
    follow(page, "Solvent 1")
    type_value(page, one)
    type_value(page, two)
    page.go_back()
    page.get_by_label("Value").fill("")
    type_value(page, three)
    type_value(page, round(10 * four, 1))
    follow(page, "Correct or confirm observation 64")
    page.get_by_label("The right value").fill(str(four))
    page.get_by_label("Reason").fill("A slipped decimal point")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Solvent 1 is complete.")).to_be_visible()

    follow(page, "Paste")
    cells = "".join(f"{group}\t{value}\n" for group, value in later if group != "Solvent 1")
    page.get_by_label("Cells", exact=True).fill(f"group\tvalue\n{cells}")
    press(page, "Preview")
    press(page, "Import 53 values")
    follow(page, "Finalize…")
    press(page, "Finalize and see the verdict")

    expect(page.locator(".verdict")).to_contain_text("The groups are different")
    expect(page.locator("#changes")).to_contain_text("A slipped decimal point")
    expect(page.locator("main")).to_contain_text("35.48")
    # The policy has let the style sheet and the charts through, and all of it fits the tablet.
    expect(page.locator(".verdict")).to_have_css("border-left-width", "4px")
    charts = (
        "[...document.images].filter(each => each.naturalWidth && each.checkVisibility()).length"
    )
    assert page.evaluate(charts) == 5
    assert page.evaluate("document.documentElement.scrollWidth") == 768
    assert page.pdf(format="A4").startswith(b"%PDF")


def test_three_instruments_no_two_more_than_2_apart(site, page):
    sign_in_and_open(site, page, "Planner")
    page.get_by_text("Ways to measure less").click()
    design = {"Groups": "Old\nNew\nSpare", "Limit on differences": "2", "Looks": "3"}
    fill(page, design | {"Standard deviations": "2"})
    press(page, "Show the plan")
    expect(page.locator("#plan")).to_contain_text("no two groups differ by more than 2")
    name = 'Trio "µ" \\ <style>'
    fill(page, {"Name": name, "Objective (optional)": "May the three stand in for each other?"})
    press(page, "Create the experiment")
    expect(page.get_by_text("for look 1 of at most 3")).to_be_visible()

    def paste(batch):
        follow(page, "Paste")
        cells = "".join(f"{group}\t{value}\n" for group in batch for value in batch[group])
        fill(page, {"Cells": f"group\tvalue\n{cells}"})

    rng = np.random.default_rng(4)
    batches = measure_what_is_asked(page, lambda _, count: rng.normal(50, 2, count), paste)

    # The method's reference z, and the sizes of the first look: a third of the way.
    for group, values in batches[0].items():
        look = np.ceil(np.var(values, ddof=1) / (3 * 0.06825464))
        assert len(batches[1].get(group, ())) == max(look - 10, 0)
    old, new = ([v for batch in batches for v in batch.get(g, ())] for g in ("Old", "New"))
    expect(page.locator(".verdict")).to_contain_text(
        re.compile("Equivalent.*stopped at look", re.S)
    )
    first_pair = page.locator("#comparisons tbody tr").first
    expect(first_pair).to_contain_text(f"{np.mean(old) - np.mean(new):.3f}")
    sheets = printed(page)
    for number, text in enumerate(sheets, 1):
        assert f"Report: {name}" in text and f"Page {number} of {len(sheets)}" in text
    assert "stand in for each other" in sheets[0] and "Approved by" in sheets[-1]
    assert len(sheets) > 3 and "Back to the experiment" not in sheets[0]


@pytest.mark.slow
def test_four_lots_within_80_to_125_percent_of_a_reference(site, page, tmp_path):
    potency = {"Reference": 100, "Lot 1": 102, "Lot 2": 97, "Lot 3": 150, "Lot 4": 100}
    sign_in_and_open(site, page, "Planner")
    design = {"Groups": "\n".join(potency), "Limit on ratios": "80% to 125%"}
    fill(
        page, design | {"Control group (optional)": "Reference", "Coefficients of variation": "15%"}
    )
    press(page, "Show the plan")
    expect(page.locator("#plan")).to_contain_text("within 80% to 125% of 'Reference'")
    fill(page, {"Name": "Lots"})
    press(page, "Create the experiment")

    def upload(batch):
        follow(page, "Upload")
        file = workbook_of(batch, tmp_path / f"day {len(list(tmp_path.iterdir()))}.xlsx")
        page.get_by_label("File", exact=True).set_input_files(file)

    rng = np.random.default_rng(1)
    batches = measure_what_is_asked(
        page, lambda lot, count: potency[lot] * rng.lognormal(0, 0.15, count), upload
    )

    expect(page.locator(".verdict .word")).to_have_text("Different")
    means = {lot: stats.gmean([v for b in batches for v in b.get(lot, ())]) for lot in potency}
    results = {"Lot 1": "Pass", "Lot 2": "Pass", "Lot 3": "Fail", "Lot 4": "Pass"}
    for lot, result in results.items():
        row = page.locator("#comparisons tr", has_text=lot)
        expect(row).to_contain_text(f"{100 * means[lot] / means['Reference']:.2f}%")
        expect(row).to_contain_text(result)


def test_a_workbook_of_finished_data_becomes_a_report(site, page, tmp_path):
    columns = {group: [v for g, v in rows(STAGE_ONE) if g == group] for group in GROUPS}
    sign_in_and_open(site, page, "Finished data")
    page.get_by_label("File", exact=True).set_input_files(
        workbook_of(columns, tmp_path / "mine.xlsx")
    )
    press(page, "Read the data")
    expect(page.locator("#look")).to_contain_text("60 values in 4 groups")
    page.get_by_label("Which groups differ?").check()
    press(page, "Answer it")
    expect(page.locator(".verdict .word")).to_have_text("4 of 6 pairs differ")
    page.get_by_label("Are they the same, within a limit?").check()
    fill(page, {"Limit on differences": "5"})
    page.keyboard.press("Enter")
    expect(page.locator(".verdict .word")).to_have_text("Equivalent")
    fill(page, {"Title (optional)": "Four solvents"})
    with page.context.expect_page() as opened:
        press(page, "Open the report to print")

    report = opened.value
    low, high = stats.ttest_ind(*list(columns.values())[:2], equal_var=False).confidence_interval(
        0.9
    )
    expect(report.locator("#comparisons tbody tr").first).to_contain_text(
        f"{low:.3f} to {high:.3f}"
    )
    expect(report.locator("#values tbody tr")).to_have_count(60)
    expect(report.locator("pre")).to_have_text("stagesvc analyze mine.xlsx --test tost --within 5")
    assert all("Analysis: Four solvents" in sheet for sheet in printed(report))


@pytest.mark.slow
def test_the_run_sheet_prints_every_run_under_its_headings(site, signed_in, name):
    site.lab.create(name, groups=["A", "B", "C"], within=1, n0=20, unit="mg/L")
    page = signed_in(address(name))
    follow(page, "Print the run sheet")
    expect(page.locator("tbody th")).to_have_text([run.group for run in site.lab.sheet(name).runs])
    sheets = printed(page)
    assert len(sheets) > 1 and all("Value (mg/L) Initials and date" in each for each in sheets)


@pytest.mark.slow
def test_a_file_past_the_limit_gets_a_page(study, signed_in, tmp_path):
    large = tmp_path / "large.csv"
    with large.open("wb") as file:
        file.truncate(2 * limits.MAX_FILE_BYTES)
    page = signed_in(address(study, "upload"))
    page.get_by_label("File", exact=True).set_input_files(large)
    press(page, "Preview")
    expect(page.get_by_role("alert")).to_contain_text("larger than the limit of 50 MB")
    expect(page.locator(".card")).to_have_css("border-radius", "10px")
