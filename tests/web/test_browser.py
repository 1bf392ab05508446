"""The solvent study in Chromium, from the planner to the printed report; and a refused file."""

import pytest
from playwright.sync_api import expect

from stagesvc import limits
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


def test_the_solvent_study_from_the_planner_to_the_report(site, page):
    page.goto("/sign-in")
    page.get_by_label("Token").fill(site.tokens["manage"])
    press(page, "Sign in")
    follow(page, "Planner")
    page.get_by_role("link", name="Taken together").click()
    for label, typed in {
        "Groups": "\n".join(GROUPS),
        "Does not matter, δ": "0.5",
        "Must be detected, δ*": "1",
        "Power": "0.85",
        "First stage": "15",
        "Standard deviations": "1.5 1.8 2.4 0.9",
    }.items():
        page.get_by_label(label, exact=True).fill(typed)
    page.keyboard.press("Enter")
    expect(page.get_by_alt_text("rises to 85% at 1")).to_be_visible()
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
    charts = "[...document.images].filter(image => image.naturalWidth).length"
    assert page.evaluate(charts) == 5
    assert page.evaluate("document.documentElement.scrollWidth") == 768
    assert page.pdf(format="A4").startswith(b"%PDF")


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
