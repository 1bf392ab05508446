"""What a browser keeps between pages. The server keeps nothing, so any number of servers work.

One cookie holds the token itself, which makes revoking a token end its sessions at once. Another
holds a random number; a form proves where it came from by a digest of the two. On a server without
tokens, a third holds the name that the person gave.
"""

import hmac
import re
import secrets
from urllib.parse import quote, unquote

from starlette.requests import Request
from starlette.responses import Response

from stagesvc.common.names import tidy
from stagesvc.errors import ForbiddenError

LONGEST_NAME = 40

_TOKEN_COOKIE = "stagesvc_token"
_BROWSER_COOKIE = "stagesvc_browser"
_NAME_COOKIE = "stagesvc_name"
_LOCAL_PATH = re.compile(r"/(?![/\\])[!-\[\]-~]*")


def secret_of(request: Request) -> str | None:
    """The signed-in browser's token."""
    return request.cookies.get(_TOKEN_COOKIE) or None


def sign_in(request: Request, response: Response, secret: str) -> None:
    set_cookie(request, response, _TOKEN_COOKIE, secret)


def sign_out(request: Request, response: Response) -> None:
    for cookie in (_TOKEN_COOKIE, _NAME_COOKIE):
        response.delete_cookie(cookie, httponly=True, secure=_is_secure(request))


def declared_name(request: Request) -> str | None:
    return _as_name(unquote(request.cookies.get(_NAME_COOKIE, "")))


def declare_name(request: Request, typed: str | None) -> str | None:
    """The name as it will be recorded. `send_new_cookies` must see the response."""
    if name := _as_name(typed or ""):
        request.scope[_NAME_COOKIE] = quote(name, safe="")
    return name


def form_proof(request: Request) -> str:
    """The CSRF token of this browser's forms. `send_new_cookies` must see the response."""
    number = request.cookies.get(_BROWSER_COOKIE) or request.scope.setdefault(
        _BROWSER_COOKIE, secrets.token_hex(16)
    )
    return hmac.new(number.encode(), (secret_of(request) or "").encode(), "sha256").hexdigest()


def send_new_cookies(request: Request, response: Response) -> None:
    for cookie in (_BROWSER_COOKIE, _NAME_COOKIE):
        if value := request.scope.get(cookie):
            set_cookie(request, response, cookie, value)


def is_from_another_site(request: Request) -> bool:
    return request.headers.get("sec-fetch-site") not in (None, "same-origin", "none")


def check_proof(request: Request, proof: str) -> None:
    expected = form_proof(request)
    if is_from_another_site(request) or not hmac.compare_digest(proof.encode(), expected.encode()):
        raise ForbiddenError(
            "This form is out of date or did not come from this server's pages, so nothing was "
            "changed. Open the page again and repeat it. The pages need cookies."
        )


def local_path(target: str) -> str:
    """Where to go after signing in: a path on this server, or else its first page."""
    return target if _LOCAL_PATH.fullmatch(target) else "/"


def set_cookie(request: Request, response: Response, name: str, value: str) -> None:
    response.set_cookie(name, value, httponly=True, samesite="lax", secure=_is_secure(request))


def _as_name(text: str) -> str | None:
    return tidy("".join(filter(str.isprintable, tidy(text)))[:LONGEST_NAME]) or None


def _is_secure(request: Request) -> bool:
    # Believing the header from anyone is safe, because it can only make the cookie stricter.
    forwarded = request.headers.get("x-forwarded-proto", "")
    return request.url.scheme == "https" or forwarded.lower().startswith("https")
