"""The part of the service that tidies experiments, grants access and makes backups."""

from abc import ABC, abstractmethod

from stagesvc.errors import InputError
from stagesvc.experiments.keywords import Path
from stagesvc.experiments.results import Backup, Deletion, NewToken, Role, Status, Token


class Administration(ABC):
    @abstractmethod
    def note(self, name: str, text: str, *, idempotency_key: str | None = None) -> Status:
        """Add a note to the history and the report, before or after the decision."""

    @abstractmethod
    def rename(self, name: str, new_name: str, *, idempotency_key: str | None = None) -> Status:
        """Give the experiment another name. The history keeps the old one."""

    @abstractmethod
    def archive(
        self, name: str, *, undo: bool = False, idempotency_key: str | None = None
    ) -> Status:
        """Take the experiment out of the usual list and close it to new values, or `undo` that."""

    @abstractmethod
    def delete(
        self, name: str, *, yes: bool = False, idempotency_key: str | None = None
    ) -> Deletion:
        """Delete an empty or archived experiment for good. `yes` confirms it."""

    @abstractmethod
    def deletions(self) -> tuple[Deletion, ...]:
        """Who deleted what, oldest first."""

    @abstractmethod
    def add_token(self, name: str, role: Role, *, expires: int | None = None) -> NewToken:
        """Issue a token. From the first one on, a server asks everyone for theirs.

        It works for `expires` days, or else until it is revoked.
        """

    @abstractmethod
    def tokens(self) -> tuple[Token, ...]:
        """All tokens ever issued, without their secrets."""

    @abstractmethod
    def revoke_token(self, name: str) -> Token:
        """Stop a token from working."""

    def backup(self, file: Path) -> Backup:
        """Copy a whole SQLite database to a new file, while others go on writing to it."""
        raise InputError("A backup is made on the server's machine, with `db`.", field="server")
