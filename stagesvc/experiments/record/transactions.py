"""One use case, one transaction, exactly once."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

from sqlalchemy import Connection

from stagesvc import documents
from stagesvc.common.names import findable_name
from stagesvc.errors import ConflictError, InputError, NotFoundError
from stagesvc.experiments.record import kept_answers
from stagesvc.experiments.record.ledger import Ledger
from stagesvc.experiments.results import Status
from stagesvc.storage import answers, experiments
from stagesvc.storage.answers import AnswerRow
from stagesvc.storage.database import Database, RaceLostError
from stagesvc.storage.experiments import ExperimentRow
from stagesvc.storage.prepared import gathering_writes

_Answer = TypeVar("_Answer")
Change = Callable[[Ledger], _Answer]

KEY_SECONDS = 30 * 24 * 3600
_PRUNING_SECONDS = 600
_VALID_KEY = re.compile(r"[!-~]([ -~]{0,253}[!-~])?")
_QUOTED_KEY = re.compile(r'"(.+)"')


class _OvertakenError(Exception):
    """The experiment changed while a change to it was being prepared."""


class _MissingError(Exception):
    """No experiment has the name."""


@dataclass
class Write(Generic[_Answer]):
    """A request to change something. With a key, its answer is kept in the same transaction."""

    database: Database
    actor: str
    key: str | None
    request: tuple[object, ...]
    """All that tells this request from another one."""
    answer_type: type[_Answer]

    def __post_init__(self) -> None:
        if self.key is None:
            return
        if isinstance(self.key, str) and (inside := _QUOTED_KEY.fullmatch(self.key)):
            self.key = re.sub(r'\\(["\\])', r"\1", inside[1])  # a header's string, by RFC 8941
        if not (isinstance(self.key, str) and _VALID_KEY.fullmatch(self.key)):
            raise InputError(
                "An idempotency key must be 1 to 255 printable ASCII characters, as a UUID is.",
                field="idempotency_key",
            )
        self._digest = documents.fingerprint(*self.request)

    def run(self, start: Callable[[Connection], _Answer]) -> _Answer:
        """For a change that starts an experiment, or concerns none."""

        def attempt() -> _Answer:
            with self.database.writing() as connection:
                answer = start(connection)
                if isinstance(answer, Status) and (
                    row := experiments.find(connection, answer.name)
                ):
                    self._keep(connection, answer, row)
                return answer

        return self._once(attempt)

    def run_on(self, name: str, change: Change[_Answer], *, may_share: bool = False) -> _Answer:
        """With the experiment locked against other writers.

        A quick change that leaves it open, under its name, may share a commit with others.
        """
        name = findable_name(name)
        return self._once(lambda: self._change(name, change, name, may_share))

    def run_prepared(self, name: str, prepare: Callable[[Ledger], Change[_Answer]]) -> _Answer:
        """For a change that takes long to work out. Writers to other experiments never wait for it.

        At first nobody does. If a write gets in meanwhile, it was acknowledged and must count, so
        the change is worked out again, now with this experiment's writers waiting.
        """
        name = findable_name(name)

        def on_a_snapshot(queue: str | None) -> _Answer:
            with self.database.reading() as connection:
                seen = Ledger.open(connection, name)
                change = prepare(seen)

            def unless_overtaken(ledger: Ledger) -> _Answer:
                if ledger.row != seen.row:
                    raise _OvertakenError
                return change(ledger)

            return self._change(name, unless_overtaken, queue)

        def attempt() -> _Answer:
            with suppress(_OvertakenError):
                return on_a_snapshot(name)
            while self.database.file:
                with self.database.holding(name), suppress(_OvertakenError):
                    return on_a_snapshot(None)
            return self._change(name, lambda ledger: prepare(ledger)(ledger), name)

        return self._once(attempt)

    def _change(
        self, name: str, change: Change[_Answer], queue: str | None, may_share: bool = False
    ) -> _Answer:
        def lock(connection: Connection) -> Ledger:
            if (row := experiments.find(connection, name, lock=True)) is None:
                raise _MissingError
            return Ledger(connection, row)

        def change_and_keep(ledger: Ledger) -> _Answer:
            with gathering_writes(ledger.connection):
                answer = change(ledger)
                self._keep(ledger.connection, answer, ledger.row)
            return answer

        while True:
            with suppress(_MissingError):
                return self.database.write(queue, lock, change_and_keep, may_share=may_share)
            with self.database.reading() as connection:
                Ledger.open(connection, name)  # looks for a similar name, with no lock held

    def _keep(self, connection: Connection, answer: _Answer, row: ExperimentRow) -> None:
        if self.key is None:
            return
        now = int(time.time())
        kept = kept_answers.pack(answer, row, beside=f"{self.actor}{self.key}{self._digest}")
        answers.add(connection, AnswerRow(self.actor, self.key, self._digest, kept, now))
        is_due = now - self.database.keys_pruned_at > _PRUNING_SECONDS
        if is_due and answers.prune(connection, now - KEY_SECONDS):
            self.database.keys_pruned_at = now

    def _once(self, attempt: Callable[[], _Answer], *, is_last: bool = False) -> _Answer:
        """A repeat is rare, so it is not looked for: it fails, at the latest on storing its key."""
        try:
            return attempt()
        except (InputError, ConflictError, NotFoundError, RaceLostError) as error:
            if (first_answer := self._first_answer()) is not None:
                return first_answer
            if is_last or not isinstance(error, RaceLostError):
                raise
        return self._once(attempt, is_last=True)  # which sees the winner, and can say what is taken

    def _first_answer(self) -> _Answer | None:
        if self.key is None:
            return None
        with self.database.reading() as connection:
            if (row := answers.find(connection, self.actor, self.key)) is None:
                return None
            if row.stored_at >= time.time() - KEY_SECONDS:
                if row.request_digest == self._digest:
                    return kept_answers.unpack(row.answer, self.answer_type, connection)
                raise InputError(
                    "This idempotency key was already used for a different request, so nothing "
                    "was changed. Use a new key for each new request.",
                    field="idempotency_key",
                )
        with self.database.writing() as connection:
            answers.remove(connection, row)
        return None
