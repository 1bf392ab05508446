import pytest

from stagesvc.connection import connect
from tests.servers import running_server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A server with no token. Tests share it, so each uses its own experiment `name`."""
    with running_server(tmp_path_factory.mktemp("open") / "lab.db") as running:
        yield running


@pytest.fixture(scope="session")
def http(server):
    with server.http() as plain:
        yield plain


@pytest.fixture(scope="session")
def client(server):
    with connect(server.url) as remote:
        yield remote


@pytest.fixture(scope="session")
def behind(server):
    """The server's database, opened directly."""
    with connect(server.database) as local:
        yield local


@pytest.fixture
def trial(client, name):
    """The name of a new experiment with the groups A and B."""
    return client.create(name, groups=["A", "B"], n0=3, delta=0.5, delta_star=1, z=1).name
