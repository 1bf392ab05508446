"""What a change has to say, carried across its redirect in a cookie that the next page clears."""

import base64
from dataclasses import dataclass, replace

from starlette.requests import Request
from starlette.responses import Response

from stagesvc import documents
from stagesvc.web import sessions

_COOKIE = "stagesvc_notice"
_MOST_BYTES = 2_000
_LEFT_OUT = "There were more warnings than fit here."


@dataclass(frozen=True)
class Notice:
    message: str
    warnings: tuple[str, ...] = ()
    check: tuple[int, int] | None = None
    """The first and last id of the observations that the warnings are about."""
    needs_attention: bool = False


def leave(request: Request, response: Response, notice: Notice, room: int) -> None:
    """Shortened until the cookie takes no more than `room` bytes."""
    kept = notice.warnings
    while len(packed := _pack(notice)) > min(room, _MOST_BYTES) and len(notice.message) > 2:
        if kept:
            kept = kept[:-1]
            notice = replace(notice, warnings=(*kept, _LEFT_OUT))
        else:
            notice = replace(notice, message=f"{notice.message[: len(notice.message) // 2]}…")
    sessions.set_cookie(request, response, _COOKIE, packed)


def waiting(request: Request) -> Notice | None:
    try:
        return documents.decode(base64.urlsafe_b64decode(request.cookies[_COOKIE] + "=="), Notice)
    except (KeyError, ValueError):
        return None


def clear(response: Response) -> None:
    response.delete_cookie(_COOKIE)


def _pack(notice: Notice) -> str:
    return base64.urlsafe_b64encode(documents.encode(notice).encode()).decode().rstrip("=")
