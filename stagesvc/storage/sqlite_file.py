"""What a SQLite database needs beside SQL: its file guarded, its log folded in, and copies."""

import hashlib
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from stagesvc.errors import ConflictError, StorageError

LOG_BYTES = 4 * 1024 * 1024
"""Past this size, the write-ahead log is folded into the database before the next write."""

_OPENING_SECONDS = 10
# Closing a file drops all this process's locks on it, so nobody may open it meanwhile.
_CREATING = threading.Lock()


def open_existing(path: Path, timeout: float = 0) -> sqlite3.Connection:
    """The driver's own BEGIN comes too late to lock before reading, so transactions emit theirs."""
    address = f"{path.absolute().as_uri()}?mode=rw"
    return sqlite3.connect(
        address, timeout, isolation_level=None, check_same_thread=False, uri=True
    )


def create_for_owner(path: Path) -> None:
    """An empty file, unless there is one. SQLite gives its companions the same permissions."""
    with _CREATING, suppress(FileExistsError):
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))


@lru_cache(maxsize=256)
def _mark(database: Path, name: str) -> Path:
    return Path(f"{database}-held-{hashlib.sha256(name.encode()).hexdigest()[:16]}")


class SqliteFile:
    def __init__(self, path: str) -> None:
        self.path = Path(os.path.realpath(path))
        self._log = Path(f"{self.path}-wal")
        self._keeper: sqlite3.Connection | None = None
        self._opened: dict[Path, int] = {}
        """The inode of each file in use."""

    def create(self) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            create_for_owner(self.path)
        except OSError as error:
            raise StorageError(
                f"Cannot create {error.filename}: {error.strerror}. Choose another place."
            ) from error

    def remember(self) -> None:
        """The log stays for as long as any connection does, so one is kept open."""
        self._keeper = open_existing(self.path, _OPENING_SECONDS)
        self._keeper.execute("PRAGMA schema_version").fetchall()
        self._opened = {p: p.stat().st_ino for p in (self.path, self._log) if p.exists()}

    def forget(self) -> None:
        if self._keeper:
            self._keeper.close()
        self._keeper, self._opened = None, {}

    def check_still_there(self) -> None:
        """SQLite would go on committing to a file that has no name."""
        for path, inode in self._opened.items():
            with suppress(OSError):
                if path.stat().st_ino == inode:
                    continue
            raise StorageError(
                f"{path} was deleted, moved or replaced while in use, so nothing more is stored. "
                "Put it back; or stop stagesvc, and start it on a backup."
            )

    def has_long_log(self) -> bool:
        try:
            return self._log.stat().st_size > LOG_BYTES
        except OSError:
            self.check_still_there()
            return False

    def checkpoint(self) -> None:
        """Only while another connection holds the write lock.

        Before 3.51.3, SQLite can lose commits if one connection checkpoints while another writes
        (sqlite.org/wal.html, "The WAL-Reset Bug"). Its own checkpoints run after the lock is
        released, so they are switched off.
        """
        with closing(open_existing(self.path)) as connection:
            connection.execute("PRAGMA checkpoint_fullfsync = ON")
            connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    @contextmanager
    def holding(self, name: str, timeout: float) -> Iterator[None]:
        """Mark one experiment as held, by a lock on an empty file, which ends with the process."""
        mark = _mark(self.path, name)
        try:
            with closing(sqlite3.connect(mark, timeout, isolation_level=None)) as lock:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN EXCLUSIVE")
                yield
        finally:
            self.is_held(name)

    def is_held(self, name: str) -> bool:
        """A mark that nobody holds is removed."""
        if not (mark := _mark(self.path, name)).exists():
            return False
        try:
            with closing(open_existing(mark)) as probe:
                probe.execute("PRAGMA schema_version")
        except sqlite3.OperationalError as error:
            return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        with suppress(OSError):
            mark.unlink()
        return False

    def back_up(self, target: Path, timeout: float) -> int:
        """Copy one snapshot, which holds up no writer. Returns how many experiments it has."""
        if os.path.lexists(target) or Path(f"{target}-wal").exists():
            raise ConflictError(f"{target} exists, and a backup replaces nothing. Give a new name.")
        if not self.path.exists():
            raise StorageError(f"There is no database {self.path} to back up. Check `db`.")
        draft = target.absolute().with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            create_for_owner(draft)
            with closing(open_existing(self.path, timeout)) as source:
                source.execute("VACUUM INTO ?", [str(draft)])
            with closing(open_existing(draft)) as copy:
                (count,) = copy.execute("SELECT count(*) FROM experiments").fetchone()
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.replace(target)
        except (OSError, sqlite3.Error) as error:
            raise StorageError(
                f"Cannot back up {self.path} to {target}: "
                f"{getattr(error, 'strerror', None) or error}. Check that the first is a stagesvc "
                "database, and that the folder of the second exists and has room."
            ) from error
        finally:
            with suppress(OSError):
                draft.unlink()
        return int(count)
