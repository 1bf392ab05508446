"""The service as a server runs it: whatever can take long goes to a worker process."""

from collections.abc import Callable
from operator import methodcaller
from typing import Any, TypeVar, cast

from stagesvc.connection import open_database
from stagesvc.experiments.local import LocalService
from stagesvc.experiments.results import Status
from stagesvc.http.server.workers import Capacity, Job, Workers

_Method = TypeVar("_Method", bound=Callable[..., Any])
_Result = TypeVar("_Result")


def _in_worker(method: _Method) -> _Method:
    def delegate(self: "BoundedService", /, *arguments: object, **keywords: object) -> object:
        keywords.pop("progress", None)  # a callback cannot cross to another process
        return self.in_worker(methodcaller(method.__name__, *arguments, **keywords))

    return cast(_Method, delegate)


class BoundedService(LocalService):
    """The API and the pages share one, and with it the slots, the queue and the deadline."""

    def __init__(self, location: str | None, capacity: Capacity) -> None:
        vars(self).update(vars(open_database(location)))
        self._workers = Workers(location, capacity)

    def in_worker(self, job: Job[_Result]) -> _Result:
        return self._workers.run(job, self.actor)

    def close(self) -> None:
        self._workers.close()
        super().close()

    def status(self, name: str, *, budget: int | None = None) -> Status:
        if budget is None:
            return super().status(name)
        return cast(Status, self.in_worker(methodcaller("status", name, budget=budget)))

    plan = _in_worker(LocalService.plan)
    simulate = _in_worker(LocalService.simulate)
    table = _in_worker(LocalService.table)
    describe = _in_worker(LocalService.describe)
    analyze = _in_worker(LocalService.analyze)
    compare = _in_worker(LocalService.compare)
    anom = _in_worker(LocalService.anom)
    create = _in_worker(LocalService.create)
    import_file = _in_worker(LocalService.import_file)
    outlook = _in_worker(LocalService.outlook)
    finalize = _in_worker(LocalService.finalize)
    verify = _in_worker(LocalService.verify)
    sheet = _in_worker(LocalService.sheet)
    export = _in_worker(LocalService.export)
    restore = _in_worker(LocalService.restore)
    report = _in_worker(LocalService.report)
