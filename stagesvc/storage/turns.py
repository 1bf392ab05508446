"""Writers to one experiment queue here, where they hold no connection that others need."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

_AT_ONCE = 2  # the second is ready at the database's lock when the first commits
_MOST_BEHIND_A_STUCK_ONE = 50  # each holds a thread
_STUCK_SECONDS = 1


@dataclass
class _Queue:
    places: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(_AT_ONCE))
    length: int = 0
    moved_at: float = field(default_factory=time.monotonic)


class Turns:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._queues: dict[str | None, _Queue] = {}

    @contextmanager
    def take(self, name: str | None, seconds: float) -> Iterator[None]:
        """Raises TimeoutError if the turn does not come in time."""
        with self._lock:
            queue = self._queues.get(name) or self._queues.setdefault(name, _Queue())
            is_stuck = time.monotonic() - queue.moved_at > _STUCK_SECONDS
            if is_stuck and queue.length >= _MOST_BEHIND_A_STUCK_ONE:
                raise TimeoutError
            queue.length += 1
        try:
            with acquired(queue.places, seconds):
                queue.moved_at = time.monotonic()
                yield
        finally:
            with self._lock:
                queue.length -= 1
                if not queue.length:
                    del self._queues[name]


@contextmanager
def acquired(lock: "threading.Semaphore | threading.Lock", seconds: float) -> Iterator[None]:
    if not lock.acquire(timeout=max(seconds, 0)):
        raise TimeoutError
    try:
        yield
    finally:
        lock.release()
