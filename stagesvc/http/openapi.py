"""The OpenAPI document, from the operations and the types of their requests and results."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, is_dataclass
from typing import Any, Literal, get_args, get_origin, get_type_hints

from pydantic import ConfigDict, create_model
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode
from typing_extensions import is_typeddict

from stagesvc.http.decoding import kinds_of
from stagesvc.http.operations import Download, Operation
from stagesvc.http.protocol import API, JSON, KEY_HEADER, PROBLEM_JSON, Problem
from stagesvc.version import __version__
from stagesvc.web.downloads import MEDIA_TYPES

Document = dict[str, Any]

_INTRODUCTION = (
    "Plan, record and decide two-stage studies. Fields are named as the flags of the command line "
    "are, and the answers are what `--json` prints. Once a token has been issued, every route but "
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
    bodies = _Schemas((each.body for each in operations if each.body), "validation")
    queries = _Schemas((each.query for each in operations), "validation")
    results = [kind for each in operations for kind in _result_types(each)]
    answers = _Schemas([Health, Problem, *results], "serialization")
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


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False


class _Schemas:
    """The schemas of some types. A request refuses unknown fields; an answer may gain some."""

    def __init__(self, kinds: Iterable[Any], mode: JsonSchemaMode) -> None:
        self._mode = mode
        kinds = list(dict.fromkeys(kinds))
        self.named = self._generate(kinds)
        # Pydantic reads a field's docstring only in the class that declares it.
        declared = self._generate([base for kind in kinds for base in _bases(kind)])
        for kind in kinds:
            for base in _bases(kind):
                for name, field in declared[base.__name__]["properties"].items():
                    if "description" in field:
                        self.fields_of(kind)[name].setdefault("description", field["description"])

    def of(self, kind: type) -> Document:
        return {"$ref": _SCHEMAS + kind.__name__}

    def fields_of(self, kind: type) -> Document:
        return dict(self.named[kind.__name__]["properties"])

    def _generate(self, kinds: Iterable[type]) -> Document:
        # Plain dataclasses and TypedDicts take their settings from a model that holds them.
        config = ConfigDict(
            use_attribute_docstrings=True,
            extra="forbid" if self._mode == "validation" else "ignore",
            json_schema_serialization_defaults_required=True,
        )
        fields: dict[str, Any] = {kind.__name__: (kind, ...) for kind in kinds}
        whole = create_model("Holder", __config__=config, **fields).model_json_schema(
            ref_template=_SCHEMAS + "{model}", schema_generator=_Untitled, mode=self._mode
        )
        return dict(whole.get("$defs", {}))


def _bases(kind: type) -> list[type]:
    """The dataclasses or TypedDicts that it inherits fields from."""
    parents = getattr(kind, "__orig_bases__", kind.__bases__)
    with_fields = [each for each in parents if is_dataclass(each) or is_typeddict(each)]
    return [base for parent in with_fields for base in (parent, *_bases(parent))]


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
    is_required = bool(files) or "required" in bodies.named[operation.body.__name__]
    return {"required": is_required, "content": {JSON: fields, **files}}


def _success(operation: Operation, answers: _Schemas) -> Document:
    content: Document = {MEDIA_TYPES[format]: {"schema": _FILE} for format in operation.formats}
    if schemas := [answers.of(kind) for kind in _result_types(operation)]:
        content[JSON] = {"schema": schemas[0] if len(schemas) == 1 else {"anyOf": schemas}}
    return {"description": "Done.", "content": content}
