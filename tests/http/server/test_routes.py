"""What a program without our client sees."""

import json
import math
import re
from urllib.parse import quote, unquote

import pytest

from stagesvc import documents
from stagesvc.errors import InputError
from tests import solvents

API = "/api/v1"
DESIGN = {"groups": 2, "delta": 0.5, "delta_star": 1, "z": 1}
ONE_VALUE = {"observations": [{"group": "A", "value": 1.5}]}
CSV = b"group,value\nA,1\nA,2\nA,4\nB,2\nB,5\nB,9\n"


def url_of(name, rest=""):
    return f"{API}/experiments/{quote(name, safe='')}{rest}"


def problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()


def test_the_solvent_study_gives_the_json_of_the_command_line(http, behind, name):
    created = http.post(f"{API}/experiments", json={"name": name, **solvents.DESIGN})
    assert (created.status_code, created.json()) == (201, documents.to_dict(behind.status(name)))
    first = http.post(url_of(name, "/imports"), content=solvents.STAGE_ONE.read_bytes()).json()
    assert [group["required"] for group in first["groups"]] == [19, 29, 53, 16]
    upload = {"file": ("two.csv", solvents.STAGE_TWO.read_bytes())}
    assert http.post(url_of(name, "/imports"), files=upload).json()["state"] == "ready"
    assert behind.history(name).entries[-1].filename == "two.csv"
    decision = http.post(url_of(name, "/decision")).json()
    assert decision["effects"][0]["verdict"] == "different"
    assert decision == documents.to_dict(behind.decision(name))


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        ({**DESIGN, "detla": 1}, "detla", "Did you mean 'delta'"),
        ({**DESIGN, "progress": None}, "progress", "no setting"),
        ({**DESIGN, "\ud800": 1}, "?", "no setting"),
        ({**DESIGN, "delta": True}, "delta", "must be a number"),
        ({**DESIGN, "delta": "0.5"}, "delta", "must be a number"),
        ({**DESIGN, "delta": math.nan}, "delta", "finite"),
        ({**DESIGN, "n0": 1}, "n0", "from 2 to 10,000"),
        ({**DESIGN, "sd": 1, "best_n0": "no"}, "best_n0", "true or false"),
        ({**DESIGN, "group": 3}, "groups", "two spellings"),
        ([1], None, "JSON object"),
    ],
)
def test_a_wrong_body_is_refused_by_field(http, body, field, words):
    refusal = problem(http.post(f"{API}/plans", content=json.dumps(body)), 422)
    assert refusal["field"] == field
    assert words in refusal["detail"]


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"{",
        b"\xff\xfe\x00",
        b"[" * 20_000,
        b'{"observations": [{"group": "A"}]}',
        b'{"observations": [{"group": "A", "value": 1, "stage": 2}]}',
        b'{"observations": [{"group": "A", "value": 1, "value": 2}]}',
        b'{"observations": [{"group": "A", "value": 1}, {"group": "A", "value": true}]}',
        b'{"observations": [{"group": "A", "value": 1}, {"group": "A", "value": 1e999}]}',
    ],
    ids=range(9),
)
def test_a_wrong_log_stores_nothing(http, behind, trial, content):
    problem(http.post(url_of(trial, "/observations"), content=content), 422)
    assert behind.status(trial).count == 0


def test_a_flags_own_spelling_works(http):
    body = {"factor": {"dose": [1, 2]}, "margin": {"dose": [0.5, 1]}, "z": 1}
    assert http.post(f"{API}/plans", json=body).json()["effects"][0]["name"] == "dose"


@pytest.mark.parametrize(
    ("route", "field"), [("plans", "pilot"), ("plans", "table"), ("analyses", "data")]
)
def test_a_path_in_a_request_is_never_opened(http, tmp_path, route, field):
    (tmp_path / "data.csv").write_bytes(CSV)
    refusal = problem(http.post(f"{API}/{route}", json={field: str(tmp_path / "data.csv")}), 422)
    assert "opens no files" in refusal["detail"]


@pytest.mark.parametrize("query", ["limit=many", "limit=1&limit=2", "limt=1", "limit=1.5"])
def test_a_wrong_query_is_refused(http, query):
    assert problem(http.get(f"{API}/experiments?{query}"), 422)["field"].startswith("lim")


def test_wrong_addresses_and_methods_are_problems(http, trial):
    for path in ("/api", "/api/v2/plans", "/api/a%0Ab", url_of(trial, "%2Fhistory")):
        problem(http.get(path), 404)
    response = http.delete(url_of(trial, "/decision"))
    assert "POST or GET" in problem(response, 405)["detail"]
    assert response.headers["allow"] == "POST, GET, HEAD"
    problem(http.post("/health"), 405)


def test_a_repeated_key_gets_the_first_answer_and_no_other_body(http, behind, trial):
    url, key = url_of(trial, "/observations"), {"Idempotency-Key": trial}
    first = http.post(url, json=ONE_VALUE, headers=key)
    http.post(url, json=ONE_VALUE)
    again = http.post(url, json=ONE_VALUE, headers=key)
    assert (again.status_code, again.content) == (201, first.content)
    other = http.post(url, json={"observations": [{"group": "A", "value": 2}]}, headers=key)
    assert problem(other, 422)["field"] == "idempotency_key"
    assert behind.status(trial).count == 2


def test_a_large_batch_is_logged_in_order(client, behind, trial):
    values = [number / 7 for number in range(5_000)]
    client.log(trial, "A", values)
    assert [each.value for each in behind.observations(trial, limit=5_000).observations] == values


