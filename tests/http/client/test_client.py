import os
import re
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from stagesvc import errors
from stagesvc.http import protocol
from stagesvc.http.client import channel
from stagesvc.http.client.client import Client

DESIGN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 1, "z": 1}
DATA = {"a": [1.0, 2.0, 4.0], "b": [2.0, 5.0, 9.0]}


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    monkeypatch.setattr(channel, "_PAUSES", (0.001,) * 3)


class LosesAnswers(httpx.HTTPTransport):
    """Delivers every request to the real server, and loses the first few answers."""

    def __init__(self, lost, fault=httpx.ReadError):
        super().__init__(verify=False)
        self.lost, self.fault, self.keys = lost, fault, []

    def handle_request(self, request):
        response = super().handle_request(request)
        self.keys.append(request.headers.get("Idempotency-Key"))
        if len(self.keys) > self.lost:
            return response
        response.close()
        raise self.fault("the line broke")


@contextmanager
def another_program(status, **headers):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(b"<h1>Hello</h1>")

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as program:
        threading.Thread(target=program.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{program.server_port}"
        finally:
            program.shutdown()


@contextmanager
def own_port(listening):
    """A port of ours that refuses connections, or that takes them and never answers."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        yield held.getsockname()[1]


def test_the_client_loads_no_heavy_library():
    code = "import sys, stagesvc.http.client.client; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "httpx" in loaded.split()
    assert not {"starlette", "sqlalchemy", "numpy"} & set(loaded.split())


def test_every_error_survives_the_trip():
    kinds = [each for each in vars(errors).values() if hasattr(each, "code")]
    assert len(kinds) > 10
    for kind in kinds:
        error = protocol.error_of(protocol.problem_of(kind("Why.", field="n0")))
        assert (type(error), error.message, error.field) == (kind, "Why.", "n0")


@pytest.mark.parametrize(
    "mistake",
    [
        lambda lab, name: lab.plan(**{**DESIGN, "delta": "x"}),
        lambda lab, name: lab.plan(**{**DESIGN, "delta": float("nan")}),
        lambda lab, name: lab.plan(**{**DESIGN, "n0": True}),
        lambda lab, name: lab.plan(**{**DESIGN, "n0": 10**30}),
        lambda lab, name: lab.plan(**DESIGN, method="exakt"),
        lambda lab, name: lab.create(name, **DESIGN),
        lambda lab, name: lab.create("a/b", **DESIGN),
        lambda lab, name: lab.log(name, "C", 1),
        lambda lab, name: lab.log(name, "\ud800", 1),
        lambda lab, name: lab.log(name, "A", 1, idempotency_key="schlüssel"),
        lambda lab, name: lab.log(name, "A", 1, idempotency_key=""),
        lambda lab, name: lab.list(limit=0),
        lambda lab, name: lab.history(name, after="1"),
        lambda lab, name: lab.status(name, budget=True),
        lambda lab, name: lab.void(name, 7, reason="spilt"),
        lambda lab, name: lab.finalize(name),
        lambda lab, name: lab.import_file(name, b"group,value\nA,1\n", form="round"),
        lambda lab, name: lab.import_file(name, b"group,value\nC,1\n"),
        lambda lab, name: lab.restore(b"{}"),
        lambda lab, name: lab.analyze({**DATA, "c": [True, 2]}),
        lambda lab, name: lab.compare(DATA, method="tukey"),
        lambda lab, name: lab.add_token("boss", "admin"),
        lambda lab, name: lab.revoke_token("../x"),
    ],
)
def test_a_mistake_is_the_same_error_as_locally(client, behind, trial, mistake):
    with pytest.raises(errors.StagesvcError) as local:
        mistake(behind, trial)
    with pytest.raises(errors.StagesvcError) as remote:
        mistake(client, trial)
    assert (remote.type, vars(remote.value)) == (local.type, vars(local.value))


@pytest.mark.parametrize(
    "name", ["a b", "50%", "%2F", "why?", "#1", "a+b&c", "Größe 試", "...", "\\"]
)
def test_any_name_that_can_be_stored_can_be_reached(client, behind, name):
    client.create(name, **DESIGN)
    client.log(name, "A", 1.5)
    assert client.status(name) == behind.status(name)
    assert behind.status(name).count == 1


@pytest.mark.parametrize(
    "form", ["", " ", ".", "..", "{}/history", "x/../{}", "\0", "\ud800", "x" * 10**5], ids=range(9)
)
def test_a_name_that_no_path_can_hold_is_not_found(client, behind, trial, form):
    with pytest.raises(errors.NotFoundError) as local:
        behind.log(form.format(trial), "A", 1)
    with pytest.raises(errors.NotFoundError) as remote:
        client.log(form.format(trial), "A", 1)
    assert vars(remote.value) == vars(local.value)


def test_a_write_whose_answers_are_lost_is_stored_once(server, behind, trial):
    line = LosesAnswers(2)
    with Client(server.url, transport=line) as client:
        assert client.log(trial, "A", 1.5).first_id == 1
        assert client.log(trial, "A", 1.5).first_id == 2
    assert line.keys[0] == line.keys[1] == line.keys[2] != line.keys[3]
    assert behind.status(trial).count == 2


def test_when_retries_run_out_it_says_how_to_check(server, client, trial):
    with (
        Client(server.url, transport=LosesAnswers(99)) as cut_off,
        pytest.raises(errors.UnavailableError, match=r"may have been stored.*history") as caught,
    ):
        cut_off.log(trial, "A", 1.5)
    key = re.search(r"idempotency key (\S+)\.", caught.value.message)[1]
    assert client.log(trial, "A", 1.5, idempotency_key=key).count == 1


def test_issuing_a_token_is_never_repeated(server):
    line = LosesAnswers(99)
    with (
        Client(server.url, transport=line) as client,
        pytest.raises(errors.UnavailableError, match="token list"),
    ):
        client.add_token("", "read")  # refused, so that the shared server stays open
    assert len(line.keys) == 1


def test_a_computation_that_times_out_is_not_asked_for_twice(server):
    line = LosesAnswers(99, httpx.ReadTimeout)
    with Client(server.url, transport=line) as client, pytest.raises(errors.UnavailableError):
        client.plan(**DESIGN)
    assert len(line.keys) == 1


def test_a_silent_server_times_out():
    with (
        own_port(listening=True) as port,
        Client(f"http://127.0.0.1:{port}", timeout=0.05) as client,
        pytest.raises(errors.UnavailableError, match=r"did not answer within 0\.05 seconds"),
    ):
        client.list()


def test_an_absent_server_stored_nothing_and_no_secret_is_shown():
    with (
        own_port(listening=False) as port,
        Client(f"http://ann:hunter2@127.0.0.1:{port}", token="stg_secret") as client,
        pytest.raises(errors.UnavailableError, match=r"Cannot reach.*Nothing was stored") as caught,
    ):
        client.log("trial", "A", 1)
    assert not re.search("hunter2|stg_secret", f"{caught.value!r} {caught.value.__cause__!r}")


@pytest.mark.parametrize(
    "url",
    [
        "http://",
        "http://ann:hunter2/x@localhost",
        "http://localhost:99999",
        "http://localhost?token=hunter2",
    ],
)
def test_a_malformed_address_is_refused(url):
    with pytest.raises(errors.InputError, match="not a server's address") as caught:
        Client(url)
    assert "hunter2" not in caught.value.message


def test_a_mangled_token_is_refused_without_being_shown(server):
    with pytest.raises(errors.AuthenticationError) as caught:
        Client(server.url, token="stg_sec\nret")
    assert "stg_" not in caught.value.message


@pytest.mark.parametrize(
    ("status", "headers", "kind", "words"),
    [
        (200, {}, errors.InputError, "not as a stagesvc server does"),
        (404, {}, errors.InputError, "not as a stagesvc server does"),
        (301, {"Location": "https://localhost/api/v1/x"}, errors.InputError, "'https://localhost'"),
        (502, {}, errors.UnavailableError, "running behind it"),
        (413, {}, errors.TooLargeError, "Raise its limit"),
    ],
)
def test_another_program_is_told_from_a_server(status, headers, kind, words):
    with (
        another_program(status, **headers) as url,
        Client(url) as client,
        pytest.raises(kind, match=words),
    ):
        client.report("trial")


@pytest.mark.parametrize("ending", ["/", "/api/v1", "/api/v1/"])
def test_the_address_may_end_as_people_paste_it(server, trial, ending):
    with Client(server.url + ending) as client:
        assert client.status(trial).name == trial


class FromANewerServer(httpx.HTTPTransport):
    def handle_request(self, request):
        response = super().handle_request(request)
        content = response.read().replace(b'"alpha":', b'"tilt": 2, "alpha":')
        return httpx.Response(200, content=content, headers={protocol.VERSION_HEADER: "9"})


def test_an_answer_may_gain_a_field_but_an_export_is_read_whole_or_not_at_all(server, trial):
    with Client(server.url, transport=FromANewerServer(verify=False)) as client:
        assert client.status(trial).name == trial
        with pytest.raises(errors.StagesvcError, match=r"cannot read its answer.*tilt"):
            client.export(trial)


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("ALL_PROXY", "socks5://ann:hunter2@127.0.0.1:{port}"),
        ("HTTPS_PROXY", "gopher://ann:hunter2@127.0.0.1:{port}"),
        ("HTTPS_PROXY", "http://ann:hunter2@127.0.0.1:port"),
        ("SSL_CERT_FILE", "{folder}/absent.pem"),
        ("SSL_CERT_FILE", "{folder}"),
    ],
)
def test_an_unusable_setting_of_the_environment_is_named(monkeypatch, tmp_path, variable, value):
    for name in [each for each in os.environ if each.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setitem(sys.modules, "socksio", None)
    with own_port(listening=False) as port:
        monkeypatch.setenv(variable, value.format(port=port, folder=tmp_path))
        with pytest.raises(errors.InputError, match=variable) as caught:
            Client(f"https://127.0.0.1:{port}")
    assert "hunter2" not in f"{caught.value} {caught.value.__cause__}"
