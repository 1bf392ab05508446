"""One use case, one transaction, exactly once."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from sqlalchemy import Connection

from stagesvc import documents
from stagesvc.errors import InputError
from stagesvc.experiments.ledger import Ledger
from stagesvc.storage import answers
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
        if self.key is not None and not _VALID_KEY.fullmatch(str(self.key)):
            raise InputError(
                "An idempotency key must be 1 to 255 printable ASCII characters. Use a UUID.",
                field="idempotency_key",
            )

    def run(self, change: Callable[[Connection], _Answer]) -> _Answer:
        """For a change that has no experiment to lock yet."""
        return self._retrying(lambda connection: self._once(connection, lambda: change(connection)))

    def run_on(self, name: str, change: Callable[[Ledger], _Answer]) -> _Answer:
        def locked(connection: Connection) -> _Answer:
            ledger = Ledger.open(connection, name, lock=True)
            return self._once(connection, lambda: change(ledger))

        return self._retrying(locked)

    def _retrying(self, transaction: Callable[[Connection], _Answer]) -> _Answer:
        try:
            with self.database.writing() as connection:
                return transaction(connection)
        except RaceLostError:
            with self.database.writing() as connection:
                return transaction(connection)

    def _once(self, connection: Connection, change: Callable[[], _Answer]) -> _Answer:
        if self.key is None:
            return change()
        # Claiming the key first makes a twin request wait here until this one has ended.
        if not answers.claim(connection, self.actor, str(self.key), self._digest()):
            return self._replay(connection)
        answer = change()
        answers.keep(connection, self.actor, str(self.key), documents.encode(answer))
        return answer

    def _replay(self, connection: Connection) -> _Answer:
        row = answers.read(connection, self.actor, str(self.key))
        if row.request_digest != self._digest():
            raise InputError(
                "This idempotency key was already used for a different request, so nothing was "
                "changed. Use a new key for each new request.",
                field="idempotency_key",
            )
        return documents.decode(row.answer, self.answer_type)

    def _digest(self) -> str:
        digest = hashlib.sha256()
        for part in self.request:
            content = part if isinstance(part, bytes) else documents.encode_request(part)
            digest.update(hashlib.sha256(content).digest())
        return digest.hexdigest()
