"""Observations as callers give them to `record` and `log`, and name them to amend, checked."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from stagesvc.common import checks, limits
from stagesvc.common.names import clean_name, is_printable, quoted, tidy
from stagesvc.errors import InputError, LimitError
from stagesvc.files.frames import is_frame

_OWN_KEYS = ("group", "value", "sample", "details")


class NewObservation(NamedTuple):
    """An observation on its way in, before it has an id."""

    group: str
    value: float
    sample: str | None = None
    details: Mapping[str, str] | None = None

    def as_given(self) -> tuple[object, ...]:
        """For a request's digest, which for a plain pair must stay what stored keys have."""
        return self if self.sample or self.details else self[:2]


def flat(values: Iterable[object]) -> Iterator[object]:
    """Numbers given one by one, or in lists, arrays or Series."""
    for value in values:
        if is_frame(value):  # going through it would give its columns' labels
            raise InputError("Give one column of the frame, or use `record()`.", field="values")
        if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
            yield from value
        else:
            yield value


def checked(observation: object) -> NewObservation:
    """From a (group, value) pair or a mapping, whose other keys are details."""
    match observation:
        case {"group": str() | numbers.Integral() as group, "value": value, **rest}:
            details = rest.get("details") or {}
            if not isinstance(details, Mapping):
                raise InputError(
                    f"`details` must map names to text, not {quoted(details)}.", field="details"
                )
            others = {str(key): each for key, each in rest.items() if key not in _OWN_KEYS}
            sample, kept = labels(rest.get("sample"), {**others, **details})
        case (str() | numbers.Integral() as group, value):
            sample, kept = None, None
        case _:
            raise InputError(
                f"An observation is a group's name and a value, not {quoted(observation)}.",
                field="observations",
            )
    return NewObservation(str(group), checks.number(value, "value", "A value"), sample, kept)


def labels(
    sample: object, details: Mapping[str, object]
) -> tuple[str | None, dict[str, str] | None]:
    """A sample's id and an observation's details, fit to store."""
    if isinstance(sample, numbers.Integral):
        sample = str(sample)
    texts = {
        clean_name(str(key), "A detail's name", "details"): text
        for key, each in details.items()
        if each is not None and (text := tidy(str(each)))
    }
    if len(texts) > limits.MAX_DETAILS or not all(
        len(text) <= limits.MAX_DETAIL_LENGTH and is_printable(text) for text in texts.values()
    ):
        raise LimitError(
            f"An observation can have {limits.MAX_DETAILS} details, each of at most "
            f"{limits.MAX_DETAIL_LENGTH} printable characters. Give fewer, or shorter ones.",
            field="details",
        )
    is_blank = sample is None or (isinstance(sample, str) and not sample.strip())
    return None if is_blank else clean_name(sample, "A sample's id", "sample"), texts or None


def observation_id(id: object) -> int:
    if isinstance(id, numbers.Integral) and 0 < int(id) <= limits.MAX_ID:
        return int(id)
    raise InputError(
        f"{quoted(id)} is not an observation's id. `stagesvc observations` lists them.", field="id"
    )


def required_reason(reason: object) -> str:
    if (text := checks.reason(reason)) is None:
        raise InputError("Say why with `reason`; it goes into the history.", field="reason")
    return text
