"""Keeping the passwords in URLs out of everything that is printed."""

import re

# Greedy up to the last @, since people paste passwords with an unescaped @ or / in them.
_IN_AUTHORITY = re.compile(r"^([^/]*/+[^:/]*:).*@", re.DOTALL)
_IN_QUERY = re.compile(r"(password\s*=\s*)[^&]*", re.IGNORECASE)


def redact(url: str) -> str:
    return _IN_AUTHORITY.sub(r"\1***@", _IN_QUERY.sub(r"\1***", url))
