"""/openapi.json and /docs."""

import pytest
import schemathesis

from tests import solvents
from tests.servers import running_server


@pytest.fixture(scope="module")
def document(http):
    return http.get("/openapi.json").json()


def test_the_document_is_valid_openapi(document):
    schemathesis.openapi.from_dict(document).validate()
    request = document["components"]["schemas"]["AnalyzeRequest"]
    assert request["additionalProperties"] is False
    assert "Default: james" in request["properties"]["test"]["description"]


def test_a_fields_docstring_describes_it(document):
    schemas = document["components"]["schemas"]
    assert schemas["Problem"]["properties"]["detail"]["description"] == "The cause and the remedy."
    described = {k: v for k, v in schemas["Status"]["properties"].items() if "description" in v}
    assert described and described.items() <= schemas["Receipt"]["properties"].items()
    assert "history" in schemas["VoidRequest"]["properties"]["reason"]["description"]
    assert schemas["VoidRequest"]["required"] == ["id", "reason"]


@pytest.mark.slow
def test_every_route_works_with_its_example_and_answers_as_described(database, document):
    schema = schemathesis.openapi.from_dict(document)
    files = {"import_file": solvents.STAGE_ONE.read_bytes()}
    routes = {
        operation["operationId"]: (method, path, operation)
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }
    first = ["create", "import_file", "sheet", "log", "correct", "void", "confirm", "outlook"]
    with running_server(database) as server, server.http() as http:

        def call(name, experiment="solvents", /, **query):
            method, path, operation = routes.pop(name)
            bodies = operation.get("requestBody", {}).get("content", {})
            body = (
                {"json": bodies["application/json"]["example"]}
                if "application/json" in bodies
                else {"content": files.get(name)}
            )
            url = path.format(name=experiment, format="svg")
            response = http.request(method, url, params=query, **body)
            assert response.is_success, response.text
            assert str(response.status_code) in operation["responses"]
            schema[path][method].validate_response(response)
            return response

        for name in first:
            call(name)
        more = [{"group": group, "value": 96} for group in solvents.GROUPS] * 100
        http.post("/api/v1/experiments/solvents/observations", json={"observations": more})
        call("finalize")
        files["restore"] = call("export").content
        call("restore", name="copy")
        call("rename", "copy")
        call("archive", "solvents-2")
        call("delete", "solvents-2")
        manager = http.post("/api/v1/tokens", json={"name": "manager", "role": "manage"}).json()
        http.headers["Authorization"] = f"Bearer {manager['token']}"
        for name in list(routes):
            call(name)
