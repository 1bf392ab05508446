"""Results as JSON and back: one encoding for the database, exports, the CLI and HTTP.

msgspec rather than Pydantic, because `log` and `status` decode a plan and must start quickly.
"""

import dataclasses
import hashlib
import json
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import msgspec

from stagesvc.errors import InputError
from stagesvc.names import quoted

_Result = TypeVar("_Result")

DocumentError = msgspec.DecodeError


def encode(result: object) -> str:
    return msgspec.json.encode(result).decode()


def pretty(result: object) -> str:
    return msgspec.json.format(encode(result), indent=2)


def decode(text: str | bytes, kind: type[_Result]) -> _Result:
    """Checks types; ignores fields that it does not know, so that a newer server can add some."""
    return msgspec.json.decode(text, type=kind)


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
