"""Queries on the answers kept for idempotency keys."""

from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select, text, update

from stagesvc.storage.schema import answers


class AnswerRow(NamedTuple):
    request_digest: str
    answer: str


_SAME_KEY = (answers.c.actor == bindparam("of_actor"), answers.c.key == bindparam("of_key"))
_READ = select(answers.c.request_digest, answers.c.answer).where(*_SAME_KEY)
_KEEP = update(answers).where(*_SAME_KEY)
# As text, because both databases take this form and SQLAlchemy has it only dialect by dialect.
_CLAIM = text(
    'INSERT INTO answers (actor, "key", request_digest, answer) '
    "VALUES (:actor, :key, :digest, '') ON CONFLICT DO NOTHING"
)


def read(connection: Connection, actor: str, key: str) -> AnswerRow:
    return AnswerRow(*connection.execute(_READ, {"of_actor": actor, "of_key": key}).one())


def claim(connection: Connection, actor: str, key: str, digest: str) -> bool:
    """False if the key is taken. If another transaction is taking it, this waits for its end."""
    return connection.execute(_CLAIM, {"actor": actor, "key": key, "digest": digest}).rowcount > 0


def keep(connection: Connection, actor: str, key: str, answer: str) -> None:
    connection.execute(_KEEP, {"of_actor": actor, "of_key": key, "answer": answer})
