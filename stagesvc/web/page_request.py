"""One request to a page: who is asking, what they sent, and the ways to answer."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, Self, TypeVar, runtime_checkable

from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from stagesvc import errors
from stagesvc.common import checks
from stagesvc.common.names import quoted
from stagesvc.common.settings import declared, mention
from stagesvc.common.typed_settings import FORM_SEPARATORS, from_text
from stagesvc.documents import fingerprint
from stagesvc.errors import InputError, StagesvcError
from stagesvc.experiments.access import Identity
from stagesvc.experiments.local import LocalService
from stagesvc.experiments.results import Role
from stagesvc.web import notices, sessions
from stagesvc.web.notices import Notice
from stagesvc.web.templating import render

_Result = TypeVar("_Result")

# nginx answers 502 if all the headers pass 4,096 bytes, and by then the change has been made.
_ROOM_IN_HEADERS = 2_800
_LONGEST_ADDRESS = 2_500

LOGGED_ERROR = "stagesvc.error"
"""Where in a request's scope the server looks for the cause of a failure, to log it."""
REFUSALS = (errors.InputError, errors.ConflictError, errors.AccuracyError, errors.UnavailableError)
"""The errors after which a form is shown again, as it was typed."""


@runtime_checkable
class _HasWorkers(Protocol):
    def in_worker(self, job: Callable[[LocalService], _Result]) -> _Result: ...


@dataclass(frozen=True)
class Upload:
    content: bytes
    filename: str | None


@dataclass(frozen=True)
class PageRequest:
    request: Request
    service: LocalService
    identity: Identity | None = None
    """None until signed in."""
    form: Mapping[str, str] = field(default_factory=dict)
    """The fields of a POST, or the query of a GET."""
    upload: Upload | None = None
    own_name: str | None = None
    """What the person calls themselves, on a server without tokens."""
    error: StagesvcError | None = None
    """Why the request was refused, for the page to say."""

    @property
    def name(self) -> str:
        """Of the experiment in the address."""
        return str(self.request.path_params["name"])

    @property
    def is_post(self) -> bool:
        return self.request.method == "POST"

    @property
    def needs_name(self) -> bool:
        return self.identity is not None and not self.identity.has_token and not self.own_name

    @property
    def writer(self) -> LocalService:
        """The service, for a change. A form that asked for the person's name must have it."""
        if self.needs_name and "your_name" in self.form:
            raise InputError(
                "Give your name. The history records who made each change.", field="your_name"
            )
        return self.service

    def declared_as(self, name: str | None) -> Self:
        if not (name and self.needs_name):
            return self
        service = self.service.acting_as(f"{name} (self-declared)")
        return replace(self, service=service, own_name=name)

    def refused(self, error: StagesvcError) -> Self:
        return replace(self, error=error)

    def may(self, role: Role) -> bool:
        return self.identity is not None and self.identity.may(role)

    def text(self, name: str) -> str | None:
        return self.form.get(name, "").strip() or None

    def number(self, name: str) -> float | None:
        return None if (text := self.text(name)) is None else checks.typed_number(text, name)

    def whole(self, name: str) -> int | None:
        try:
            return None if (text := self.text(name)) is None else int(text)
        except ValueError:
            raise InputError(
                f"{mention(name)} must be a whole number, not {quoted(text)}.", field=name
            ) from None

    def settings(self, keywords: type) -> dict[str, Any]:
        """Those of a TypedDict's settings that the form has filled in."""
        return {
            name: from_text(name, setting, text, FORM_SEPARATORS)
            for name, setting in declared(keywords).items()
            if (text := self.text(name)) is not None
        }

    def key_for(self, *content: object) -> str | None:
        """The idempotency key of this form with this content.

        The same form sent twice is one write. After Back, other content is another write.
        """
        key = self.text("key")
        return key and fingerprint(key, self.name if self.request.path_params else "", *content)

    def compute(
        self, job: Callable[[LocalService], _Result], service: LocalService | None = None
    ) -> _Result:
        """Long work, in a worker process if the service has them. The job must pickle."""
        service = service or self.service
        return service.in_worker(job) if isinstance(service, _HasWorkers) else job(service)

    def show(self, template: str, /, **context: object) -> Response:
        """The page's notice is the one in the context, or else the one that is waiting."""
        if error := self.error:
            self.request.scope.setdefault(LOGGED_ERROR, error)
        notice = context.pop("notice", None)
        waiting = None if error or notice else notices.waiting(self.request)
        page = render(
            f"{template}.html",
            visit=self,
            form=self.form,
            error=error,
            notice=notice or waiting,
            proof=sessions.form_proof(self.request),
            # A refused form keeps its key: the write may have got through before a connection fell.
            key=(self.text("key") if error and self.is_post else None) or secrets.token_hex(16),
            **context,
        )
        response = HTMLResponse(page, 200 if error is None else error.http_status)
        if waiting:
            notices.clear(response)
        return response

    def go_to(self, path: str, notice: Notice | None = None) -> Response:
        """An address that is too long loses the last parts of its query."""
        while len(path) > _LONGEST_ADDRESS and "?" in path:
            path = path[: max(path.rfind("&"), path.rfind("?"))]
        response = RedirectResponse(path, 303)
        if notice:
            notices.leave(self.request, response, notice, _ROOM_IN_HEADERS - len(path))
        return response


Answer = Callable[[PageRequest], Response]


@dataclass(frozen=True)
class Page:
    path: str
    answer: Answer
    role: Role | None
    """None for a page that is open before signing in."""
    method: Literal["GET", "POST"] = "GET"


def form_page(
    path: str, show: Answer, submit: Answer, role: Role, *, seen_by: Role | None = None
) -> tuple[Page, Page]:
    """A page and its form. If what is sent is refused, the page is shown again and says why."""

    def attempt(visit: PageRequest) -> Response:
        try:
            return submit(visit)
        except REFUSALS as refusal:
            return show(visit.refused(refusal))

    return Page(path, show, seen_by or role), Page(path, attempt, role, "POST")
