from contextlib import ExitStack
from dataclasses import dataclass

import pytest

from stagesvc.connection import connect
from stagesvc.experiments.access import ROLES
from tests.servers import running_server
from tests.solvents import DESIGN
from tests.web.reading import visit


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