@pytest.mark.parametrize("media_type", ["application/x-www-form-urlencoded", "application/json"])
def test_an_import_takes_any_content_type_and_settings_in_the_query(http, trial, media_type):
    answer = http.post(
        url_of(trial, "/imports?dry-run&group_column=lot&value_column=mass"),
        content=b"lot;mass;age\nA;0,435;3\n",
        headers={"Content-Type": media_type},
    ).json()
    assert (answer["dry_run"], answer["imported"][0]["first_values"]) == (True, [0.435])


def test_a_multipart_body_must_be_one_file(http, trial):
    url = url_of(trial, "/imports")
    problem(http.post(url, files={"file": CSV}, data={"dry_run": "true"}), 422)
    problem(http.post(url, files={"one": CSV, "two": CSV}), 422)
    for media_type in ("multipart/form-data", "multipart/form-data; boundary=x"):
        problem(http.post(url, content=CSV, headers={"Content-Type": media_type}), 422)
    assert http.get(url_of(trial)).json()["count"] == 0


def test_an_analysis_takes_json_or_a_file(http):
    data = {"A": [1, 2, 4], "B": [2, 5, 9]}
    url, query = f"{API}/analyses", {"test": "welch", "alpha": 0.1}
    expected = http.post(url, json={"data": data, **query}).json()
    assert (expected["test"], expected["alpha"]) == ("welch", 0.1)
    for sent in ({"content": CSV}, {"files": {"file": CSV}}, {"json": {"data": data}}):
        assert http.post(url, params=query, **sent).json() == expected
    assert http.post(url, content=json.dumps({**query, "data": data})).json() == expected
    assert http.post(url, params={**query, "format": "json"}, json=data).json() == expected


def test_margins_in_a_query_are_json(http):
    query = {"test": "single-stage", "margins": '{"group": [0.5, 3]}'}
    answer = http.post(f"{API}/analyses", params=query, content=CSV).json()
    assert answer["effects"][0]["delta_star"] == 3


@pytest.mark.parametrize("what", ["sheet", "export"])
def test_files_are_those_that_the_command_line_writes(http, behind, trial, tmp_path, what):
    behind.log(trial, "A", 1.5)
    getattr(behind, what)(trial, tmp_path / "local.csv")
    url = url_of(trial, f"/{what}")
    assert http.get(f"{url}?format=csv").content == (tmp_path / "local.csv").read_bytes()
    assert http.get(f"{url}?format=xlsx").content.startswith(b"PK")
    assert http.get(url).json() == documents.to_dict(getattr(behind, what)(trial))
    problem(http.get(f"{url}?format=pdf"), 422)


def test_a_name_stays_text_in_a_header(http, client):
    name = client.create('"; filename=x.exe; é%', **DESIGN).name
    header = http.get(url_of(name, "/export")).headers["content-disposition"]
    parts = re.fullmatch(
        r"""attachment; filename="\w+\.json"; filename\*=UTF-8''([\w%.]+)""", header
    )
    assert unquote(parts[1]) == f"{name}.json"


def test_a_report_may_load_nothing(http, trial):
    response = http.get(url_of(trial, "/report"))
    assert response.headers["content-type"] == "text/html; charset=utf-8"
    assert response.headers["content-security-policy"].startswith("default-src 'none'")


def test_charts(http):
    assert http.post(f"{API}/plans/chart.png", json=DESIGN).content.startswith(b"\x89PNG")
    assert http.post(f"{API}/anom/chart.pdf", content=CSV).content.startswith(b"%PDF")
    problem(http.post(f"{API}/plans/chart.gif", json=DESIGN), 422)


def test_the_version_that_would_read_an_export_in_part_is_not_given_one(http, trial):
    url, released = url_of(trial, "/export"), {"User-Agent": "stagesvc/0.1.0"}
    assert "Upgrade it" in problem(http.get(url, headers=released), 422)["detail"]
    assert http.get(f"{url}?format=csv", headers=released).is_success
    assert http.get(url_of(trial), headers=released).is_success


def test_deleting_needs_a_confirmation_and_a_repeat_gets_the_first_answer(http, client, trial):
    url, key = url_of(trial, "/deletion"), {"Idempotency-Key": trial}
    for body in ({}, {"yes": False}, {"yes": "no"}, {"yes": 1}):
        assert problem(http.post(url, json=body), 422)["field"] == "yes"
    with pytest.raises(InputError, match="true or false"):
        client.delete(trial, yes="no")
    first = http.post(url, json={"yes": True}, headers=key)
    assert http.post(url, json={"yes": True}, headers=key).content == first.content
    assert http.get(f"{API}/deletions").json()["deletions"][-1] == first.json()
    assert client.deletions()[-1].name == trial
    problem(http.get(url_of(trial)), 404)


def test_the_client_keeps_house_as_a_database_does(client, behind):
    client.create("kept", groups=["A", "B"], delta=0.5, delta_star=1, z=1, objective="Assay drift")
    client.log("kept", "A", 1.5, sample="S1", details={"operator": "night shift"})
    client.confirm("kept", 1)
    client.note("kept", "New column")
    client.rename("kept", "kept & renamed")
    assert client.archive("kept & renamed") == behind.status("kept & renamed")
    assert client.list(search="assay column").experiments == ()
    (found,) = client.list(search="assay column", archived=True).experiments
    (stored,) = client.observations(found.name).observations
    assert (stored.sample, stored.details) == ("S1", {"operator": "night shift"})
    kinds = [entry.kind for entry in client.history(found.name).entries]
    assert kinds[2:] == ["confirmed", "noted", "renamed", "archived"]
    assert not client.archive(found.name, undo=True).archived
