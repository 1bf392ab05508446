"""Getting a file's bytes from the disk and putting them there."""

import io
import os
import secrets
import stat
import sys
from pathlib import Path
from typing import BinaryIO

from stagesvc.common.limits import MAX_FILE_BYTES
from stagesvc.common.names import quoted
from stagesvc.errors import FileError, TooLargeError

STANDARD_STREAM = "-"
_PATH_WIDTH = 300


def load(path: str | os.PathLike[str], limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a file, or of standard input for "-"."""
    name = os.fspath(path)
    shown = "standard input" if name == STANDARD_STREAM else quoted(name, _PATH_WIDTH)
    try:
        if name == STANDARD_STREAM:
            content = _read(sys.stdin.buffer, limit) if sys.stdin else b""
        else:
            with Path(name).open("rb") as file:
                content = _read(file, limit)
    except FileNotFoundError as error:
        raise FileError(f"There is no file {shown}. Check its name and folder.") from error
    except IsADirectoryError as error:
        raise FileError(f"{shown} is a folder. Name a file in it.") from error
    except (OSError, ValueError) as error:
        raise FileError(
            f"Cannot read {shown}: {_cause(error)}. Check the name and the permissions."
        ) from error
    check_size(len(content), limit)
    return content


def _read(file: BinaryIO, limit: int) -> bytes:
    """Up to one byte past the limit, in pieces: asking for the whole limit would allocate it."""
    content = io.BytesIO()
    while piece := file.read(min(2**20, limit + 1 - content.tell())):
        content.write(piece)
    return content.getvalue()


def check_size(size: int, limit: int = MAX_FILE_BYTES, subject: str = "The file is") -> None:
    if size > limit:
        most = f"{limit / 2**20:g} MB" if limit >= 2**20 else f"{limit:,} bytes"
        raise TooLargeError(
            f"{subject} larger than the limit of {most}. Split it, or save only the columns "
            "that are needed, as CSV."
        )


def save(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a file whole or not at all. "-" is standard output."""
    name = os.fspath(path)
    shown = quoted(name, _PATH_WIDTH)
    try:
        if name == STANDARD_STREAM:
            sys.stdout.flush()
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()
        elif is_stream(name):
            with Path(name).open("ab") as stream:
                stream.write(content)
        else:
            _replace(Path(os.path.realpath(name)), content)
    except BrokenPipeError:
        return  # the reader has seen enough, as with `| head`
    except FileNotFoundError as error:
        raise FileError(f"The folder for {shown} does not exist. Create it first.") from error
    except IsADirectoryError as error:
        raise FileError(f"{shown} is a folder. Give the name of a file in it.") from error
    except (OSError, ValueError) as error:
        raise FileError(
            f"Cannot write {shown}: {_cause(error)}. Close it in other programs, or choose "
            "another place."
        ) from error


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether writing to the path adds to a pipe or a device, rather than replaces a file."""
    name = os.fspath(path)
    # These stand for an open descriptor even when the shell has pointed it at a regular file.
    descriptors = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")
    if name == STANDARD_STREAM or name.startswith(descriptors):
        return True
    return Path(name).exists() and not Path(name).is_file()


def _replace(target: Path, content: bytes) -> None:
    draft = target.with_name(f".stagesvc-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
