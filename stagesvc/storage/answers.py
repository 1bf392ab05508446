"""Queries on the answers kept for idempotency keys."""

import secrets
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, tuple_

from stagesvc.storage.prepared import Prepared
from stagesvc.storage.schema import answers


class AnswerRow(NamedTuple):
    actor: str
    key: str
    request_digest: str
    answer: str
    stored_at: int


_MOST_PRUNED = 2_000
_ADD = Prepared(insert(answers))


def find(connection: Connection, actor: str, key: str) -> AnswerRow | None:
    query = select(answers).where(answers.c.actor == actor, answers.c.key == key)
    return next(map(AnswerRow._make, connection.execute(query).all()), None)


def add(connection: Connection, row: AnswerRow) -> None:
    """Fails if the key is taken. If another transaction is taking it, this waits for its end."""
    _ADD.write(connection, **row._asdict())


def remove(connection: Connection, row: AnswerRow) -> None:
    same = (answers.c[name] == getattr(row, name) for name in ("actor", "key", "stored_at"))
    connection.execute(delete(answers).where(*same))


def prune(connection: Connection, before: int) -> bool:
    """Delete a bounded number of old answers, waiting for nobody. Says whether that was all."""
    identity = (answers.c.actor, answers.c.key)
    old = select(*identity).where(answers.c.stored_at < before).limit(_MOST_PRUNED)
    pruning = delete(answers).where(tuple_(*identity).in_(old.with_for_update(skip_locked=True)))
    return connection.execute(pruning).rowcount < _MOST_PRUNED


def write_and_erase(connection: Connection) -> None:
    """A trial of writing. It leaves nothing, but needs as much room in the log as a `log` does."""
    row = AnswerRow("", secrets.token_hex(), "", secrets.token_hex(16 * 1024), 0)
    add(connection, row)
    remove(connection, row)
