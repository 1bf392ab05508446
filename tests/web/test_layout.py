"""Every page and report fits a phone, and passes axe-core's rules there and on a desk."""

import base64
import io
import re

import pypdf
import pytest
from axe_playwright_python.sync_playwright import Axe

from stagesvc.connection import connect
from tests.servers import running_server
from tests.web.scenes import SCENES, show, stock

PHONE, DESK = {"width": 390, "height": 844}, {"width": 1280, "height": 900}
QUICK = ("planner", "progress-factorial")

# What reaches past the screen or its card, and what is cut off or must be scrolled sideways.
OUT_OF_SIGHT = """() => [...document.querySelectorAll("body *")].filter(each => {
    if (each.closest(".unseen, .skip, svg, select") || !each.checkVisibility()) return false;
    const edge = each.parentElement.closest(".card, main, html").getBoundingClientRect().right;
    const clips = getComputedStyle(each).overflowX != "visible" && !each.matches("input, textarea");
    return each.getBoundingClientRect().right > edge + 1
        || (clips && each.scrollWidth > each.clientWidth + 1);
}).map(each => each.outerHTML.slice(0, 120))"""
CHART_SCALES = """async () => {
    const shown = [...document.images].filter(image => image.checkVisibility());
    await Promise.all(shown.map(image => image.decode()));
    return shown.map(image => image.width / image.naturalWidth);
}"""

# Pairs of a chart's texts that run into each other, and texts that run off its edge.
CLASHES = """() => {
    const edge = document.querySelector("svg").getBoundingClientRect();
    const texts = [...document.querySelectorAll("text")].map(
        each => [each.textContent, each.getBoundingClientRect()]);
    const meet = (a, b) => Math.min(a.right, b.right) > Math.max(a.left, b.left)
        && Math.min(a.bottom, b.bottom) > Math.max(a.top, b.top) + 5;
    return texts.flatMap(([text, box], at) => [
        ...texts.slice(at + 1).filter(each => meet(box, each[1])).map(each => [text, each[0]]),
        ...(box.left < edge.left - 1 || box.right > edge.right + 1 ? [[text, "the edge"]] : []),
    ]);
}"""


@pytest.fixture(scope="module")
def stocked(tmp_path_factory):
    """A server without tokens, so that its forms also ask for a name."""
    database = tmp_path_factory.mktemp("scenes") / "lab.db"
    with connect(database) as lab:
        stock(lab)
    with running_server(database) as server:
        yield server.url


def check(page):
    for size in (PHONE, DESK):
        page.set_viewport_size(size)
        # Charts are lettered at 12 pixels or more.
        assert all(scale >= 0.9 for scale in page.evaluate(CHART_SCALES))
        assert page.evaluate(OUT_OF_SIGHT) == []
        assert page.evaluate("document.documentElement.scrollWidth") == size["width"]
        found = Axe().run(page).response["violations"]
        assert [(each["id"], each["nodes"][0]["html"][:200]) for each in found] == []


@pytest.mark.parametrize(
    "scene", [pytest.param(each, marks=[pytest.mark.slow] * (each not in QUICK)) for each in SCENES]
)
def test_a_page_fits_and_is_accessible(stocked, tablet, scene):
    page = tablet(stocked)
    show(page, scene)
    assert page.locator("#problem").count() == (scene in ("not-found", "planner-refused"))
    check(page)
    easel = page.context.new_page()
    for drawing in re.findall(r"svg\+xml;base64,([^\"]*)", page.content()):
        easel.set_content(base64.b64decode(drawing).decode())
        assert easel.evaluate(CLASHES) == []


@pytest.mark.slow
def test_so_do_the_sign_in_page_and_an_empty_list(tablet, tmp_path):
    page = tablet()
    page.goto("/sign-in")
    check(page)
    with running_server(tmp_path / "lab.db") as server:
        page = tablet(server.url)
        page.goto("/")
        check(page)


def test_a_report_prints_the_same_from_a_phone_as_from_a_desk(stocked, tablet):
    page, printed = tablet(stocked), []
    for size in (PHONE, DESK):
        page.set_viewport_size(size)
        show(page, "report-paired")
        sheets = pypdf.PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
        printed.append([sheet.extract_text() for sheet in sheets])
    assert printed[0] == printed[1] and all(printed[0])
