"""Checks of single inputs, shared by every layer. Each returns the clean value or raises."""

import math
import numbers
import os
from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from stagesvc.common import limits
from stagesvc.common.names import did_you_mean, is_printable, quoted, tidy
from stagesvc.common.settings import mention
from stagesvc.errors import InputError, LimitError

_Choice = TypeVar("_Choice", bound=str)


def number(value: object, field: str, label: str | None = None) -> float:
    """A finite number of a size that can be squared."""
    label = label or mention(field)
    if isinstance(value, bool) or not isinstance(value, numbers.Number):
        raise InputError(f"{label} must be a number, not {quoted(value)}.", field=field)
    try:
        result = float(value)  # type: ignore[arg-type]
    except (OverflowError, TypeError, ValueError):
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{label} must be a finite number, not {result}.", field=field)
    if abs(result) > limits.MAX_MAGNITUDE:
        raise LimitError(
            f"{label} is {result:g}, past the limit of ±{limits.MAX_MAGNITUDE:g}. Change units.",
            field=field,
        )
    return result


def typed_number(text: str, field: str) -> float:
    """A number as a person types it: -1.5, 2e-3, or with a Unicode minus."""
    plain = text.strip().replace("−", "-")
    try:
        if "_" in plain:
            raise ValueError(plain)
        value = float(plain)
    except ValueError:
        advice = "Use a decimal point, and spaces between values" if "," in text else "Check it"
        raise InputError(
            f"{quoted(text)} is not a number. {advice}; nothing was changed.", field=field
        ) from None
    return number(value, field, f"The value {quoted(text)}")


def share(value: object, field: str) -> float:
    """A number, which as text may be a percentage: 1.25 or "125%"."""
    if not isinstance(value, str):
        return number(value, field)
    text = value.strip()
    return typed_number(text.removesuffix("%"), field) / (100 if text.endswith("%") else 1)


def positive(value: object, field: str, label: str | None = None) -> float:
    result = number(value, field, label)
    if result <= 0:
        raise InputError(f"{label or mention(field)} must be above 0, not {result:g}.", field=field)
    return result


def integer(value: object, field: str) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(
            f"{mention(field)} must be a whole number, not {quoted(value)}.", field=field
        )
    return int(value)


def whole(value: object, field: str, low: int, high: int) -> int:
    if not low <= (result := integer(value, field)) <= high:
        raise LimitError(
            f"{mention(field)} must be from {low:,} to {high:,}, not {quoted(value)}.", field=field
        )
    return result


def alpha(value: object) -> float:
    result = number(value, "alpha")
    if not limits.MIN_ALPHA <= result < limits.ALPHA_BELOW:
        raise LimitError(
            f"`alpha` must be from {limits.MIN_ALPHA} to below {limits.ALPHA_BELOW}, "
            f"not {result:g}. For 5%, give 0.05.",
            field="alpha",
        )
    return result


def seed(value: object) -> int:
    return whole(value, "seed", 0, limits.MAX_SEED)


def fresh_seed() -> int:
    return int.from_bytes(os.urandom(4))


def choice(value: object, field: str, choices: Collection[_Choice]) -> _Choice:
    for candidate in choices:
        if value == candidate:
            return candidate
    raise InputError(
        f"{mention(field)} cannot be {quoted(value)}.{did_you_mean(str(value), choices)} "
        f"Choose from: {', '.join(choices)}.",
        field=field,
    )


def items(value: object, field: str) -> list[object]:
    """The members of a list, tuple or array; text and mappings are not lists."""
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{mention(field)} must be a list, not {quoted(value)}.", field=field)
    return list(value)


def reason(value: object) -> str | None:
    return remark(value, "reason")


def remark(value: object, field: str) -> str | None:
    """A reason, note or objective on one line, or None if it is blank."""
    if not isinstance(value, str | None):
        raise InputError(f"{mention(field)} must be text, not {quoted(value)}.", field=field)
    text = tidy(value or "")
    if len(text) > limits.MAX_REASON_LENGTH or not is_printable(text):
        raise InputError(
            f"{mention(field)} must be printable text of at most {limits.MAX_REASON_LENGTH:,} "
            "characters.",
            field=field,
        )
    return text or None


def keywords(given: Iterable[str], known: Collection[str]) -> None:
    for key in given:
        if key not in known:
            raise InputError(
                f"There is no setting {quoted(key)} here.{did_you_mean(key, known)}", field=key
            )
