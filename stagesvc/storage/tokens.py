"""Queries on access tokens."""

from typing import NamedTuple

from sqlalchemy import Connection, bindparam, insert, select, update

from stagesvc.storage.prepared import Prepared
from stagesvc.storage.schema import tokens


class TokenRow(NamedTuple):
    name: str
    digest: str
    role: str
    created_at: str
    revoked_at: str | None
    expires_at: str | None = None


# The token with this digest if there is one, else any other: one query answers both questions.
_MATCH_FIRST = Prepared(
    select(tokens).order_by((tokens.c.digest == bindparam("digest")).desc()).limit(1)
)


def match_or_any(connection: Connection, digest: str) -> TokenRow | None:
    """None only if no token was ever issued."""
    return next(map(TokenRow._make, _MATCH_FIRST.rows(connection, digest=digest)), None)


def by_name(connection: Connection) -> dict[str, TokenRow]:
    query = select(tokens).order_by(tokens.c.created_at, tokens.c.name)
    return {row.name: TokenRow(*row) for row in connection.execute(query)}


def add(connection: Connection, row: TokenRow) -> None:
    connection.execute(insert(tokens).values(row._asdict()))


def revoke(connection: Connection, name: str, at: str) -> None:
    connection.execute(update(tokens).where(tokens.c.name == name).values(revoked_at=at))
