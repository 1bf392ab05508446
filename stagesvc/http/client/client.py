"""The service on a server. It loads no web framework, database library or numpy."""

import numbers
from collections.abc import Mapping, Sequence
from typing import TypeVar
from urllib.parse import quote

import httpx

from stagesvc import checks, documents, limits
from stagesvc.companions.results import Anom, Comparison, Description, TestResult
from stagesvc.errors import StagesvcError
from stagesvc.experiments.archive import Archive
from stagesvc.experiments.calculator import Subject
from stagesvc.experiments.interface import DEFAULT_PAGE, Service
from stagesvc.experiments.new_observations import NewObservation
from stagesvc.experiments.results import (
    AmendmentReceipt,
    Deletion,
    ExperimentPage,
    HistoryPage,
    ImportReceipt,
    NewToken,
    ObservationPage,
    Outlook,
    Receipt,
    Role,
    RunSheet,
    Status,
    Token,
    Verification,
)
from stagesvc.http.client.channel import Change, Channel, Message
from stagesvc.http.protocol import RESTORE_PATH, CriticalValues, TokenList
from stagesvc.names import fits_a_url, is_printable, tidy
from stagesvc.progress import Progress
from stagesvc.stats.design import TableRow
from stagesvc.stats.forecasts import Simulation
from stagesvc.stats.question import AnyDecision, AnyPlan, Request
from stagesvc.version import __version__

_Answer = TypeVar("_Answer")
_FILE = "application/octet-stream"


