"""The service as a server runs it: whatever can take long goes to a worker process."""

import threading
from collections.abc import Callable
from operator import methodcaller
from typing import TypeVar

from stagesvc.experiments.access import Identity
from stagesvc.experiments.local import LocalService
from stagesvc.http.declaration import Operation
from stagesvc.http.operations import BY_METHOD
from stagesvc.http.server.workers import Capacity, Job, Workers
from stagesvc.reports.report import render_report

_Result = TypeVar("_Result")


class BoundedService(LocalService):
    """The API and the pages share one, and with it the slots, the queue and the deadline."""

    def __init__(self, location: str | None, capacity: Capacity) -> None:
        super().__init__(location, render_report)
        self._workers = Workers(location, capacity)
        self.has_seen_a_token = threading.Event()
        """Set for good, since a revoked token still counts."""

    def authenticate(self, secret: str | None) -> Identity:
        identity = super().authenticate(secret)
        if identity.has_token:
            self.has_seen_a_token.set()
        return identity

    def in_worker(self, job: Job[_Result]) -> _Result:
        return self._workers.run(job, self.actor)

    def close(self) -> None:
        self._workers.close()
        super().close()


def _bounded(operation: Operation) -> Callable[..., object]:
    def method(self: BoundedService, /, *arguments: object, **keywords: object) -> object:
        if not operation.takes_long(keywords):
            return getattr(LocalService, operation.calls)(self, *arguments, **keywords)
        keywords.pop("progress", None)  # a callback cannot cross to another process
        return self.in_worker(methodcaller(operation.calls, *arguments, **keywords))

    return method


for _operation in BY_METHOD.values():
    if _operation.computes:
        setattr(BoundedService, _operation.calls, _bounded(_operation))
