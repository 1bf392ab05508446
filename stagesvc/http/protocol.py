"""What the server and the client agree on: addresses, headers, and errors as problem documents."""

import ipaddress
from dataclasses import dataclass
from http import HTTPStatus

from stagesvc import errors
from stagesvc.common import limits
from stagesvc.errors import StagesvcError
from stagesvc.files.disk import check_size

API = "/api/v1"
RESTORE_PATH = "/restorations"
JSON = "application/json"
FILE = "application/octet-stream"
PROBLEM_JSON = "application/problem+json"
KEY_HEADER = "Idempotency-Key"
VERSION_HEADER = "Stagesvc-Version"
"""On every answer of the API, so that a client can tell it from another program's."""

QUEUE_SECONDS = 30
COMPUTE_SECONDS = 300

_BY_CODE = {
    kind.code: kind
    for kind in vars(errors).values()
    if isinstance(kind, type) and issubclass(kind, StagesvcError)
}


@dataclass(frozen=True, kw_only=True)
class Problem:
    """An error, in the form of RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    """The cause and the remedy."""
    code: str
    """The kind of error, for programs."""
    field: str | None = None
    """The input at fault, where there is one."""


def problem_of(error: StagesvcError, status: int | None = None) -> Problem:
    status = status or error.http_status
    return Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=error.message,
        code=error.code,
        field=error.field,
    )


def error_of(problem: Problem) -> StagesvcError:
    return _BY_CODE.get(problem.code, StagesvcError)(problem.detail, field=problem.field)


def check_body_size(size: int, path: str) -> None:
    if size > limits.MAX_FILE_BYTES and path == API + RESTORE_PATH:
        raise errors.TooLargeError(
            f"The export is larger than the limit of {limits.MAX_FILE_BYTES >> 20} MB for a "
            "request. Restore it directly into the server's database."
        )
    check_size(size, subject="The request is")


def is_loopback(host: str) -> bool:
    """By the name alone: what DNS says of any other name is in a stranger's hands."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