class Client(Service):
    """Thread-safe. `timeout` is the seconds to wait for each answer; `progress` is never called."""

    def __init__(
        self,
        url: str,
        *,
        token: str | None = None,
        timeout: float | None = None,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        self._channel = Channel(url, token, timeout, transport)

    def close(self) -> None:
        self._channel.close()

    def list(
        self,
        *,
        after: int = 0,
        limit: int = DEFAULT_PAGE,
        search: str | None = None,
        archived: bool = False,
    ) -> ExperimentPage:
        query = {"search": search, "archived": archived or None}
        return self._get(ExperimentPage, "/experiments", _whole(after=after, limit=limit) | query)

    def note(self, name: str, text: str, *, idempotency_key: str | None = None) -> Status:
        change = Change.keyed("history", idempotency_key)
        return self._post(Status, self._path(name, "notes"), {"text": text}, change)

    def rename(self, name: str, new_name: str, *, idempotency_key: str | None = None) -> Status:
        change = Change.keyed("list", idempotency_key)
        return self._post(Status, self._path(name, "name"), {"new_name": new_name}, change)

    def archive(
        self, name: str, *, undo: bool = False, idempotency_key: str | None = None
    ) -> Status:
        change = Change.keyed("list", idempotency_key)
        return self._post(Status, self._path(name, "archive"), {"undo": undo}, change)

    def delete(
        self, name: str, *, yes: bool = False, idempotency_key: str | None = None
    ) -> Deletion:
        change = Change.keyed("list", idempotency_key)
        return self._post(Deletion, self._path(name, "deletion"), {"yes": yes}, change)

    def deletions(self) -> tuple[Deletion, ...]:
        return self._get(tuple[Deletion, ...], "/deletions")

    def _confirm(self, name: str, id: int, reason: str | None, key: str | None) -> AmendmentReceipt:
        body, change = {"id": id, "reason": reason}, Change.keyed("history", key)
        return self._post(AmendmentReceipt, self._path(name, "confirmations"), body, change)

    def status(self, name: str, *, budget: int | None = None) -> Status:
        query = {} if budget is None else _whole(budget=budget)
        return self._get(Status, self._path(name), query, computes=bool(query))

    def observations(
        self, name: str, *, after: int = 0, limit: int = DEFAULT_PAGE
    ) -> ObservationPage:
        path = self._path(name, "observations")
        return self._get(ObservationPage, path, _whole(after=after, limit=limit))

    def history(self, name: str, *, after: int = 0, limit: int = DEFAULT_PAGE) -> HistoryPage:
        return self._get(HistoryPage, self._path(name, "history"), _whole(after=after, limit=limit))

    def outlook(self, name: str) -> Outlook:
        return self._get(Outlook, self._path(name, "outlook"), computes=True)

    def finalize(
        self,
        name: str,
        *,
        cut_short: bool = False,
        reason: str | None = None,
        idempotency_key: str | None = None,
    ) -> AnyDecision:
        body = {"cut_short": bool(cut_short), "reason": checks.reason(reason)}
        change = Change.keyed("status", idempotency_key)
        return self._post(AnyDecision, self._path(name, "decision"), body, change, computes=True)

    def decision(self, name: str) -> AnyDecision:
        return self._get(AnyDecision, self._path(name, "decision"))

    def verify(self, name: str) -> Verification:
        return self._get(Verification, self._path(name, "verification"), computes=True)

    def add_token(self, name: str, role: Role) -> NewToken:
        # A server keeps no secret, so it could not give the first answer a second time.
        once = Change("token list", key=None)
        return self._post(NewToken, "/tokens", {"name": name, "role": role}, once)

    def tokens(self) -> tuple[Token, ...]:
        return self._get(TokenList, "/tokens").tokens

    def revoke_token(self, name: str) -> Token:
        return self._post(Token, "/revocations", {"name": name}, Change.keyed("token list"))

    def _create(self, name: str, request: Request, key: str | None, progress: Progress) -> Status:
        body = {"name": name, **request}
        return self._post(Status, "/experiments", body, Change.keyed("list", key), computes=True)

    def _record(
        self, name: str, observations: Sequence[NewObservation], key: str | None
    ) -> Receipt:
        body = {
            "observations": [dict(zip(o._fields, o.as_given(), strict=False)) for o in observations]
        }
        path = self._path(name, "observations")
        return self._post(Receipt, path, body, Change.keyed("history", key))

    def _import_file(
        self, name: str, content: bytes, request: Request, key: str | None, progress: Progress
    ) -> ImportReceipt:
        change = None if request["dry_run"] else Change.keyed("history", key)
        path = self._path(name, "imports")
        message = Message("POST", path, request, content, _FILE, change, computes=True)
        return self._ask(ImportReceipt, message)

    def _amend(
        self, name: str, id: int, value: float | None, reason: str, key: str | None
    ) -> AmendmentReceipt:
        body = {"id": id, "reason": reason} | ({} if value is None else {"value": value})
        path = self._path(name, "voids" if value is None else "corrections")
        return self._post(AmendmentReceipt, path, body, Change.keyed("history", key))

    def _sheet(self, name: str, seed: int | None) -> RunSheet:
        return self._get(RunSheet, self._path(name, "sheet"), {"seed": seed}, computes=True)

    def _export(self, name: str) -> Archive:
        return self._get(Archive, self._path(name, "export"), computes=True)

    def _restore(self, content: bytes, name: str | None, key: str | None) -> Status:
        change = Change.keyed("list", key)
        query = {"name": name}
        message = Message("POST", RESTORE_PATH, query, content, _FILE, change, computes=True)
        return self._ask(Status, message)

    def _report(self, name: str) -> str:
        message = Message("GET", self._path(name, "report"), computes=True)
        return self._channel.send(message).decode()

    def _plan(self, request: Request, progress: Progress) -> AnyPlan:
        return self._post(AnyPlan, "/plans", request, computes=True)

    def _simulate(self, request: Request, progress: Progress) -> Simulation:
        return self._post(Simulation, "/simulations", request, computes=True)

    def _table(self, request: Request, progress: Progress) -> tuple[TableRow, ...]:
        return self._post(CriticalValues, "/tables", request, computes=True).rows

    def _describe(self, subject: Subject) -> Description:
        return self._post(Description, "/descriptions", _about(subject, {}), computes=True)

    def _analyze(
        self, subject: Subject, request: Request, progress: Progress
    ) -> TestResult | AnyDecision:
        if request.get("test") == "single-stage":
            return self._post(AnyDecision, "/analyses", _about(subject, request), computes=True)
        return self._post(TestResult, "/analyses", _about(subject, request), computes=True)

    def _compare(self, subject: Subject, request: Request, progress: Progress) -> Comparison:
        return self._post(Comparison, "/comparisons", _about(subject, request), computes=True)

    def _anom(self, subject: Subject, request: Request, progress: Progress) -> Anom:
        return self._post(Anom, "/anom", _about(subject, request), computes=True)

    def _path(self, name: str, *rest: str) -> str:
        name = tidy(str(name))
        if not (len(name) <= limits.MAX_NAME_LENGTH and is_printable(name) and fits_a_url(name)):
            # No experiment has such a name, and in a path it could lead to another one. Asked
            # in a body, the server raises its own NotFoundError, with the nearest name.
            self._describe(Subject(experiment=name))
        return "/".join(["/experiments", quote(name, safe=""), *rest])

    def _get(
        self,
        kind: type[_Answer],
        path: str,
        query: Mapping[str, object] | None = None,
        *,
        computes: bool = False,
    ) -> _Answer:
        return self._ask(kind, Message("GET", path, query or {}, computes=computes))

    def _post(
        self,
        kind: type[_Answer],
        path: str,
        body: Mapping[str, object],
        change: Change | None = None,
        *,
        computes: bool = False,
    ) -> _Answer:
        content = documents.encode_request(body)
        message = Message("POST", path, content=content, change=change, computes=computes)
        return self._ask(kind, message)

    def _ask(self, kind: type[_Answer], message: Message) -> _Answer:
        content = self._channel.send(message)
        try:
            return documents.decode(content, kind)
        except documents.DocumentError as error:
            raise StagesvcError(
                f"The server {self._channel.label} carried out the request, but stagesvc "
                f"{__version__} cannot read its answer ({error}). Use the server's version."
            ) from error


def _about(subject: Subject, request: Request) -> Request:
    return {"data": subject.data, "experiment": subject.experiment, **request}


def _whole(**given: object) -> dict[str, object]:
    """A query string would lose the difference between 1, "1" and True, so that is checked here."""
    for field, value in given.items():
        if isinstance(value, bool) or not isinstance(value, numbers.Integral):
            checks.whole(value, field, 0, 0)
    return given
