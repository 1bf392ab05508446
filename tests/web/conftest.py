import shutil
from contextlib import ExitStack
from dataclasses import dataclass

import pytest
from playwright.sync_api import expect, sync_playwright

from stagesvc.connection import connect
from stagesvc.experiments.access import ROLES
from tests.servers import running_server
from tests.solvents import DESIGN
from tests.web.reading import visit

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]
PATIENCE = 120_000


@dataclass
class Site:
    server: object
    lab: object
    """The server's database, opened directly."""
    tokens: dict


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A server with a token for each role, named after it."""
    database = tmp_path_factory.mktemp("site") / "lab.db"
    with connect(database) as lab, running_server(database) as server:
        yield Site(server, lab, {role: lab.add_token(role, role).token for role in ROLES})


@pytest.fixture
def client_of(site):
    """Makes a client that has signed in with a role's token, or with None one that has not."""
    with ExitStack() as stack:

        def make(role):
            client = stack.enter_context(site.server.http())
            if role:
                assert visit(client, "/sign-in").send(token=site.tokens[role]).status == 200
            return client

        yield make


@pytest.fixture(scope="session")
def client(site):
    """Signed in to manage. Tests share it, so one that changes its cookies makes its own."""
    with site.server.http() as client:
        visit(client, "/sign-in").send(token=site.tokens["manage"])
        yield client


@pytest.fixture
def study(site, name):
    """The name of a new solvent study."""
    return site.lab.create(name, **DESIGN).name


@pytest.fixture
def stored(site, study):
    return lambda: [each.value for each in site.lab.observations(study, limit=10_000).observations]


@pytest.fixture(scope="module")
def browser():
    """For one module, because Playwright occupies the thread's event loop while it runs."""
    chromium = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    assert chromium, "These tests need Chromium on the PATH."
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def tablet(site, browser):
    """Makes a browser's page. A request to anywhere but the server fails the test."""
    strays = []

    def refuse(route):
        strays.append(route.request.url)
        route.abort()

    with ExitStack() as stack:

        def make(url=site.server.url, **options):
            size = {"width": 768, "height": 1024}
            context = browser.new_context(base_url=url, viewport=size, **options)
            stack.enter_context(context).set_default_timeout(PATIENCE)
            context.route(lambda asked: not asked.startswith(url + "/"), refuse)
            return context.new_page()

        yield make
    assert strays == []


@pytest.fixture
def signed_in(site, tablet):
    """Opens a path in a browser that runs scripts. An error in one fails the test."""
    faults = []

    def open_at(path, token=None):
        page = tablet()
        page.on("pageerror", faults.append)
        page.goto(path)
        page.get_by_label("Token").fill(token or site.tokens["record"])
        with page.expect_navigation():
            page.keyboard.press("Enter")
        return page

    yield open_at
    assert faults == []
