"""JSON schemas of types, with each field's docstring or setting as its description."""

import ast
import inspect
import sys
from collections.abc import Iterable, Sequence
from dataclasses import is_dataclass
from functools import cache
from itertools import pairwise
from typing import Any, get_args, get_type_hints

import msgspec
from typing_extensions import is_typeddict

from stagesvc.documents import OfAQuestion, variants
from stagesvc.settings import declared

Document = dict[str, Any]

_PLACE = "#/components/schemas/"


class Schemas:
    """A request refuses unknown fields; an answer may gain some."""

    def __init__(self, answers: Sequence[Any], requests: Sequence[Any]) -> None:
        kinds = list(_classes_in([*answers, *requests], {}))
        references, self.named = msgspec.json.schema_components(
            kinds, schema_hook=_any_variant, ref_template=_PLACE + "{name}"
        )
        self._references = dict(zip(kinds, references, strict=True))
        closed = _classes_in(requests, {})
        for kind in kinds:
            schema = self.body_of(kind)
            if is_typeddict(kind) and kind in closed:
                schema["additionalProperties"] = False
            for name, text in _descriptions(kind).items():
                if text and name in schema.get("properties", ()):
                    schema["properties"][name]["description"] = text

    def of(self, kind: type) -> Document:
        return dict(self._references[kind])

    def body_of(self, kind: type) -> Document:
        schema = self.of(kind)
        return self.named[schema["$ref"].removeprefix(_PLACE)] if "$ref" in schema else schema


def _classes_in(kinds: Iterable[Any], found: dict[Any, None]) -> dict[Any, None]:
    for kind in kinds:
        if kind in OfAQuestion.__subclasses__():
            found[kind] = None
            _classes_in(variants(kind).values(), found)
        elif not (is_dataclass(kind) or is_typeddict(kind)):
            _classes_in(get_args(kind), found)
        elif kind not in found:
            found[kind] = None
            _classes_in(get_type_hints(kind).values(), found)
    return found


def _any_variant(kind: type[OfAQuestion]) -> Document:
    return {"anyOf": [{"$ref": _PLACE + each.__name__} for each in variants(kind).values()]}


def _descriptions(kind: type) -> dict[str, str]:
    settings = declared(kind) if is_typeddict(kind) else {}
    texts = {name: setting.description for name, setting in settings.items()}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("stagesvc."):
            texts |= _docstrings(base.__module__).get(base.__name__, {})
    return texts


@cache
def _docstrings(module: str) -> dict[str, dict[str, str]]:
    """By class and field. Python keeps no docstring of a field, so they come from the source."""
    found: dict[str, dict[str, str]] = {}
    for node in ast.parse(inspect.getsource(sys.modules[module])).body:
        if isinstance(node, ast.ClassDef):
            for pair in pairwise(node.body):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found.setdefault(node.name, {})[name] = " ".join(text.split())
    return found
