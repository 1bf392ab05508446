"""Results and errors as HTTP responses."""

import json

from starlette.responses import Response

from stagesvc.errors import StagesvcError
from stagesvc.http.protocol import PROBLEM_JSON, VERSION_HEADER, problem_of
from stagesvc.http.server.performing import Download
from stagesvc.version import __version__
from stagesvc.web.downloads import MEDIA_TYPES, disposition

_ALWAYS = {
    VERSION_HEADER: __version__,
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
}
# A report or chart carries its styles and pictures inside it, and runs no script.
_SELF_CONTAINED = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'"
)
_SHOWN_IN_A_BROWSER = ("html", "png", "svg", "pdf")
_BY_STATUS = {
    401: {"WWW-Authenticate": "Bearer"},
    413: {"Connection": "close"},  # or the rest of the body would still be read
    503: {"Retry-After": "1"},
}


def respond(download: Download, status: int = 200) -> Response:
    headers = dict(_ALWAYS)
    if download.format in ("html", "svg"):
        headers["Content-Security-Policy"] = _SELF_CONTAINED
    if download.stem is not None:
        inline = download.format in _SHOWN_IN_A_BROWSER
        headers["Content-Disposition"] = disposition(download.stem, download.format, inline=inline)
    return Response(download.content, status, headers, MEDIA_TYPES[download.format])


def refuse(error: StagesvcError, status: int | None = None) -> Response:
    problem = problem_of(error, status)
    # Unlike documents.encode, this survives half a surrogate pair in an unknown field's name.
    text = json.dumps(vars(problem), ensure_ascii=False, separators=(",", ":")) + "\n"
    headers = _ALWAYS | _BY_STATUS.get(problem.status, {})
    return Response(text.encode(errors="replace"), problem.status, headers, PROBLEM_JSON)
