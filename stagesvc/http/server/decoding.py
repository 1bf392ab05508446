"""From a request's JSON or query string to the service's keywords.

The service checks every value, so that a mistake gets the same message by any way in. Checked
here is only what it forgives a Python caller: a switch that is not true or false, a path, and an
unknown field of an observation.
"""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, get_args, get_origin

from stagesvc.common import checks, limits
from stagesvc.common.names import listing, quoted
from stagesvc.common.settings import PLURALS, Setting, declared
from stagesvc.errors import InputError, LimitError
from stagesvc.experiments.keywords import as_request
from stagesvc.http.fields import NewObservation

# Text in any of these would be a file's path to the service.
_NEVER_A_PATH = {
    "table": (list, "a list of the table's rows"),
    "pilot": (dict, 'the values by group, as in {"A": [1.2, 1.5], "B": [2.1, 2.6]}'),
    "data": (dict, 'the values by group, as in {"A": [1.2, 1.5], "B": [2.1, 2.6]}'),
}
_LARGE_BODY = 1024 * 1024
# Each takes many times its length once it is decoded, so they are counted first.
_MOST_PARTS = 5 * limits.MAX_OBSERVATIONS
_SWITCH = {"true": True, "false": False, "1": True, "0": False, "": True}


def from_json(content: bytes, shape: type) -> dict[str, Any]:
    """An empty body is an empty object. A null field is left out."""
    is_large = len(content) > _LARGE_BODY
    if is_large and sum(map(content.count, b"{[,")) > _MOST_PARTS:
        raise _too_many()
    hook = _compact if is_large and "observations" in shape.__annotations__ else _without_repeats
    try:
        given = json.loads(content, object_pairs_hook=hook) if content.strip() else {}
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"The request's body is not valid JSON ({error}). Check its quotes and commas."
        ) from error
    if not isinstance(given, dict):
        raise InputError(f"The request's body must be a JSON object, {{…}}, not {quoted(given)}.")
    return _checked(given, shape)


def from_query(pairs: Iterable[tuple[str, str]], shape: type) -> dict[str, Any]:
    """A list is its parameter repeated, and a mapping is JSON."""
    texts: dict[str, list[str]] = {}
    for key, text in pairs:
        name = key.replace("-", "_")
        texts.setdefault(PLURALS.get(name, name), []).append(text)
    kinds = declared(shape)
    checks.keywords(texts, kinds)
    return _checked({key: _from_texts(key, texts[key], kinds[key]) for key in texts}, shape)


def _checked(given: Mapping[str, object], shape: type) -> dict[str, Any]:
    kinds = declared(shape)
    checks.keywords((PLURALS.get(key, key) for key in given), kinds)
    request = as_request(given, shape)
    _require(request, shape)
    for key, value in request.items():
        if kinds[key].types == (bool,) and not isinstance(value, bool):
            raise InputError(f"{key} must be true or false, not {quoted(value)}.", field=key)
        if key in _NEVER_A_PATH and not isinstance(value, _NEVER_A_PATH[key][0]):
            raise InputError(
                f"{key} must be {_NEVER_A_PATH[key][1]}, not {quoted(value)}. A server opens no "
                "files: send the content itself.",
                field=key,
            )
    if "observations" in request:
        observations = checks.items(request["observations"], "observations")
        if len(observations) > limits.MAX_OBSERVATIONS:
            raise _too_many()
        for observation in observations:
            if isinstance(observation, dict):
                checks.keywords(observation, NewObservation.__annotations__)
                _require(observation, NewObservation)
    return request


def _require(given: Mapping[str, object], shape: Any) -> None:
    if missing := sorted(shape.__required_keys__ - given.keys()):
        raise InputError(
            f"The request lacks {listing([quoted(key) for key in missing])}. Add it; /docs has "
            "an example.",
            field=missing[0],
        )


def _compact(pairs: list[tuple[str, object]]) -> object:
    """A plain observation as a pair, in a quarter of the memory."""
    match pairs:
        case [("group", str(group)), ("value", value)] | [("value", value), ("group", str(group))]:
            return sys.intern(group), value
    return _without_repeats(pairs)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Keeping only the last, as JSON readers do, would drop a value without a word."""
    found = dict(pairs)
    if len(found) < len(pairs):
        raise _given_twice(Counter(key for key, _ in pairs).most_common(1)[0][0])
    return found


def _too_many() -> LimitError:
    return LimitError(
        f"The request holds more than an experiment's limit of {limits.MAX_OBSERVATIONS:,} "
        "observations. Send fewer."
    )


def _given_twice(key: str) -> InputError:
    return InputError(f"{quoted(key)} is given twice. Keep one.", field=key)


def _from_texts(key: str, texts: list[str], setting: Setting) -> object:
    kind = setting.types[0] if len(setting.types) == 1 else str
    if get_origin(kind) is Sequence:
        return [_from_text(text, get_args(kind)[0]) for text in texts]
    if len(texts) > 1:
        raise _given_twice(key)
    return _from_text(texts[0], kind)


def _from_text(text: str, kind: Any) -> object:
    """Text that is not of the kind stays text, for the service to refuse in its own words."""
    if kind is bool:
        return _SWITCH.get(text.lower(), text)
    try:
        if kind in (int, float) and "_" not in text:
            return kind(text)
        if get_origin(kind) is Mapping:
            return json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        pass
    return text
