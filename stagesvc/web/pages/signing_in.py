"""Signing in with a token, and signing out."""

from dataclasses import replace
from urllib.parse import quote

from starlette.responses import Response

from stagesvc.errors import AuthenticationError
from stagesvc.web import sessions
from stagesvc.web.page_request import Page, PageRequest


def ask_for_token(visit: PageRequest, error: AuthenticationError) -> Response:
    """In place of the page that was asked for, which follows once the token is given."""
    scope = visit.request.scope
    query = scope["query_string"].decode("latin-1")
    target = quote(scope["path"]) + (f"?{query}" if query else "")
    message = error.message if sessions.secret_of(visit.request) else None
    if visit.is_post:
        message = "You are not signed in, so nothing was saved. Sign in, and then repeat it."
    return _refuse(visit, error, target, message)


def _form(visit: PageRequest) -> Response:
    target = sessions.local_path(visit.text("next") or "/")
    try:
        visit.service.authenticate(sessions.secret_of(visit.request))
    except AuthenticationError:
        return visit.show("site/sign_in", target=target, message=None)
    return visit.go_to(target)


def _sign_in(visit: PageRequest) -> Response:
    target, secret = sessions.local_path(visit.text("next") or "/"), visit.text("token")
    try:
        identity = visit.service.authenticate(secret)
    except AuthenticationError as error:
        return _refuse(visit, error, target, error.message if secret else "Enter your token.")
    response = visit.go_to(target)
    if secret and identity.has_token:
        sessions.sign_in(visit.request, response, secret)
    return response


def _sign_out(visit: PageRequest) -> Response:
    response = visit.go_to("/sign-in")
    sessions.sign_out(visit.request, response)
    return response


def _refuse(
    visit: PageRequest, error: AuthenticationError, target: str, message: str | None
) -> Response:
    # Without the form, so that a token is never sent back.
    response = replace(visit, form={}, error=error).show(
        "site/sign_in", target=target, message=message
    )
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


PAGES = (
    Page("/sign-in", _form, None),
    Page("/sign-in", _sign_in, None, "POST"),
    Page("/sign-out", _sign_out, None, "POST"),
)
