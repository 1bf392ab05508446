"""Names that users give to experiments, groups and factors: checking, matching, suggesting."""

import heapq
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import pairwise

from stagesvc.common.limits import MAX_NAME_LENGTH
from stagesvc.common.settings import literal
from stagesvc.errors import InputError, LimitError, NotFoundError

CELL_SEPARATOR = "/"
EFFECT_SEPARATOR = ":"
ONE_WAY_FACTOR = "group"

# Zero-width spaces and marks of direction. The two joiners are part of some scripts' spelling, so
# they are refused only beside ASCII or at an end.
_INVISIBLE = re.compile(
    r"[\u00ad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff]"
    r"|(?<![^\0-\x7f])[\u200c\u200d]|[\u200c\u200d](?![^\0-\x7f])"
)
_UNPRINTABLE = frozenset({"Cc", "Cs", "Zl", "Zp"})


def tidy(text: str) -> str:
    """Without outer or doubled spaces, and with accents in one Unicode form."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def fold(text: str) -> str:
    """The key under which spellings that differ only in case or spacing are equal."""
    return tidy(text).casefold()


def quoted(value: object, width: int = 60) -> str:
    """A user's input, short and printable, for a message."""
    text = literal(value)
    return text if len(text) <= width else f"{text[: width - 2]}…{text[-1]}"


def is_printable(text: str) -> bool:
    return not any(
        unicodedata.category(letter) in _UNPRINTABLE or letter in "\ufffe\uffff" for letter in text
    )


def clean_name(name: object, what: str, field: str) -> str:
    """A name fit to store. `what` reads like "A group's name"."""
    if not isinstance(name, str):
        raise InputError(f"{what} must be text, not {quoted(name)}.", field=field)
    cleaned = tidy(name)
    if not cleaned:
        raise InputError(f"{what} cannot be empty. Give at least one character.", field=field)
    if len(cleaned) > MAX_NAME_LENGTH:
        raise LimitError(f"{what} can have at most {MAX_NAME_LENGTH} characters.", field=field)
    if not is_printable(cleaned):
        raise InputError(f"{what} has a control character: {quoted(name)}. Remove it.", field=field)
    return cleaned


def refuse_invisible(name: str, what: str, field: str) -> str:
    """For a new name. Such characters make two names look alike, or turn the text around."""
    if found := _INVISIBLE.search(name):
        raise InputError(
            f"{what} has an invisible character, U+{ord(found[0]):04X}: {quoted(name)}. Type it "
            "afresh rather than paste it.",
            field=field,
        )
    return name


def fits_a_url(name: str) -> bool:
    """Whether the name can be one part of a path, and lead nowhere else."""
    return "/" not in name and name not in ("", ".", "..")


def findable_name(name: object) -> str:
    """An experiment's name to look up. One that no experiment can have is refused unasked."""
    text = tidy(str(name))
    if len(text) <= MAX_NAME_LENGTH and is_printable(text) and fits_a_url(text):
        return text
    raise NotFoundError(
        f"There is no experiment {quoted(text)}: a name has 1 to {MAX_NAME_LENGTH} printable "
        "characters, and no '/'. `stagesvc list` shows the names.",
        field="name",
    )


def match(name: str, known: Sequence[str]) -> int | None:
    """Where `name` stands in `known`: as spelt, or else by a spelling that only one name shares.

    Genotypes such as AA, Aa and aa are therefore three groups, while "control" finds "Control".
    """
    cleaned = tidy(name)
    if cleaned in known:
        return known.index(cleaned)
    key = fold(name)
    alike = [index for index, candidate in enumerate(known) if fold(candidate) == key]
    return alike[0] if len(alike) == 1 else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence with a leading space that suggests the nearest name, or nothing."""
    import difflib

    by_key = {fold(candidate): candidate for candidate in known}
    key = fold(name)[:MAX_NAME_LENGTH]
    pairs = set(pairwise(key))
    # difflib is too slow for thousands of names, so it gets those that share most pairs of letters.
    likely = heapq.nlargest(50, by_key, key=lambda each: len(pairs.intersection(pairwise(each))))
    nearest = difflib.get_close_matches(key, likely, n=1, cutoff=0.6)
    return f" Did you mean {quoted(by_key[nearest[0]])}?" if nearest else ""


def listing(parts: Sequence[str], most: int = 8) -> str:
    """ "a, b and c", cut short with a count when there are many."""
    if len(parts) > most:
        return f"{', '.join(parts[:most])} and {len(parts) - most:,} more"
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def named_groups(names: Sequence[str]) -> str:
    return ("group " if len(names) == 1 else "groups ") + listing([quoted(n) for n in names])
