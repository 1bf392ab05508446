"""The OpenAPI document, from the operations and the types of their requests and results."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Literal

from stagesvc.common.settings import declared
from stagesvc.http.declaration import Operation
from stagesvc.http.operations import OPERATIONS, TOPICS
from stagesvc.http.protocol import API, FILE, JSON, KEY_HEADER, PROBLEM_JSON, Problem
from stagesvc.http.server.schemas import Document, Schemas
from stagesvc.version import __version__
from stagesvc.web.downloads import MEDIA_TYPES

_INTRODUCTION = (
    "Plan, record and decide two-stage studies. Fields are named as the flags of the command line "
    "are, and the answers are what `--json` prints. Once a token has been issued, every route but "
    "/health and /ready needs one, as `Authorization: Bearer TOKEN`."
)
_ERRORS = {
    401: "A token is needed, or the one sent is unknown, revoked or expired.",
    403: "The token's role does not allow it; or, with no token issued, it came from elsewhere.",
    404: "No such experiment, observation or token.",
    409: "The request is sound, but the stored state forbids it.",
    413: "The body is past the size limit.",
    422: "The request or file is wrong, or past a limit.",
    500: "The database cannot be used, or the server met a fault of its own.",
    503: "The database is out of reach or the server is busy. Try again after Retry-After seconds.",
}
_CHECKS = {
    "health": "Say whether the database answers.",
    "ready": "Say whether the database takes a write.",
}
_FILE = {"type": "string", "format": "binary"}
_FILE_BODIES = {
    FILE: {"schema": _FILE},
    "multipart/form-data": {
        "schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
    },
}
_KEY = {
    "name": KEY_HEADER,
    "in": "header",
    "description": "For 30 days, a repeat with this key changes nothing and gets the same ids.",
    "schema": {"type": "string", "minLength": 1, "maxLength": 255},
}


@dataclass(frozen=True, kw_only=True)
class Health:
    status: Literal["ok"]
    database: Literal["ok"]
    version: str


@cache
def describe_api() -> Document:
    operations = OPERATIONS.values()
    results = [kind for each in operations for kind in each.results]
    schemas = Schemas([Health, Problem, *results], [each.body for each in operations if each.body])
    queries = Schemas([], [each.query for each in operations])
    problem = {PROBLEM_JSON: {"schema": schemas.of(Problem)}}
    errors = {str(status): {"$ref": f"#/components/responses/{status}"} for status in _ERRORS}

    paths: Document = {}
    for topic, members in TOPICS.items():
        for operation in members:
            summary, _, more = operation.description.partition(". ")
            entry: Document = {
                "operationId": operation.id,
                "tags": [topic],
                "summary": summary.rstrip(".") + ".",
                "description": f"{more} Needs the role {operation.role}.".strip(),
                "x-role": operation.role,
                "parameters": _parameters(operation, queries.body_of(operation.query)),
                "responses": {str(operation.status): _success(operation, schemas), **errors},
            }
            if operation.method == "POST":
                entry["requestBody"] = _request_body(operation, schemas)
            paths.setdefault(API + operation.path, {})[operation.method.lower()] = entry
    healthy = {"description": "It does.", "content": {JSON: {"schema": schemas.of(Health)}}}
    for check, summary in _CHECKS.items():
        paths[f"/{check}"] = {
            "get": {
                "operationId": check,
                "tags": ["Server"],
                "summary": summary,
                "description": "Needs no token, and answers within 3 seconds.",
                "security": [],
                "responses": {"200": healthy, "403": errors["403"], "503": errors["503"]},
            }
        }
    return {
        "openapi": "3.1.0",
        "info": {"title": "stagesvc", "version": __version__, "description": _INTRODUCTION},
        "security": [{"token": []}, {}],
        "paths": paths,
        "components": {
            "schemas": dict(sorted(schemas.named.items())),
            "responses": {
                str(status): {"description": text, "content": problem}
                for status, text in _ERRORS.items()
            },
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _parameters(operation: Operation, query: Document) -> list[Document]:
    in_path = {
        "name": {"schema": {"type": "string"}, "example": "solvents"},
        "format": {"schema": {"type": "string", "enum": list(operation.formats)}, "example": "svg"},
    }
    parameters: list[Document] = [
        {"name": name, "in": "path", "required": True, **details}
        for name, details in in_path.items()
        if f"{{{name}}}" in operation.path
    ]
    for name, field in query["properties"].items():
        schema = field.get("anyOf", [field])[0]  # a query has no null
        is_json = declared(operation.query)[name].members(Mapping) is not None
        parameters.append(
            {"name": name, "in": "query", "description": field.get("description", "")}
            | ({"content": {JSON: {"schema": schema}}} if is_json else {"schema": schema})
        )
    return [*parameters, _KEY] if operation.keyed else parameters


def _request_body(operation: Operation, bodies: Schemas) -> Document:
    files = _FILE_BODIES if operation.file_parameter else {}
    if operation.body is None:
        return {"required": True, "content": files}
    fields = {"schema": bodies.of(operation.body), "example": operation.example}
    is_required = bool(files) or bool(bodies.body_of(operation.body).get("required"))
    return {"required": is_required, "content": {JSON: fields, **files}}


def _success(operation: Operation, answers: Schemas) -> Document:
    content: Document = {MEDIA_TYPES[format]: {"schema": _FILE} for format in operation.formats}
    if schemas := [answers.of(kind) for kind in operation.results]:
        content[JSON] = {"schema": schemas[0] if len(schemas) == 1 else {"anyOf": schemas}}
    return {"description": "Done.", "content": content}
