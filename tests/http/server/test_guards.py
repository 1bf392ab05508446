"""The size limit, and what a server with no token refuses."""

import select
import socket
from http.client import HTTPResponse

import pytest

from stagesvc.common import limits

MEGABYTE = b"x" * 2**20
PAGE, PROBLEM = "text/html; charset=utf-8", "application/problem+json"
PLAN = {"groups": 2, "delta": 0.5, "delta_star": 1, "z": 1}


def begin(server, path, *headers):
    line = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    line.sendall(
        "\r\n".join([f"POST {path} HTTP/1.1", "Host: localhost", *headers, "", ""]).encode()
    )
    return line


def answer(line):
    with HTTPResponse(line) as response:
        response.begin()
        return response.status, response.getheader("Content-Type")


@pytest.mark.parametrize("path", ["/api/v1/plans", "/api/v1/experiments/any/imports", "/"])
def test_a_body_announced_as_too_large_is_refused_unread(server, path):
    with begin(server, path, f"Content-Length: {limits.MAX_FILE_BYTES + 1}") as line:
        assert answer(line) == (413, PAGE if path == "/" else PROBLEM)


def test_a_body_at_the_limit_is_let_in_and_an_export_is_no_exception(server):
    waiting = "Expect: 100-continue"
    size = limits.MAX_FILE_BYTES
    with begin(server, "/api/v1/restorations", f"Content-Length: {size}", waiting) as line:
        assert line.recv(100).startswith(b"HTTP/1.1 100")
    with begin(server, "/api/v1/restorations", f"Content-Length: {size + 1}", waiting) as line:
        assert answer(line)[0] == 413


@pytest.mark.parametrize("media_type", ["text/csv", "multipart/form-data; boundary=b"])
def test_an_endless_body_is_refused_at_the_limit(server, media_type):
    headers = ("Transfer-Encoding: chunked", f"Content-Type: {media_type}")
    chunk = b'--b\r\nContent-Disposition: form-data; name="file"; filename="x"\r\n\r\n'
    sent = 0
    with begin(server, "/api/v1/experiments/any/imports", *headers) as line:
        try:
            while sent < 4 * limits.MAX_FILE_BYTES and not select.select([line], [], [], 0)[0]:
                line.sendall(b"%x\r\n%s\r\n" % (len(chunk), chunk))
                sent, chunk = sent + len(chunk), MEGABYTE
        except ConnectionError:
            pass  # the server has answered and hung up
        assert answer(line) == (413, "application/problem+json")
    assert limits.MAX_FILE_BYTES < sent < 2 * limits.MAX_FILE_BYTES


def test_a_body_cut_off_stores_nothing(server, client):
    client.create("cut-off", groups=["A", "B"], delta=0.5, delta_star=1, z=1)
    with begin(server, "/api/v1/experiments/cut-off/imports", "Content-Length: 99") as line:
        line.sendall(b"group,value\nA,1\nA,2")
        line.shutdown(socket.SHUT_WR)
        assert line.recv(100) == b""
    assert client.status("cut-off").count == 0
    assert "Traceback" not in server.log


@pytest.mark.parametrize("path", ["/api/v1/experiments", "/api/none", "/docs", "/health"])
@pytest.mark.parametrize("host", ["lab.example", "localhost.example:80", "127.0.0.1.example"])
def test_a_foreign_host_is_refused(http, path, host):
    response = http.get(path, headers={"Host": host})
    assert (response.status_code, response.json()["code"]) == (403, "forbidden")


@pytest.mark.parametrize("path", ["/", "/apiary", "/experiments/any/enter"])
def test_among_the_pages_a_refusal_is_a_page(http, path):
    response = http.get(path, headers={"Host": "<b>.example"})
    assert (response.status_code, response.headers["content-type"]) == (403, PAGE)
    assert "<code>stagesvc token add</code>" in response.text and "<b>" not in response.text
    assert response.headers["content-security-policy"].startswith("default-src 'none'")


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:8000", "127.0.0.1", "[::1]:80", "[::1]"])
def test_this_machines_own_names_are_served(http, host):
    assert http.get("/health", headers={"Host": host}).json()["database"] == "ok"


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_sites_page_may_link_but_not_write(http, headers):
    assert http.post("/api/v1/plans", json=PLAN, headers=headers).json()["code"] == "forbidden"
    page = http.post("/", headers=headers)
    assert page.status_code == 403 and "takes no changes from another site" in page.text
    assert http.get("/api/v1/experiments", headers=headers).status_code == 200


def test_our_own_pages_may_write(server, http):
    for headers in ({"Origin": server.url}, {"Origin": "null", "Sec-Fetch-Site": "same-origin"}):
        assert http.post("/api/v1/plans", json=PLAN, headers=headers).status_code == 200


@pytest.mark.parametrize(
    "header", ["Forwarded", "X-Forwarded-For", "X-Forwarded-Proto", "X-Real-IP", "Via"]
)
def test_a_forwarded_request_is_refused_whatever_host_it_names(http, header):
    response = http.get("/api/v1/experiments", headers={"Host": "localhost", header: "127.0.0.1"})
    assert response.status_code == 403 and "a proxy has forwarded" in response.text
