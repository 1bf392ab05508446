import os
import signal

# Before numpy loads: the tests run in parallel already.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, Phase, settings

from stagesvc.connection import connect
from tests.databases import empty_database

# A job in the background ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    phases=[Phase.explicit, Phase.generate],  # shrinking can take minutes; add it to debug
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _keep_away_from_the_users_data(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("STAGESVC_SERVER", raising=False)
        patch.delenv("STAGESVC_TOKEN", raising=False)
        patch.setenv("STAGESVC_DB", str(tmp_path_factory.mktemp("default") / "unused.db"))
        yield


@pytest.fixture(params=["sqlite", "postgres"])
def database(request, tmp_path):
    """The path or URL of an empty database."""
    with empty_database(request.param, tmp_path) as location:
        yield location


@pytest.fixture(scope="session", params=["sqlite", "postgres", "server"])
def service(request, tmp_path_factory):
    """Each kind of service in turn. Tests share it, so each uses its own experiment `name`."""
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "server":
        from tests.servers import running_server

        with running_server(str(folder / "lab.db")) as server, connect(server.url) as client:
            yield client
    else:
        with empty_database(request.param, folder) as location, connect(location) as local:
            yield local


@pytest.fixture
def name(request):
    return request.node.nodeid.replace("/", ".")[-180:]


@pytest.fixture
def lab(tmp_path):
    """A service on an empty SQLite database."""
    with connect(tmp_path / "lab.db") as local:
        yield local
