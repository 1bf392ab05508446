"""Results as JSON and back: one encoding for the database, exports, the CLI and HTTP."""

import dataclasses
import hashlib
import json
import numbers
from collections.abc import Iterable, Mapping
from functools import cache, reduce
from operator import or_
from types import UnionType
from typing import Any, ClassVar, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import msgspec

from stagesvc.common.names import quoted
from stagesvc.errors import InputError

_Result = TypeVar("_Result")

DocumentError = msgspec.DecodeError


class UnknownFieldError(DocumentError):
    """A document holds more than this program would keep of it."""


class OfAQuestion:
    """A kind of result that has a dataclass for each question, told apart by that field."""

    UNNAMED: ClassVar[str] = "spread"
    """The question of a document that names none."""
    question: str


def variants(kind: type[OfAQuestion]) -> dict[str, type]:
    return {each.question: each for each in kind.__subclasses__()}


def encode(result: object) -> str:
    return msgspec.json.encode(result).decode()


def pretty(result: object) -> str:
    return msgspec.json.format(encode(result), indent=2)


def decode(text: str | bytes, kind: type[_Result]) -> _Result:
    """An answer. Fields that it does not know are ignored, so that a newer server can add some."""
    return cast(_Result, msgspec.json.decode(text, type=_own(text, kind), dec_hook=_as_variant))


def decode_whole(text: str | bytes, kind: type[_Result]) -> _Result:
    """A stored document. A field that it does not know is refused, since it would be lost."""
    result = decode(text, own := _own(text, kind))
    try:
        msgspec.json.decode(text, type=_closed(own), dec_hook=_as_closed_variant)
    except msgspec.ValidationError as error:
        raise UnknownFieldError(str(error).replace("`", "'")) from error
    return cast(_Result, result)


class _Heading(msgspec.Struct):
    question: str = OfAQuestion.UNNAMED


def _own(text: str | bytes, kind: Any) -> Any:
    """The document's variant. By way of the hook, a large one would take thrice the memory."""
    if kind not in OfAQuestion.__subclasses__():
        return kind
    return variants(kind).get(msgspec.json.decode(text, type=_Heading).question, kind)


def _variant(kind: type[OfAQuestion], document: object) -> type:
    name = document.get("question", kind.UNNAMED) if isinstance(document, dict) else kind.UNNAMED
    if (found := variants(kind).get(str(name))) is None:
        raise ValueError(f"Unknown question {quoted(name)}")
    return found


def _as_variant(kind: type[OfAQuestion], document: object) -> object:
    return msgspec.convert(document, _variant(kind, document))


def _as_closed_variant(kind: type[OfAQuestion], document: object) -> object:
    msgspec.convert(document, _closed(_variant(kind, document)))
    return kind()


@cache
def _closed(kind: Any) -> Any:
    """The same shape with a Struct for each dataclass: only a Struct can forbid unknown fields."""
    if dataclasses.is_dataclass(kind):
        hints = get_type_hints(kind)
        fields = [(f.name, _closed(hints[f.name]), None) for f in dataclasses.fields(kind)]
        return msgspec.defstruct("Closed", fields, forbid_unknown_fields=True, gc=False)
    origin, members = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return reduce(or_, map(_closed, members))
    return origin[tuple(map(_closed, members))] if origin in (tuple, list, dict) else kind


def as_utf8(content: bytes) -> bytes:
    """JSON that an editor or a shell's redirection saved with a byte-order mark or as UTF-16."""
    encoding = json.detect_encoding(content)
    return content if encoding == "utf-8" else content.decode(encoding).encode()


def to_dict(result: object) -> dict[str, Any]:
    """A result as the plain dict that `--json` prints."""
    return decode(encode(result), dict)


def fields_of(result: object) -> dict[str, Any]:
    """A result's own fields, not copied, to build a wider result from."""
    return dict(vars(result))


def encode_request(request: object) -> bytes:
    """A caller's unchecked input. NaN stays NaN, to be refused, rather than become a default."""
    try:
        return json.dumps(request, default=_plain, separators=(",", ":")).encode()
    except (TypeError, ValueError) as error:
        raise InputError(f"The request holds more than text and numbers: {error}.") from error


def fingerprint(*parts: object) -> str:
    """A digest that tells one request from another."""
    digest = hashlib.sha256()
    for part in parts:
        content = part if isinstance(part, bytes) else encode_request(part)
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):  # numpy, pandas and array.array
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if dataclasses.is_dataclass(value):
        return vars(value)
    if isinstance(value, numbers.Number):
        return float(value)  # type: ignore[arg-type]
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return list(value)
    raise TypeError(quoted(value))
