"""Every page and report fits a phone, and passes axe-core's rules there and on a desk."""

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
CHART_SCALES = """() => Promise.all([...document.images].map(
    image => image.decode().then(() => image.width / image.naturalWidth)))"""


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


@pytest.mark.slow
def test_so_do_the_sign_in_page_and_an_empty_list(tablet, tmp_path):
    page = tablet()
    page.goto("/sign-in")
    check(page)
    with running_server(tmp_path / "lab.db") as server:
        page = tablet(server.url)
        page.goto("/")
        check(page)
