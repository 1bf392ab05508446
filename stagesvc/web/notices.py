"""What a change has to say, carried across its redirect in a cookie that the next page clears."""

import base64
from dataclasses import dataclass, replace

from starlette.requests import Request
from starlette.responses import Response

from stagesvc import documents
from stagesvc.web import sessions

_COOKIE = "stagesvc_notice"
_MOST_BYTES = 3_800  # browsers drop a cookie past 4,096 without a word
_LONGEST_MESSAGE = 600
_LEFT_OUT = "There were more warnings than fit here. Check the new values."


@dataclass(frozen=True)
class Notice:
    message: str
    warnings: tuple[str, ...] = ()
    check: str | None = None
    """The path of the page on which to put right what the warnings are about."""
    needs_attention: bool = False


def leave(request: Request, response: Response, notice: Notice) -> None:
    kept = notice.warnings
    notice = replace(notice, message=notice.message[:_LONGEST_MESSAGE])
    while len(packed := _pack(notice)) > _MOST_BYTES and (kept or notice.check):
        check = notice.check if kept else None
        kept = kept[:-1]
        notice = replace(notice, warnings=(*kept, _LEFT_OUT), check=check)
    sessions.set_cookie(request, response, _COOKIE, packed)


def waiting(request: Request) -> Notice | None:
    try:
        packed = base64.urlsafe_b64decode(request.cookies[_COOKIE] + "==")
        notice = documents.decode(packed, Notice)
    except (KeyError, ValueError):
        return None
    return replace(notice, check=notice.check and sessions.local_path(notice.check))


def clear(response: Response) -> None:
    response.delete_cookie(_COOKIE)


def _pack(notice: Notice) -> str:
    return base64.urlsafe_b64encode(documents.encode(notice).encode()).decode().rstrip("=")
