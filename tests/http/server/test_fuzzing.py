"""No request gets a server error: schemathesis, and a wrong value in each field in turn."""

import json
import math
import subprocess
import sys

import pytest

from stagesvc.connection import connect
from stagesvc.errors import ConflictError, InputError
from stagesvc.http.operations import OPERATIONS
from stagesvc.http.server.performing import Received, perform
from tests import solvents
from tests.servers import running_server

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)

ODD_JSON = [True, 0, -1, 1.5, 10**400, 1e308, math.nan, "", "x", "\0", "\ud800", [], [None], [[]]]
ODD_JSON += [[True, False], ["", "x"], [{}], {}, {"": None}, {"x": {}}, {"group": [None, "x"]}]
ODD_TEXT = ["", "x", "\0", "-1", "0", "nan", "1e999", "9" * 5000, "[]", '{"x": 1}', "true"]
CSV = b"group,value\nSolvent 1,1\nSolvent 1,2\nSolvent 2,3\nSolvent 2,5\n"


def odd_requests(operation):
    """The route's example, with one field changed. Random requests seldom get this far."""
    path = {"name": "solvents", "format": "svg"}
    example = json.dumps(operation.example).encode()
    for field in operation.query.__annotations__:
        for text in ODD_TEXT:
            content = CSV if operation.file_parameter else example
            yield Received(
                path=path,
                query=[(field, text)],
                key=None,
                content=content,
                is_file=bool(operation.file_parameter),
            )
    for field in operation.body.__annotations__ if operation.body else ():
        for value in ODD_JSON:
            content = json.dumps({**operation.example, field: value}).encode()
            yield Received(path=path, query=[], key=None, content=content)


@pytest.mark.slow
@pytest.mark.parametrize(
    "operation",
    [
        each
        for each in OPERATIONS.values()
        if "chart" not in each.path and (each.body or each.query.__annotations__)
    ],
    ids=lambda each: each.id,
)
def test_an_odd_value_in_any_field_is_taken_or_refused(lab, operation):
    lab.create("solvents", **solvents.DESIGN)
    lab.record("solvents", solvents.rows(solvents.STAGE_ONE))
    refused = 0
    for received in odd_requests(operation):
        try:
            assert perform(operation.id, received, lab).content
        except (InputError, ConflictError):
            refused += 1
    assert refused


@pytest.mark.slow
def test_no_request_gets_a_server_error_or_an_undescribed_answer(database, tmp_path):
    with connect(database) as local:
        local.create("solvents", **solvents.DESIGN)
        local.record("solvents", solvents.rows(solvents.STAGE_ONE))
        token = local.add_token("fuzzer", "manage").token
    # Left to guess names, it would seldom get past 404.
    (tmp_path / "schemathesis.toml").write_text('[parameters]\n"path.name" = "solvents"\n')
    with running_server(database, env={"STAGESVC_COMPUTE_SECONDS": "4"}) as server:
        run = subprocess.run(
            [
                *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"),
                *("--header", f"Authorization: Bearer {token}", "--checks", CHECKS),
                *("--phases", "examples,fuzzing", "--max-examples", "15", "--seed", "1"),
                # Else it would learn its own token's name, and revoke it.
                *("--exclude-operation-id", "list_tokens"),
                *("--generation-database", "none", "--suppress-health-check", "all"),
                *("--request-timeout", "60", "--no-shrink", "--no-color"),
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert run.returncode == 0, run.stdout + run.stderr
        with server.http(token) as http:
            assert http.get("/api/v1/tokens").is_success
        assert "Traceback" not in server.log
