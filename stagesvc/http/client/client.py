"""The service on a server. It loads no web framework, database library or numpy."""

import abc
import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any
from urllib.parse import quote

import httpx

from stagesvc import documents
from stagesvc.common import checks
from stagesvc.common.names import findable_name
from stagesvc.common.settings import declared
from stagesvc.errors import StagesvcError
from stagesvc.experiments.interface import Service
from stagesvc.experiments.new_observations import NewObservation
from stagesvc.experiments.subjects import Subject
from stagesvc.http.client.channel import Change, Channel, Message
from stagesvc.http.declaration import Operation
from stagesvc.http.operations import BY_METHOD
from stagesvc.http.protocol import FILE, JSON
from stagesvc.version import __version__


def _with_every_operation(client: type["Client"]) -> type["Client"]:
    """Where `Service` reads the caller's files first, it leaves the rest to `_method`."""
    for name, operation in BY_METHOD.items():
        method = f"_{name}" if hasattr(Service, f"_{name}") else name
        if method not in vars(client) and (method != name or name in Service.__abstractmethods__):
            setattr(client, method, _sending(operation, getattr(Service, method)))
    return abc.update_abstractmethods(client)


def _sending(operation: Operation, method: Callable[..., object]) -> Callable[..., object]:
    signature = inspect.signature(method)

    @wraps(method, updated=())  # for help(); updating would make it abstract too
    def send(self: "Client", /, *arguments: object, **keywords: object) -> object:
        given = signature.bind(self, *arguments, **keywords).arguments
        # Defaults stay out, so that an older server is not sent a field that it does not know.
        fields = {k: v for k, v in given.items() if v is not signature.parameters[k].default}
        del fields["self"]
        fields.pop("progress", None)
        fields |= fields.pop("request", {})
        if subject := fields.pop("subject", None):
            fields |= {"data": subject.data, "experiment": subject.experiment}
        key = fields.pop("key", fields.pop("idempotency_key", None))
        return self._ask(operation, fields, key)

    return send


@_with_every_operation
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

    def _finalized(self, name: str) -> Subject:
        return Subject(experiment=name)

    def close(self) -> None:
        self._channel.close()

    def _record(self, name: str, observations: Sequence[NewObservation], key: str | None) -> Any:
        objects = [_present(each._asdict()) for each in observations]
        return self._ask(BY_METHOD["record"], {"name": name, "observations": objects}, key)

    def _amend(self, name: str, id: int, value: float | None, reason: str, key: str | None) -> Any:
        fields = {"name": name, "id": id, "value": value, "reason": reason}
        return self._ask(BY_METHOD["void" if value is None else "correct"], fields, key)

    def _ask(self, operation: Operation, fields: dict[str, Any], key: str | None) -> Any:
        content = self._channel.send(_message(operation, fields, key))
        if not operation.results:
            return content.decode()
        kind, *others = operation.results
        decode = documents.decode_whole if operation.is_stored_document else documents.decode
        try:
            if others and "test" not in documents.decode(content, dict):
                (kind,) = others  # an analysis that names no test is a decision
            answer = decode(content, kind)
        except documents.DocumentError as error:
            raise StagesvcError(
                f"The server {self._channel.label} carried out the request, but stagesvc "
                f"{__version__} cannot read its answer ({error}). Use the server's version."
            ) from error
        return answer[operation.listed_as] if operation.listed_as else answer


def _message(operation: Operation, fields: dict[str, Any], key: str | None) -> Message:
    path = operation.path
    if "{name}" in path:
        path = path.format(name=quote(findable_name(fields.pop("name")), safe=""))
    content, fields = fields.pop("content", None), _present(fields)
    for name, setting in declared(operation.body or operation.query).items():
        if name not in fields:
            continue
        if setting.types == (bool,) and not isinstance(fields[name], str):
            fields[name] = bool(fields[name])
        elif setting.types == (int,) and not operation.body:
            checks.integer(fields[name], name)  # a query would turn "1" and True into 1
    change = None
    if operation.writes and not fields.get("dry_run"):
        check = operation.check_with
        change = Change.keyed(check, key) if operation.repeatable else Change(check, None)
    computes = operation.takes_long(fields)
    if operation.body is None:
        return Message(operation.method, path, fields, content, FILE, change, computes)
    content = documents.encode_request(fields)
    return Message(operation.method, path, {}, content, JSON, change, computes)


def _present(fields: Mapping[str, object]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
