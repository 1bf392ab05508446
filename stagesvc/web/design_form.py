"""The planner's fields as the service's keywords. A blank field is left to its default."""

import re
from typing import Any

from stagesvc import checks
from stagesvc.errors import InputError
from stagesvc.names import quoted
from stagesvc.web.visits import Visit

# A comma with no space after it could be a decimal comma, so it is left in, to be refused.
_BETWEEN_NUMBERS = re.compile(r"[,;]?\s+|;")
_LONGEST_COUNT = 20


def is_factorial(visit: Visit) -> bool:
    return visit.text("layout") == "factorial"


def design_settings(visit: Visit) -> dict[str, Any]:
    return {
        **(_factorial_layout(visit) if is_factorial(visit) else {"groups": _groups(visit)}),
        **{name: visit.number(name) for name in ("delta", "delta_star", "alpha", "power", "z")},
        **{name: visit.whole(name) for name in ("n0", "runs", "seed")},
        **{name: visit.text(name) for name in ("method", "configuration")},
    }


def cost_settings(visit: Visit) -> dict[str, Any]:
    return {
        **{name: _numbers_in(visit.text(name) or "", name) or None for name in ("sd", "cost")},
        "budget": visit.number("budget"),
        "best_n0": bool(visit.text("best_n0")) or None,
    }


def _numbers_in(text: str, field: str) -> list[float]:
    return [checks.typed_number(part, field) for part in _BETWEEN_NUMBERS.split(text) if part]


def names_in(text: str) -> list[str]:
    """One a line, or on a single line with tabs or commas between them."""
    parts = text.splitlines()
    if len(parts) == 1:
        parts = text.split("\t" if "\t" in text else ",")
    return [part.strip() for part in parts if part.strip()]


def _groups(visit: Visit) -> int | list[str]:
    text = visit.text("groups") or ""
    return int(text) if text.isdecimal() and len(text) < _LONGEST_COUNT else names_in(text)


def _factorial_layout(visit: Visit) -> dict[str, Any]:
    factors = _assignments(visit, "factors", "temp = low, high")
    margins = _assignments(visit, "margins", "temp = 0.5, 1.5")
    if not factors:
        raise InputError("Give the factors, one a line: temp = low, high.", field="factors")
    return {
        "factors": {name: names_in(text) for name, text in factors.items()},
        "margins": {name: _numbers_in(text, "margins") for name, text in margins.items()} or None,
        "effects": names_in(visit.text("effects") or "") or None,
    }


def _assignments(visit: Visit, field: str, example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for line in filter(str.strip, (visit.text(field) or "").splitlines()):
        name, equals, value = (part.strip() for part in line.partition("="))
        if not equals or name in found:
            raise InputError(
                f"The line {quoted(line)} needs a name of its own and then '=', as in {example}.",
                field=field,
            )
        found[name] = value
    return found
