"""Signing in, roles, and the guards against other sites."""

import pytest

from stagesvc.experiments.access import ROLES
from stagesvc.reports.templating import address
from tests.servers import running_server
from tests.solvents import STAGE_ONE, rows
from tests.web.reading import visit

NEEDS = {
    "": "read",
    "observations": "read",
    "history": "read",
    "enter": "record",
    "paste": "record",
    "upload": "record",
    "observations/1": "record",
    "finalize": "manage",
    "manage": "manage",
}
WRITES = [page for page, role in NEEDS.items() if role != "read"]


def test_a_stranger_sees_only_the_sign_in_page_and_its_style(client_of, study):
    stranger = client_of(None)
    files = ["sheet", "report", "report.html", "sheet.csv", "export.json"]
    for path in ["/", "/plan", "/nowhere", *(address(study, page) for page in [*NEEDS, *files])]:
        page = visit(stranger, path)
        assert (page.status, page.forms[-1].action) == (401, "/sign-in")
        assert "Solvent" not in page.text
    assert stranger.get(page.all("link")[-1]["href"]).headers["content-type"].startswith("text/css")


def test_signing_in_leads_to_the_page_that_was_asked_for(site, client_of, study):
    path = address(study, "enter", group="Solvent 3")
    page = visit(client_of(None), path).send(token=site.tokens["record"])
    assert page.fields["group"] == "Solvent 3"
    assert site.tokens["record"] not in page.response.text


@pytest.mark.parametrize(
    "target", ["//example.invalid", "https://example.invalid", "/\\example.invalid", "/\t/x", "x"]
)
def test_signing_in_never_leads_off_the_server(site, client_of, target):
    client = client_of(None)
    form = visit(client, "/sign-in").fields | {"token": site.tokens["read"], "next": target}
    assert client.post("/sign-in", data=form).headers["location"] == "/"


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_cookie_is_out_of_reach_of_scripts_and_other_sites(site, client_of, scheme):
    client = client_of(None)
    form = visit(client, "/sign-in").fields | {"token": site.tokens["read"]}
    response = client.post("/sign-in", data=form, headers={"X-Forwarded-Proto": scheme})
    cookie = response.headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie
    assert ("Secure" in cookie) == (scheme == "https")


def test_a_wrong_token_is_refused_and_not_sent_back(client_of):
    page = visit(client_of(None), "/sign-in").send(token="stg_mistyped")
    assert page.status == 401 and "unknown or has been revoked" in page.text
    assert "stg_mistyped" not in page.response.text


def test_signing_out_ends_the_session(client_of):
    client = client_of("read")
    assert visit(client, "/plan").send(to="/sign-out").path == "/sign-in"
    assert visit(client, "/").status == 401


def test_revoking_a_token_ends_its_session_and_says_what_was_not_saved(
    site, client_of, study, stored
):
    secret = site.lab.add_token("visitor", "record").token
    form = visit(client_of(None), address(study, "enter")).send(token=secret)
    site.lab.revoke_token("visitor")
    page = form.send(value="95")
    assert page.status == 401 and "nothing was saved" in page.text
    assert stored() == []


@pytest.mark.parametrize("role", ROLES)
def test_a_role_is_shown_and_allowed_the_same_pages(site, client_of, study, role):
    site.lab.record(study, rows(STAGE_ONE))
    client = client_of(role)
    links = visit(client, address(study, "observations")).links
    for page, needed in NEEDS.items():
        is_allowed = ROLES.index(role) >= ROLES.index(needed)
        assert visit(client, address(study, page)).status == (200 if is_allowed else 403)
        assert (address(study, page) in links) == is_allowed


@pytest.mark.parametrize(
    ("role", "pages"),
    [("read", [*WRITES, "history", "samples"]), ("record", ["finalize", "manage"])],
)
def test_a_role_cannot_send_the_forms_that_it_is_not_shown(site, client_of, study, role, pages):
    site.lab.record(study, rows(STAGE_ONE))
    form = visit(client_of(role), "/plan")
    typed = {"group": "Solvent 1", "value": "1", "reason": "because", "cut_short": "yes"}
    for path in ["/", "/plan/create", *(address(study, page) for page in pages)]:
        page = form.send(to=path, **typed)
        assert page.status == 403 and "needs the role" in page.text
    assert len(site.lab.history(study).entries) == 2


def test_a_reader_can_plan_but_is_not_offered_to_create(client_of):
    page = visit(client_of("read"), "/plan").send(groups="3", delta="0", delta_star="1")
    assert "What it promises" in page.text and "Create the experiment" not in page.text


def test_every_write_needs_this_browsers_proof(client_of, study, stored):
    form = visit(client_of("manage"), address(study, "enter"))
    anothers = visit(client_of("manage"), "/plan").fields["proof"]
    paths = ["/plan", "/plan/create", "/sign-in", "/sign-out"]
    for path in [*paths, *(address(study, page) for page in WRITES)]:
        for proof in ("", anothers, "é"):
            page = form.send(to=path, value="95", proof=proof)
            assert page.status == 403 and "nothing was changed" in page.text
    assert form.send(value="95", headers={"Sec-Fetch-Site": "same-site"}).status == 403
    assert stored() == []


def test_the_history_names_the_token(site, client_of, study):
    visit(client_of("record"), address(study, "enter")).send(value="95")
    assert site.lab.history(study).entries[-1].by == "record"


@pytest.mark.parametrize("page", ["", "report", "nowhere"])
def test_every_page_has_a_strict_policy(client, study, page):
    headers = client.get(address(study, page)).headers
    policy = headers["content-security-policy"]
    assert policy.startswith("default-src 'none'") and "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy and "script-src" not in policy
    assert headers["cache-control"] == "no-store"


def test_the_entry_page_admits_its_own_script(client, study):
    page = visit(client, address(study, "enter"))
    policy = page.response.headers["content-security-policy"]
    assert "script-src 'self'; connect-src 'self';" in policy and "unsafe" not in policy
    (script,) = page.all("script")
    assert client.get(script["src"]).headers["content-type"].startswith("text/javascript")


@pytest.mark.slow
def test_a_form_from_one_server_works_on_another(site, client, study, stored):
    form = visit(client, address(study, "enter"))
    with running_server(site.server.database) as other:
        page = form.send(to=other.url + address(study, "enter"), value="95")
    assert "Logged 95" in page.text and stored() == [95]


@pytest.mark.slow
def test_without_tokens_a_name_is_asked_once_and_forms_still_need_their_proof(lab, tmp_path):
    lab.create("open", groups=2, delta=0, delta_star=1)
    with running_server(tmp_path / "lab.db") as server, server.http() as client:
        assert visit(client, "/sign-in").path == "/"
        form = visit(client, address("open", "enter"))
        assert form.send(value="1", proof="").status == 403
        unnamed = form.send(value="2", your_name=" ")
        assert (unnamed.status, unnamed.fields["value"]) == (422, "2")
        named = unnamed.send(your_name="Zoë; <b>")
        assert "Logged 2" in named.text and "your_name" not in named.fields
        assert "Sign out" not in named.text and "Zoë; <b> self-declared" in named.text
        named.send(value="3").send(to="/sign-out")
        visit(client, address("open", "history")).send(text="Mine", your_name="B")
    authors = [entry.by for entry in lab.history("open").entries[1:]]
    assert authors == ["Zoë; <b> (self-declared)"] * 2 + ["B (self-declared)"]
