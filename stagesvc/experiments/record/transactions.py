"""One use case, one transaction, exactly once."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from sqlalchemy import Connection

from stagesvc import documents
from stagesvc.errors import ConflictError, InputError, NotFoundError
from stagesvc.experiments.record.ledger import Ledger, read_stored
from stagesvc.storage import answers
from stagesvc.storage.answers import AnswerRow
from stagesvc.storage.database import Database, RaceLostError

_Answer = TypeVar("_Answer")
_VALID_KEY = re.compile(r"[!-~]([ -~]{0,253}[!-~])?")


@dataclass(frozen=True)
class Write(Generic[_Answer]):
    """A request to change something. With a key, its answer is stored in the same transaction."""

    database: Database
    actor: str
    key: str | None
    request: tuple[object, ...]
    """All that tells this request from another one."""
    answer_type: type[_Answer]

    def __post_init__(self) -> None:
        if self.key is not None and not (
            isinstance(self.key, str) and _VALID_KEY.fullmatch(self.key)
        ):
            raise InputError(
                "An idempotency key must be 1 to 255 printable ASCII characters, as a UUID is.",
                field="idempotency_key",
            )

    def run(self, change: Callable[[Connection], _Answer]) -> _Answer:
        try:
            return self._attempt(change)
        except RaceLostError:
            return self._attempt(change)  # which sees the winner, and so can say what is taken

    def run_on(self, name: str, change: Callable[[Ledger], _Answer]) -> _Answer:
        """With the experiment locked against other writers."""
        return self.run(lambda connection: change(Ledger.open(connection, name, lock=True)))

    def _attempt(self, change: Callable[[Connection], _Answer]) -> _Answer:
        """A repeat is rare, so it is not looked for: it fails, at the latest on storing its key."""
        try:
            with self.database.writing() as connection:
                answer = change(connection)
                if self.key is not None:
                    document = documents.encode(answer)
                    digest = documents.fingerprint(*self.request)
                    answers.add(connection, AnswerRow(self.actor, self.key, digest, document))
                return answer
        except (InputError, ConflictError, NotFoundError, RaceLostError):
            if (first_answer := self._first_answer()) is None:
                raise
            return first_answer

    def _first_answer(self) -> _Answer | None:
        if self.key is None:
            return None
        with self.database.reading() as connection:
            row = answers.find(connection, self.actor, self.key)
        if row is not None and row.request_digest != documents.fingerprint(*self.request):
            raise InputError(
                "This idempotency key was already used for a different request, so nothing was "
                "changed. Use a new key for each new request.",
                field="idempotency_key",
            )
        return None if row is None else read_stored(row.answer, self.answer_type)
