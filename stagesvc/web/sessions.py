"""What a browser keeps between pages. The server keeps nothing, so any number of servers work.

One cookie holds the token itself, which makes revoking a token end its sessions at once. Another
holds a random number; a form proves where it came from by a digest of the two.
"""

import hmac
import re
import secrets

from starlette.requests import Request
from starlette.responses import Response

from stagesvc.errors import ForbiddenError

_TOKEN_COOKIE = "stagesvc_token"
_BROWSER_COOKIE = "stagesvc_browser"
_LOCAL_PATH = re.compile(r"/(?![/\\])[!-\[\]-~]*")


def secret_of(request: Request) -> str | None:
    """The signed-in browser's token."""
    return request.cookies.get(_TOKEN_COOKIE) or None


def sign_in(request: Request, response: Response, secret: str) -> None:
    set_cookie(request, response, _TOKEN_COOKIE, secret)


def sign_out(request: Request, response: Response) -> None:
    response.delete_cookie(_TOKEN_COOKIE, httponly=True, secure=_is_secure(request))


def form_proof(request: Request) -> str:
    """The CSRF token of this browser's forms. `remember_browser` must see the response."""
    number = request.cookies.get(_BROWSER_COOKIE) or request.scope.setdefault(
        _BROWSER_COOKIE, secrets.token_hex(16)
    )
    return hmac.new(number.encode(), (secret_of(request) or "").encode(), "sha256").hexdigest()


def remember_browser(request: Request, response: Response) -> None:
    if number := request.scope.get(_BROWSER_COOKIE):
        set_cookie(request, response, _BROWSER_COOKIE, number)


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


def _is_secure(request: Request) -> bool:
    # Believing the header from anyone is safe, because it can only make the cookie stricter.
    forwarded = request.headers.get("x-forwarded-proto", "")
    return request.url.scheme == "https" or forwarded.lower().startswith("https")
