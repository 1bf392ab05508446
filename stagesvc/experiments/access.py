"""Who may do what: named tokens and their roles."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import get_args

from sqlalchemy import Connection

from stagesvc.common import checks
from stagesvc.common.names import did_you_mean, quoted, tidy
from stagesvc.errors import AuthenticationError, ConflictError, ForbiddenError, NotFoundError
from stagesvc.experiments.record.ledger import new_name, now
from stagesvc.experiments.results import NewToken, Role, Token
from stagesvc.storage import tokens
from stagesvc.storage.tokens import TokenRow

_MOST_DAYS = 3_650
ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that those before it may."""


@dataclass(frozen=True)
class Identity:
    name: str
    role: Role
    has_token: bool = True

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def require(self, role: Role) -> None:
        if not self.may(role):
            raise ForbiddenError(
                f"This needs the role '{role}', and the token {quoted(self.name)} has "
                f"'{self.role}'. Ask whoever manages this server for another token."
            )


ANYONE = Identity("anonymous", "manage", has_token=False)
"""Everyone, for as long as no token has been issued."""


def authenticate(connection: Connection, secret: str | None) -> Identity:
    """Revoked and expired tokens count as issued, so that the server never opens again."""
    digest = _digest(secret or "")
    row = tokens.match_or_any(connection, digest)
    if row is None:
        return ANYONE
    if not secret:
        raise AuthenticationError(
            "This server needs a token. Set STAGESVC_TOKEN, or send it as "
            "'Authorization: Bearer TOKEN'. `stagesvc token add` issues one."
        )
    if row.digest != digest or row.revoked_at:
        raise AuthenticationError(
            "The token is unknown or has been revoked. Ask the server's manager for a new one."
        )
    if row.expires_at and row.expires_at <= now():
        raise AuthenticationError(
            f"The token {quoted(row.name)} expired at {row.expires_at}. Ask the server's manager "
            "for a new one."
        )
    return Identity(row.name, _public(row).role)


def add_token(
    connection: Connection, name: str, role: Role, expires: int | None = None
) -> NewToken:
    name, role = new_name(name, "A token's name"), checks.choice(role, "role", ROLES)
    if name in tokens.by_name(connection) or name == ANYONE.name:
        raise ConflictError(
            f"The name {quoted(name)} is taken. The history records who did what by name, so a "
            "name is never used twice. Choose another.",
            field="name",
        )
    secret = "stg_" + secrets.token_hex(24)
    row = TokenRow(
        name, _digest(secret), role, now(), None, None if expires is None else _after(expires)
    )
    tokens.add(connection, row)
    return NewToken(**vars(_public(row)), token=secret)


def list_tokens(connection: Connection) -> tuple[Token, ...]:
    return tuple(map(_public, tokens.by_name(connection).values()))


def revoke_token(connection: Connection, name: str) -> Token:
    known = tokens.by_name(connection)
    if (row := known.get(name := tidy(str(name)))) is None:
        raise NotFoundError(
            f"There is no token {quoted(name)}.{did_you_mean(name, known)} "
            "`stagesvc token list` shows them.",
            field="name",
        )
    revoked_at = row.revoked_at or now()
    tokens.revoke(connection, row.name, revoked_at)
    return _public(row._replace(revoked_at=revoked_at))


def _after(days: object) -> str:
    end = datetime.now(UTC) + timedelta(checks.whole(days, "expires", 1, _MOST_DAYS))
    return f"{end:%Y-%m-%dT%H:%M:%SZ}"


def _digest(secret: str) -> str:
    # A token is 192 random bits, so unlike a password it needs neither salt nor a slow hash.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _public(row: TokenRow) -> Token:
    role = checks.choice(row.role, "role", ROLES)
    return Token(
        name=row.name,
        role=role,
        created_at=row.created_at,
        revoked_at=row.revoked_at,
        expires_at=row.expires_at,
    )
