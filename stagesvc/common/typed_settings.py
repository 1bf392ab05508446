"""A setting's value from the text that a person types, in a shell or in a form.

The setting's type says how to read the text. The service checks the value afterwards.
"""

import re
from collections.abc import Mapping, Sequence
from typing import get_args

from stagesvc.common import checks
from stagesvc.common.names import quoted
from stagesvc.common.settings import Setting, mention
from stagesvc.errors import InputError, LimitError

_LONGEST_COUNT = 20
_EXAMPLES = {str: "temp=low,high", float: "temp=0.2,0.6"}
_COMMAS = re.compile(",")
# In a form, a comma with no space after it could be a decimal comma: it is left in, to be refused.
FORM_SEPARATORS = re.compile(r"[,;]?\s+|;")


def from_text(name: str, setting: Setting, text: str, between: re.Pattern[str] = _COMMAS) -> object:
    """`between` is what separates the numbers of a list."""
    types, member = setting.types, setting.members(Sequence)
    if str in types or setting.choices or setting.is_file:
        return text
    if setting.members(Mapping):
        return from_assignments(name, setting, text.splitlines(), between)
    if member is str:
        is_count = int in types and text.strip().isdecimal() and len(text) < _LONGEST_COUNT
        return int(text) if is_count else names_in(text)
    if member is not None:
        return _list_of(member, name, text, between)
    if int in types:
        try:
            return int(text)
        except ValueError:
            raise InputError(
                f"{mention(name)} must be a whole number, not {quoted(text)}.", field=name
            ) from None
    return checks.typed_number(text, name) if float in types else bool(text)


def from_assignments(
    name: str, setting: Setting, lines: Sequence[str], between: re.Pattern[str] = _COMMAS
) -> dict[str, object]:
    """A mapping from lines such as "temp=low,high"."""
    (member,) = get_args(setting.members(Mapping))
    found: dict[str, object] = {}
    for line in filter(str.strip, lines):
        key, equals, text = (part.strip() for part in line.partition("="))
        if not equals:
            raise InputError(
                f"{quoted(line)} has no '='. Write it like {_EXAMPLES[member]}.",
                field=name,
            )
        if key in found:
            raise InputError(f"{quoted(key)} is given twice. Keep one.", field=name)
        found[key] = names_in(text) if member is str else _list_of(member, name, text, between)
    return found


def names_in(text: str) -> list[str]:
    """One a line, or on a single line with tabs or commas between them."""
    if len(lines := text.splitlines()) > 1:
        return [line.strip() for line in lines if line.strip()]
    return [part.strip() for part in text.split("\t" if "\t" in text else ",")]


def _list_of(member: type, name: str, text: str, between: re.Pattern[str]) -> list[float]:
    try:
        numbers = [checks.typed_number(part, name) for part in between.split(text.strip())]
    except InputError as error:
        if isinstance(error, LimitError) or between is not _COMMAS:
            raise
        raise InputError(
            f"{mention(name)} takes finite numbers with commas between them, such as 1.5,2, "
            f"not {quoted(text)}.",
            field=name,
        ) from error
    # A fraction stays as it is, for the service to refuse.
    return [int(each) if member is int and each.is_integer() else each for each in numbers]
