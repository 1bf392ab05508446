"""Prints all that programs may rely on, a line each. A release keeps this list in tests/data."""

import dataclasses
import inspect
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Unpack, get_args, get_origin, get_type_hints

import httpx

import stagesvc
from scripts.command_reference import commands
from tests.servers import running_server


def surface() -> set[str]:
    with tempfile.TemporaryDirectory() as folder, running_server(Path(folder) / "lab.db") as server:
        description = httpx.get(f"{server.url}/openapi.json", trust_env=False).json()
    return {*_exports(), *_commands(), *_routes(description)}


def homes() -> set[str]:
    """Where each exported name is defined. It stays importable from there."""
    exported = (getattr(stagesvc, name) for name in stagesvc.__all__)
    return {
        f"import {each.__module__} {each.__name__}"
        for each in exported
        if inspect.isclass(each) or inspect.isfunction(each)
    }


def _exports() -> Iterator[str]:
    for name in stagesvc.__all__:
        exported = getattr(stagesvc, name)
        yield f"export {name}"
        if dataclasses.is_dataclass(exported):
            yield from (f"field {name}.{field.name}" for field in dataclasses.fields(exported))
        elif inspect.isroutine(exported):
            yield from _parameters(name, exported)
        elif inspect.isclass(exported) and issubclass(exported, stagesvc.StagesvcError):
            yield f"error {name} {exported.code} {exported.http_status}"
            ours = (base for base in exported.__mro__[1:] if issubclass(base, Exception))
            yield from (f"error {name} is {base.__name__}" for base in ours)
    for name, method in inspect.getmembers(stagesvc.Service, inspect.isfunction):
        if not name.startswith("_"):
            yield from _parameters(f"Service.{name}", method)


def _parameters(name: str, function: Any) -> Iterator[str]:
    yield f"call {name}"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        if parameter.kind is parameter.VAR_KEYWORD:
            hint = get_type_hints(function)[parameter.name]
            assert get_origin(hint) is Unpack
            yield from (f"keyword {name} {key}" for key in get_args(hint)[0].__annotations__)
            continue
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"argument {name} {position} {parameter.name}"
        if parameter.kind is not parameter.VAR_POSITIONAL:
            yield f"keyword {name} {parameter.name}"


def _commands() -> Iterator[str]:
    for name, command in commands():
        yield f"command {name}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"operand {name} {place} {each.name}" for place, each in enumerate(arguments))
        options = (each for each in command.params if each not in arguments)
        yield from (f"flag {name} {flag}" for each in options for flag in each.opts)


def _routes(description: dict[str, Any]) -> Iterator[str]:
    schemas = description["components"]["schemas"]

    def fields(schema: dict[str, Any], path: str) -> Iterator[str]:
        if "$ref" in schema:
            schema = schemas[schema["$ref"].rpartition("/")[2]]
        for member in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
            yield from fields(member, path)
        if isinstance(schema.get("items"), dict):
            yield from fields(schema["items"], path)
        for name, field in schema.get("properties", {}).items():
            yield f"{path}.{name}"
            yield from fields(field, f"{path}.{name}")

    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield f"route {route} {operation['operationId']} {operation.get('x-role', 'anyone')}"
            yield from (f"parameter {route} {p['name']}" for p in operation.get("parameters", ()))
            answers = {s: each for s, each in operation["responses"].items() if s.startswith("2")}
            for part, message in {"body": operation.get("requestBody", {}), **answers}.items():
                for media_type, content in message.get("content", {}).items():
                    yield f"content {route} {part} {media_type}"
                    yield from fields(content["schema"], f"json {route} {part} ")


if __name__ == "__main__":
    print("\n".join(sorted(surface() | homes())))
