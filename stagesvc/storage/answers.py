"""Queries on the answers kept for idempotency keys."""

from typing import NamedTuple

from sqlalchemy import Connection, insert, select

from stagesvc.storage.prepared import Prepared
from stagesvc.storage.schema import answers


class AnswerRow(NamedTuple):
    actor: str
    key: str
    request_digest: str
    answer: str
    stored_at: int | None = None


_ADD = Prepared(insert(answers))


def find(connection: Connection, actor: str, key: str) -> AnswerRow | None:
    query = select(answers).where(answers.c.actor == actor, answers.c.key == key)
    return next(map(AnswerRow._make, connection.execute(query).all()), None)


def add(connection: Connection, row: AnswerRow) -> None:
    """Fails if the key is taken. If another transaction is taking it, this waits for its end."""
    _ADD.run(connection, **row._asdict())
