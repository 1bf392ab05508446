"""schemathesis, against the server's own OpenAPI document."""

import subprocess
import sys

import pytest

from stagesvc.connection import connect
from tests import solvents
from tests.servers import running_server

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)


@pytest.mark.slow
def test_no_request_gets_a_server_error_or_an_undescribed_answer(database, tmp_path):
    with connect(database) as local:
        local.create("solvents", **solvents.DESIGN)
        local.record("solvents", solvents.rows(solvents.STAGE_ONE))
        token = local.add_token("fuzzer", "manage").token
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
