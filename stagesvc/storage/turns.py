"""Writers to one experiment queue here, where they hold no connection that others need.

The one in front may make the small changes of those behind it too, so that all wait for the lock
and the disk once. Nobody has an answer before that commit.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import Any

_MOST_BEHIND_A_STUCK_ONE = 50  # each holds a thread
_STUCK_SECONDS = 1
_MOST_IN_A_COMMIT = 16  # on SQLite, writers to other experiments wait for them all


@dataclass(eq=False)
class Turn:
    name: str | None
    change: Callable[[Any], Any] | None = None
    """Given if it may share a commit."""
    is_taken_on: bool = False
    """By a transaction that is under way or went on to commit, with this answer or this error."""
    answer: Any = None
    error: BaseException | None = None
    called: threading.Event = field(default_factory=threading.Event)


class Turns:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._queues: dict[str | None, list[Turn]] = {}
        self._moved_at: dict[str | None, float] = {}

    @contextmanager
    def take(self, turn: Turn, seconds: float) -> Iterator[None]:
        """Once it is in front, or its change is made. Raises TimeoutError if neither in time."""
        try:
            self._join(turn)
            while not turn.called.wait(seconds):
                with self._lock:
                    if not turn.is_taken_on:  # or its change may yet be committed
                        turn.change = None
                        raise TimeoutError
                seconds = _STUCK_SECONDS
            yield
        finally:
            self._leave([turn])

    def share(self, first: Turn, transaction: AbstractContextManager[Any]) -> None:
        """Make the changes at the front of the queue in one transaction.

        One that fails may have failed because of another. So then none is made, and each is left
        to its own writer. A commit that fails may have gone through, and is never tried again.
        """
        sharing: list[Turn] = []
        are_all_made = False
        try:
            with transaction as opened:
                while len(sharing) < _MOST_IN_A_COMMIT and (change := self._next(first, sharing)):
                    sharing[-1].answer = change(opened)
                are_all_made = True
        except BaseException as error:
            for turn in sharing:
                if are_all_made:
                    turn.error = error
                else:
                    turn.change, turn.is_taken_on = None, False
            if len(sharing) < 2 or not isinstance(error, Exception):
                raise
        finally:
            self._leave([turn for turn in sharing if turn.is_taken_on])

    def _join(self, turn: Turn) -> None:
        with self._lock:
            queue = self._queues.setdefault(turn.name, [])
            is_long = len(queue) >= _MOST_BEHIND_A_STUCK_ONE
            if is_long and time.monotonic() - self._moved_at[turn.name] > _STUCK_SECONDS:
                raise TimeoutError
            queue.append(turn)
            self._call_next(turn.name)

    def _next(self, first: Turn, sharing: list[Turn]) -> Callable[[Any], Any] | None:
        """Take on the next turn, unless it will not share."""
        with self._lock:
            turn = next((each for each in self._queues[first.name] if not each.is_taken_on), None)
            if turn is None or turn.change is None:
                return None
            sharing.append(turn)
            turn.is_taken_on = True
            return turn.change

    def _leave(self, turns: list[Turn]) -> None:
        with self._lock:
            for turn in turns:
                if turn in (queue := self._queues.get(turn.name, [])):
                    queue.remove(turn)
                    turn.called.set()
            if turns:
                self._call_next(turns[0].name)

    def _call_next(self, name: str | None) -> None:
        if not (queue := self._queues.get(name)):
            self._queues.pop(name, None)
            self._moved_at.pop(name, None)
        elif not queue[0].called.is_set():
            self._moved_at[name] = time.monotonic()
            queue[0].called.set()
