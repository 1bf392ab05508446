"""A server with tokens."""

import socket

import pytest
from starlette.requests import Request
from starlette.responses import Response

from stagesvc.connection import connect
from stagesvc.errors import AuthenticationError, ForbiddenError
from stagesvc.http.operations import OPERATIONS
from stagesvc.web.sessions import sign_in
from tests.databases import empty_database
from tests.servers import running_server

ROLES = ["read", "record", "manage"]
# Written out, so that a new route that changes something fails here until it is thought about.
WRITES = {
    "/experiments": "manage",
    "/experiments/{name}/observations": "record",
    "/experiments/{name}/imports": "record",
    "/experiments/{name}/corrections": "record",
    "/experiments/{name}/voids": "record",
    "/experiments/{name}/confirmations": "record",
    "/experiments/{name}/notes": "record",
    "/experiments/{name}/name": "manage",
    "/experiments/{name}/archive": "manage",
    "/experiments/{name}/deletion": "manage",
    "/experiments/{name}/decision": "manage",
    "/restorations": "manage",
    "/tokens": "manage",
    "/revocations": "manage",
}
COMPUTATIONS = (
    "/plans",
    "/simulations",
    "/tables",
    "/descriptions",
    "/analyses",
    "/comparisons",
    "/anom",
)


@pytest.fixture(scope="module", params=["sqlite", pytest.param("postgres", marks=pytest.mark.slow)])
def guarded(request, tmp_path_factory):
    """It starts with no token, and must notice when another process issues some."""
    with (
        empty_database(request.param, tmp_path_factory.mktemp("guarded")) as database,
        running_server(database) as server,
        connect(database) as local,
    ):
        local.create("trial", groups=["A", "B"], delta=0.5, delta_star=1, z=1)
        server.secrets = {role: local.add_token(f"{role}er", role).token for role in ROLES}
        yield server


def least_role(operation):
    if operation.method == "GET":
        return "manage" if operation.path == "/tokens" else "read"
    return "read" if operation.path.startswith(COMPUTATIONS) else WRITES[operation.path]


@pytest.mark.parametrize("role", [None, *ROLES])
def test_every_route_asks_for_its_role(guarded, role):
    with guarded.http(guarded.secrets.get(role)) as http:
        for operation in OPERATIONS.values():
            url = "/api/v1" + operation.path.format(name="trial", format="svg")
            # Whoever gets in is refused for the query, before any work is done.
            status = http.request(operation.method, f"{url}?unknown=1").status_code
            allowed = role and ROLES.index(role) >= ROLES.index(least_role(operation))
            assert status == (422 if allowed else 403 if role else 401), url


@pytest.mark.parametrize("token", [None, "stg_wrong"])
def test_only_the_checks_are_open(guarded, token):
    with guarded.http(token) as http:
        assert http.get("/health").json()["status"] == "ok"
        assert http.get("/ready").json()["status"] == "ok"
        for path in ("/docs", "/metrics", "/openapi.json", "/api/v1/nothing", "/api/v1/plans"):
            response = http.get(path)
            assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer")
        assert "trial" not in http.get("/", follow_redirects=True).text


def test_a_signed_in_browser_may_read_the_description_but_not_call_the_api(guarded):
    signed_in = Response()
    request = Request({"type": "http", "path": "/", "headers": [(b"host", b"localhost")]})
    sign_in(request, signed_in, guarded.secrets["manage"])
    cookie = {"Cookie": signed_in.headers["set-cookie"].partition(";")[0]}
    with guarded.http() as http:
        assert http.get("/openapi.json", headers=cookie).status_code == 200
        assert http.get("/api/v1/experiments", headers=cookie).status_code == 401


def test_the_token_is_checked_before_the_body_is_read(guarded):
    with socket.create_connection(("127.0.0.1", guarded.port), timeout=60) as line:
        line.sendall(b"POST /api/v1/plans HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n")
        assert line.recv(100).startswith(b"HTTP/1.1 401")


def test_with_tokens_any_host_name_will_do(guarded):
    with guarded.http(guarded.secrets["read"]) as http:
        assert http.get("/api/v1/experiments", headers={"Host": "lab.example"}).is_success


def test_the_history_names_the_token_until_it_is_revoked(guarded):
    with connect(guarded.url, token=guarded.secrets["manage"]) as manager:
        secret = manager.add_token("bench 7", "record").token
        with connect(guarded.url, token=secret) as bench:
            bench.log("trial", "A", 1.5)
            bench.import_file("trial", b"group,value\nB,2.5\n")
            assert [entry.by for entry in bench.history("trial").entries[-2:]] == ["bench 7"] * 2
            with pytest.raises(ForbiddenError, match="needs the role 'manage'"):
                bench.tokens()
            revoked = manager.revoke_token("bench 7")
            assert revoked in manager.tokens()
            with pytest.raises(AuthenticationError, match="revoked"):
                bench.status("trial")
    assert secret not in guarded.log
