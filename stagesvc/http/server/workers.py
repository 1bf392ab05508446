"""Processes for long work, with a bounded queue and a deadline.

Threads would not do: a busy one makes every database call of `log` wait for the interpreter's
lock, and none can be stopped at a deadline.
"""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, fields
from multiprocessing.connection import Connection
from typing import Self, TypeVar, cast

from stagesvc.common.names import quoted
from stagesvc.errors import InputError, LimitError, StagesvcError, UnavailableError, of_the_machine
from stagesvc.experiments.local import LocalService
from stagesvc.http.protocol import COMPUTE_SECONDS, QUEUE_SECONDS
from stagesvc.reports.report import render_report

_Result = TypeVar("_Result")
Job = Callable[[LocalService], _Result]
"""It crosses to another process, so it and its result must be fit to pickle."""

_LARGEST_SETTING = 100_000
_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class Capacity:
    """Of one server process. STAGESVC_COMPUTE_SLOTS, _QUEUE and _SECONDS override the defaults."""

    slots: int = max(2, min(4, os.cpu_count() or 1))
    queue: int = 16
    seconds: int = COMPUTE_SECONDS

    @classmethod
    def from_environment(cls) -> Self:
        settings = {}
        for setting in fields(cls):
            variable = f"STAGESVC_COMPUTE_{setting.name.upper()}"
            if text := os.environ.get(variable):
                least = 0 if setting.name == "queue" else 1
                if not (text.isdecimal() and least <= float(text) <= _LARGEST_SETTING):
                    raise InputError(
                        f"{variable} must be a whole number from {least} to "
                        f"{_LARGEST_SETTING:,}, not {quoted(text)}."
                    )
                settings[setting.name] = int(text)
        return cls(**settings)


@dataclass(eq=False)
class Caller:
    has_left: Callable[[], bool] = lambda: False
    is_of_an_experiment: bool = False
    """Such work has a slot and a queue that planning and analyses cannot take."""
    was_given_up: bool = False

    def require_present(self) -> None:
        if self.has_left():
            self.was_given_up = True
            raise UnavailableError("The computation was stopped, because its caller had left.")


CALLER: ContextVar[Caller] = ContextVar("caller")
"""Of the request that this thread is serving."""


class Workers:
    """Thread-safe. A process starts when it is first needed, and then stays."""

    def __init__(self, location: str | None, capacity: Capacity) -> None:
        self.capacity = capacity
        self._location = location
        self._lock = threading.Condition()
        self._waiting: list[Caller] = []
        self._running: list[Caller] = []
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()
        self._closed = False

    def run(self, job: Job[_Result], actor: str) -> _Result:
        caller = CALLER.get(Caller())
        with self._slot(caller):
            worker = self._take()
            try:
                outcome = worker.ask(job, actor, self.capacity.seconds, caller)
            except BaseException:
                self._discard(worker)
                raise
            with self._lock:
                self._idle.append(worker)
        if isinstance(outcome, Exception):
            raise outcome
        return cast(_Result, outcome)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.process.kill()
                worker.process.join()

    @contextmanager
    def _slot(self, caller: Caller) -> Iterator[None]:
        deadline = time.monotonic() + QUEUE_SECONDS
        with self._lock:
            self._waiting.append(caller)
            try:
                while not self._may_start(caller):
                    if (
                        len(self._ahead_of(caller)) >= self.capacity.queue
                        or time.monotonic() > deadline
                    ):
                        raise UnavailableError(
                            "The server is busy with other computations. Logging still works; "
                            "try this again in a minute."
                        )
                    self._lock.wait(_POLL_SECONDS)
                    caller.require_present()
            finally:
                self._waiting.remove(caller)
                self._lock.notify_all()
            self._running.append(caller)
        try:
            yield
        finally:
            with self._lock:
                self._running.remove(caller)
                self._lock.notify_all()

    def _ahead_of(self, caller: Caller) -> list[Caller]:
        earlier = self._waiting[: self._waiting.index(caller)]
        return [each for each in earlier if each.is_of_an_experiment == caller.is_of_an_experiment]

    def _may_start(self, caller: Caller) -> bool:
        others = sum(not each.is_of_an_experiment for each in self._running)
        return (
            len(self._running) <= self.capacity.slots
            and (caller.is_of_an_experiment or others < self.capacity.slots)
            and not self._ahead_of(caller)
        )

    def _take(self) -> "_Worker":
        with self._lock:
            if self._closed:
                raise UnavailableError("The server is shutting down. Try again shortly.")
            while self._idle:
                if (worker := self._idle.pop()).process.is_alive():
                    return worker
                self._all.discard(worker)
            worker = _Worker(self._location)
            self._all.add(worker)
            return worker

    def _discard(self, worker: "_Worker") -> None:
        worker.process.kill()  # the database rolls back whatever it had begun
        worker.process.join()
        worker.pipe.close()
        with self._lock:
            self._all.discard(worker)


class _Worker:
    def __init__(self, location: str | None) -> None:
        # Not forked: a copy of a process with threads and open connections is not safe to use.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_work, args=(far_end, location), daemon=True)
        self.process.start()
        far_end.close()

    def ask(self, job: Job[object], actor: str, seconds: int, caller: Caller) -> object:
        """The job's result, or the exception that it raised."""
        deadline = time.monotonic() + seconds
        try:
            self.pipe.send((job, actor))
            while time.monotonic() < deadline:
                if self.pipe.poll(_POLL_SECONDS):
                    return self.pipe.recv()
                caller.require_present()
        except (EOFError, OSError) as error:
            raise UnavailableError(
                "The server's computation was ended from outside, perhaps for lack of memory. "
                "Try again, or ask for less."
            ) from error
        raise LimitError(
            f"This took longer than the server's limit of {seconds} seconds, and was stopped. "
            "Ask for less, or run it without the server. If it was a change, look at the history "
            "before repeating it."
        )


def _work(pipe: Connection, location: str | None) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # one slot, one core
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends us
    when_the_parent_ends(lambda: os._exit(1))
    with LocalService(location, render_report) as service, suppress(EOFError, ConnectionError):
        while True:
            pipe.send(_outcome(service, *pipe.recv()))


def _outcome(service: LocalService, job: Job[object], actor: str) -> object:
    try:
        return job(service.acting_as(actor))
    except StagesvcError as error:
        return error
    except (MemoryError, OSError) as error:
        return of_the_machine(error)
    except Exception:
        return RuntimeError(f"A worker failed:\n{traceback.format_exc()}")


def when_the_parent_ends(act: Callable[[], object]) -> None:
    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            act()

    threading.Thread(target=wait, daemon=True).start()
