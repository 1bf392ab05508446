"""The OpenAPI document, from the operations and the types of their requests and results."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin, get_type_hints

import msgspec
from typing_extensions import is_typeddict

from stagesvc.documents import OfAQuestion, variants
from stagesvc.http.decoding import kinds_of
from stagesvc.http.operations import Download, Operation
from stagesvc.http.protocol import API, JSON, KEY_HEADER, PROBLEM_JSON, Problem
from stagesvc.settings import declared
from stagesvc.version import __version__
from stagesvc.web.downloads import MEDIA_TYPES

Document = dict[str, Any]

_INTRODUCTION = (
    "Plan, record and decide two-stage studies. Fields are named as the flags of the command line "
    "are, and the answers are what ``json`` prints. Once a token has been issued, every route but "
    "/health needs one, as `Authorization: Bearer TOKEN`."
)
_ERRORS = {
    401: "A token is needed, or the one sent is unknown or revoked.",
    403: "The token's role does not allow it; or, with no token issued, it came from elsewhere.",
    404: "No such experiment, observation or token.",
    409: "The request is sound, but the stored state forbids it.",
    413: "The body is past the size limit.",
    422: "The request or file is wrong, or past a limit.",
    500: "The database cannot be used, or the server met a fault of its own.",
    503: "The database is out of reach or the server is busy. Try again after Retry-After seconds.",
}
_SCHEMAS = "#/components/schemas/"
_FILE = {"type": "string", "format": "binary"}
_FILE_BODIES = {
    "application/octet-stream": {"schema": _FILE},
    "multipart/form-data": {
        "schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
    },
}
_KEY = {
    "name": KEY_HEADER,
    "in": "header",
    "description": "A repeat with the same key changes nothing and gets the first answer.",
    "schema": {"type": "string", "minLength": 1, "maxLength": 255},
}


@dataclass(frozen=True, kw_only=True)
class Health:
    status: Literal["ok"]
    database: Literal["ok"]
    version: str


def describe_api(operations: Sequence[Operation]) -> Document:
    bodies = _Schemas(each.body for each in operations if each.body)
    queries = _Schemas(each.query for each in operations)
    results = [kind for each in operations for kind in _result_types(each)]
    answers = _Schemas([Health, Problem, *results])
    problem = {PROBLEM_JSON: {"schema": answers.of(Problem)}}
    errors = {str(status): {"$ref": f"#/components/responses/{status}"} for status in _ERRORS}

    paths: Document = {}
    for operation in operations:
        entry = _heading(operation) | {
            "parameters": _parameters(operation, queries.fields_of(operation.query)),
            "responses": {str(operation.status): _success(operation, answers), **errors},
        }
        if operation.method == "POST":
            entry["requestBody"] = _request_body(operation, bodies)
        paths.setdefault(API + operation.path, {})[operation.method.lower()] = entry
    healthy = {"description": "It does.", "content": {JSON: {"schema": answers.of(Health)}}}
    paths["/health"] = {
        "get": {
            "operationId": "health",
            "tags": ["Server"],
            "summary": "Say whether the database answers.",
            "description": "Needs no token.",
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
            "schemas": dict(sorted((bodies.named | answers.named).items())),
            "responses": {
                str(status): {"description": text, "content": problem}
                for status, text in _ERRORS.items()
            },
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


class _Schemas:
    """The schemas of some types. A request refuses unknown fields; an answer may gain some."""

    def __init__(self, kinds: Iterable[Any]) -> None:
        kinds = list(dict.fromkeys(kinds))
        if not all(map(is_typeddict, kinds)):
            kinds += [
                each for kind in OfAQuestion.__subclasses__() for each in variants(kind).values()
            ]
        references, self.named = msgspec.json.schema_components(
            kinds, schema_hook=_any_variant, ref_template=_SCHEMAS + "{name}"
        )
        self._references = dict(zip(kinds, references, strict=True))
        for kind in filter(is_typeddict, kinds):
            self.named[kind.__name__]["additionalProperties"] = False
            for name, setting in declared(kind).items():
                self.fields_of(kind)[name]["description"] = setting.description

    def of(self, kind: type) -> Document:
        return dict(self._references[kind])

    def fields_of(self, kind: type) -> Document:
        return dict(self.named[kind.__name__]["properties"])


def _any_variant(kind: type[OfAQuestion]) -> Document:
    return {"anyOf": [{"$ref": _SCHEMAS + each.__name__} for each in variants(kind).values()]}


def _result_types(operation: Operation) -> list[Any]:
    result = get_type_hints(operation.handler)["return"]
    return [member for member in get_args(result) or [result] if member is not Download]


def _heading(operation: Operation) -> Document:
    summary, _, more = (inspect.getdoc(operation.handler) or "").partition(". ")
    return {
        "operationId": operation.handler.__name__,
        "tags": [operation.topic],
        "summary": summary.rstrip(".") + ".",
        "description": f"{more} Needs the role {operation.role}.".strip(),
        "x-role": operation.role,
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
    for name, field in query.items():
        schema = field.get("anyOf", [field])[0]  # a query has no null
        is_json = get_origin(kinds_of(operation.query)[name]) is Mapping
        parameters.append(
            {"name": name, "in": "query", "description": field.get("description", "")}
            | ({"content": {JSON: {"schema": schema}}} if is_json else {"schema": schema})
        )
    return [*parameters, _KEY] if operation.keyed else parameters


def _request_body(operation: Operation, bodies: _Schemas) -> Document:
    files = _FILE_BODIES if operation.takes_file else {}
    if operation.body is None:
        return {"required": True, "content": files}
    fields = {"schema": bodies.of(operation.body), "example": operation.example}
    is_required = bool(files) or bool(bodies.named[operation.body.__name__].get("required"))
    return {"required": is_required, "content": {JSON: fields, **files}}


def _success(operation: Operation, answers: _Schemas) -> Document:
    content: Document = {MEDIA_TYPES[format]: {"schema": _FILE} for format in operation.formats}
    if schemas := [answers.of(kind) for kind in _result_types(operation)]:
        content[JSON] = {"schema": schemas[0] if len(schemas) == 1 else {"anyOf": schemas}}
    return {"description": "Done.", "content": content}
