"""JSON schemas of types, with each field's docstring or setting as its description."""

from collections.abc import Sequence
from typing import Any

import msgspec
from typing_extensions import is_typeddict

from stagesvc.common import docstrings
from stagesvc.common.settings import declared
from stagesvc.documents import OfAQuestion, variants

Document = dict[str, Any]

_PLACE = "#/components/schemas/"


class Schemas:
    """A request refuses unknown fields; an answer may gain some."""

    def __init__(self, answers: Sequence[Any], requests: Sequence[Any]) -> None:
        kinds = list(docstrings.classes_in([*answers, *requests], {}))
        references, self.named = msgspec.json.schema_components(
            kinds, schema_hook=_any_variant, ref_template=_PLACE + "{name}"
        )
        self._references = dict(zip(kinds, references, strict=True))
        closed = docstrings.classes_in(requests, {})
        for kind in kinds:
            schema = self.body_of(kind)
            if "description" in schema:
                schema["description"] = docstrings.as_written(schema["description"])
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


def _any_variant(kind: type[OfAQuestion]) -> Document:
    return {"anyOf": [{"$ref": _PLACE + each.__name__} for each in variants(kind).values()]}


def _descriptions(kind: type) -> dict[str, str]:
    settings = declared(kind) if is_typeddict(kind) else {}
    texts = {name: setting.description for name, setting in settings.items()}
    return texts | docstrings.of_fields(kind)
