"""Keeping text as text in CSV files and workbooks, and getting it back."""

import re

_MONTH = (
    "(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    "|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_ALTERED = re.compile(
    rf"""\s*[=+\-@＝＋－＠].* | [\t\r].*                # formulas
    | [$€£(.,]*\d[\d\s.,:/\-]*(?:e[+-]?\d+|[%$€£)]|[ap]m)?  # numbers, dates and times
    | {_MONTH}[\s/\-]?\d+ | \d+[\s/\-]?{_MONTH}(?:[\s/\-]?\d+)?
    | true | false""",
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
_SHOWN_AS_TYPED = re.compile(r"(?:0|[1-9][0-9]{0,6})(?:\.[0-9]{0,3}[1-9])?")
_XML_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_XML_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")


def guard(text: str) -> str:
    """With an apostrophe in front if a spreadsheet would run it or turn it into something else."""
    return "'" + text if _needs_guard(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _needs_guard(text) else text


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    return bool(_ALTERED.fullmatch(bare)) and not _SHOWN_AS_TYPED.fullmatch(bare)


def escape_xml(text: str) -> str:
    """Workbooks write a character that XML forbids as _xHHHH_."""
    return _XML_UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape_xml(text: str) -> str:
    return _XML_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text
