"""Every error that stagesvc raises on purpose. A message names the cause and the remedy.

StagesvcError
├── InputError             the request itself is wrong
│   ├── FileError          a file cannot be read, or can be read in two ways
│   ├── LimitError         past a documented limit
│   │   └── TooLargeError  a file or request body past the size limit
│   └── NotFoundError      no such experiment, observation or token
├── ConflictError          a sound request that the stored state forbids
├── AccuracyError          a figure cannot be computed to the promised accuracy
├── AuthenticationError    no valid token
├── ForbiddenError         the token's role, or the request's origin, does not allow it
└── StorageError           the database cannot be used
    └── UnavailableError   the database or server is out of reach; trying again may work
"""

import re
from typing import ClassVar


class StagesvcError(Exception):
    """The root of the tree. `field` names the input at fault, where there is one."""

    code: ClassVar[str] = "error"
    http_status: ClassVar[int] = 500

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.field = field


class InputError(StagesvcError, ValueError):
    code = "invalid_input"
    http_status = 422


class FileError(InputError):
    code = "unreadable_file"


class LimitError(InputError):
    code = "past_limit"


class TooLargeError(LimitError):
    code = "too_large"
    http_status = 413


class NotFoundError(InputError):
    code = "not_found"
    http_status = 404


class ConflictError(StagesvcError):
    code = "conflict"
    http_status = 409


class AccuracyError(StagesvcError):
    code = "accuracy_not_reached"
    http_status = 422


class AuthenticationError(StagesvcError):
    code = "unauthenticated"
    http_status = 401


class ForbiddenError(StagesvcError):
    code = "forbidden"
    http_status = 403


class StorageError(StagesvcError):
    code = "storage"


class UnavailableError(StorageError):
    code = "unavailable"
    http_status = 503


def of_the_machine(error: MemoryError | OSError) -> StorageError:
    """For a lack of memory or room, which can strike anywhere."""
    if isinstance(error, MemoryError):
        return StorageError("There is not enough memory for this. Allow more, or ask for less.")
    return StorageError(
        f"The system refused: {error.strerror or error}. Check the permissions, and that the "
        "disk has room, also for temporary files; TMPDIR chooses their folder."
    )


# Greedy up to the last @, since people paste passwords with an unescaped @ or / in them.
_IN_AUTHORITY = re.compile(r"^([^/]*/+[^:/]*:).*@", re.DOTALL)
_IN_QUERY = re.compile(r"(password\s*=\s*)[^&]*", re.IGNORECASE)


def redact(url: str) -> str:
    return _IN_AUTHORITY.sub(r"\1***@", _IN_QUERY.sub(r"\1***", url))
