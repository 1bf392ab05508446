"""The nginx block of docs/deployment.md, with only its ports and paths changed."""

import re
import shutil
import socket
import ssl
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import httpx
import pytest

from stagesvc import connect
from stagesvc.common import limits
from tests.servers import running_server
from tests.web.reading import visit

pytestmark = pytest.mark.slow

PAGE = Path(__file__).parents[3] / "docs" / "deployment.md"
DESIGN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 1, "z": 1}
IMPORTS = "/api/v1/experiments/trial/imports"
CERTIFY = (
    "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=lab "
    "-addext subjectAltName=IP:127.0.0.1 -out lab.example.org.pem -keyout lab.example.org.key"
)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The server, and a client of its proxy. It has no token until `token` is asked for."""
    folder = tmp_path_factory.mktemp("nginx")
    subprocess.run(CERTIFY.split(), cwd=folder, check=True, capture_output=True)
    with running_server(folder / "lab.db") as server:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        block = re.search(r"```nginx\n(.*?)```", PAGE.read_text(), re.DOTALL)[1]
        for written, ours in {
            "listen 443": f"listen 127.0.0.1:{port}",
            "/etc/ssl": str(folder),
            "http://127.0.0.1:8000": server.url,
        }.items():
            assert written in block
            block = block.replace(written, ours)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        places = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
        (folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; events {{}} "
            f"http {{ access_log off; {places} {block} }}"
        )
        nginx = shutil.which("nginx") or "/usr/sbin/nginx"
        trust = ssl.create_default_context(cafile=folder / "lab.example.org.pem")
        with (
            subprocess.Popen([nginx, "-e", "stderr", "-c", folder / "nginx.conf"]) as proxy,
            httpx.Client(
                base_url=f"https://127.0.0.1:{port}", verify=trust, trust_env=False, timeout=120
            ) as http,
        ):
            try:
                while proxy.poll() is None:
                    with suppress(httpx.ConnectError):
                        server.before_tokens = http.get("/", headers={"Host": "localhost"})
                        break
                    time.sleep(0.05)
                with connect(server.database) as lab:
                    server.token = lab.add_token("admin", "manage").token
                    lab.create("trial", **DESIGN)
                yield server, http
            finally:
                proxy.terminate()


def test_before_the_first_token_nothing_gets_through(site):
    assert site[0].before_tokens.status_code == 403


def test_the_client_works_over_tls(site, monkeypatch):
    server, http = site
    monkeypatch.setenv("SSL_CERT_FILE", str(Path(server.database).with_name("lab.example.org.pem")))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with connect(str(http.base_url), token=server.token) as client:
        assert client.log("trial", "A", 96.44).added == 1


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize(
    ("extra", "has_token", "status"),
    [(2**19, True, 413), (2**23, True, 413), (-(2**24), False, 401)],
)
def test_a_refused_upload_gets_its_refusal_and_never_502(site, extra, has_token, status, chunked):
    server, http = site
    body = b"x" * (limits.MAX_FILE_BYTES + extra)
    headers = {"Authorization": f"Bearer {server.token}"} if has_token else {}
    for _ in range(2):
        content = iter([body]) if chunked else body
        assert http.post(IMPORTS, content=content, headers=headers).status_code == status


def test_the_longest_names_and_notices_fit_its_buffers(site):
    server, http = site
    name, group = "𝛼" * 200, "𝛽" * 200
    with connect(server.database) as lab:
        lab.create(name, **{**DESIGN, "groups": [group, "B"], "n0": 30})
        lab.log(name, group, [10 + n / 100 for n in range(20)])
        visit(http, "/sign-in").send(token=server.token)
        page = visit(http, f"/experiments/{name}/enter")
        assert page.send(group=group, value="1000 2000 3000 4000 5000").status == 200
        assert lab.status(name).count == 25
