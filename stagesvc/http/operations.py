"""An operation of the API: what it takes and gives, who may call it, and the function behind it.

No web library here or in the routes, because worker processes load them too.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from stagesvc import documents
from stagesvc.experiments.interface import Service
from stagesvc.experiments.results import Role
from stagesvc.http import decoding
from stagesvc.http.shapes import Nothing


@dataclass(frozen=True)
class Download:
    content: bytes
    format: str
    stem: str | None = None
    """The file's name without its ending, if it is one to save."""


@dataclass(frozen=True, kw_only=True)
class Received:
    """A request as it arrived."""

    path: Mapping[str, str]
    query: Sequence[tuple[str, str]]
    key: str | None
    content: bytes = b""
    is_file: bool = False
    filename: str | None = None


@dataclass(frozen=True)
class Call:
    """What a route's function gets."""

    service: Service
    received: Received
    query: dict[str, Any]
    body: dict[str, Any]

    @property
    def name(self) -> str:
        return self.received.path["name"]

    @property
    def key(self) -> str | None:
        return self.received.key


Handler = Callable[[Call], object]


@dataclass(frozen=True, kw_only=True)
class Operation:
    handler: Handler
    """Its name and docstring are the operation's in the OpenAPI document."""
    topic: str
    method: Literal["GET", "POST"]
    path: str
    role: Role
    query: type = Nothing
    body: type | None = None
    example: Mapping[str, object] = field(default_factory=dict)
    takes_file: bool = False
    """With `body` too, it takes either."""
    keyed: bool = False
    status: int = 200
    formats: Sequence[str] = ("json",)
    in_worker: bool = False
    """For a function that does long work of its own, beyond what it asks of the service."""

    def perform(self, received: Received, service: Service) -> Download:
        query = decoding.from_query(received.query, self.query)
        body = {}
        if self.body is not None and not received.is_file:
            body = decoding.from_json(received.content, self.body)
        result = self.handler(Call(service, received, query, body))
        if isinstance(result, Download):
            return result
        return Download(documents.encode(result).encode() + b"\n", "json")


class Routes:
    """Collects the operations on one topic. The keywords are the fields of Operation."""

    def __init__(self, topic: str) -> None:
        self.topic = topic
        self.operations: list[Operation] = []

    def get(self, path: str, role: Role, **details: Any) -> Callable[[Handler], Handler]:
        return self._add(method="GET", path=path, role=role, **details)

    def post(self, path: str, role: Role, **details: Any) -> Callable[[Handler], Handler]:
        return self._add(method="POST", path=path, role=role, **details)

    def _add(self, **details: Any) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            self.operations.append(Operation(handler=handler, topic=self.topic, **details))
            return handler

        return register
