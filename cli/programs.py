"""A measurement that is a program: what it prints, or how long it takes. No shell is involved."""

import os
import re
import shlex
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import IO

from stagesvc.cli.terminal import complain
from stagesvc.common.names import quoted
from stagesvc.errors import StagesvcError

_TAIL_BYTES = 8_000
_PLACEHOLDER = re.compile(r"\{(group|sample)\}")
_COLOUR = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
# All that hangs together with a number, so that 1,234.5 or 1m30s is refused rather than read in
# part. Digits in a word, as in p95 or run-3, are no number.
_FIGURE = re.compile(
    r"(?<![\w.^])(?<!\w-)([-+−]?(?:\.?\d(?:\d|[.,:/'_-]\d|[a-z]+[-+]?\d)*|(?:nan|inf|infinity)\b))"
    r" ?(?P<unit>(?:[nµμum]?s(?:ec)?|min|[kMGT]i?B)\b)?",
    re.IGNORECASE,
)
# What makes the next number an error bar, a bound or part of a unit, as in g/100mL.
_NO_READING = re.compile(r"(±|\+/?-|[≤≥]|(?<!\S)[<>]=?) *$|[^\W\d]/$")
_NUMBER = re.compile(r"[-+]?(\d+(\.\d+)?|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)


class ProgramError(StagesvcError):
    def __init__(self, message: str, error_output: str = "") -> None:
        super().__init__(message)
        self.error_output = error_output


class Programs:
    """Each group's command. Thread-safe."""

    def __init__(
        self,
        commands: Mapping[str, Sequence[str]],
        timed: bool,
        timeout: float | None,
        tell: Callable[[str], None] = complain,
    ) -> None:
        self._tell, self._told = tell, set[str]()
        self._commands, self._timed, self._timeout = commands, timed, timeout
        self._running: set[subprocess.Popen[bytes]] = set()
        self._units: dict[str, None] = {}
        self._stopped = False

    def measure(self, group: str, sample: str) -> float:
        words = {"group": group, "sample": sample}
        command = [_PLACEHOLDER.sub(lambda m: words[m[1]], each) for each in self._commands[group]]
        # Files, not pipes: they take any amount, and a child left behind cannot hold them open.
        with (
            tempfile.TemporaryFile() as output,
            tempfile.TemporaryFile() as errors,
            ThreadPoolExecutor(1) as thread,
        ):
            try:
                # On this thread, Ctrl-C could come between starting a program and noting it.
                seconds = thread.submit(self._execute, command, output, errors).result()
                return seconds if self._timed else self._value(group, _tail(output))
            except KeyboardInterrupt:
                self.stop()
                raise
            except ProgramError as error:
                raise ProgramError(
                    f"The command for {quoted(group)}, {quoted(shlex.join(command), 200)}, "
                    f"{error.message}",
                    _tail(errors),
                ) from None

    def stop(self) -> None:
        self._stopped = True
        for process in list(self._running):
            _kill(process)

    def _execute(self, command: list[str], output: IO[bytes], errors: IO[bytes]) -> float:
        started = time.perf_counter()
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise ProgramError(
                f"cannot be started: {cause}. Check its name. No shell is used; for pipes or "
                "variables, run sh -c '…'."
            ) from None
        self._running.add(process)
        # A wait with a time-out polls, which would round the times up.
        timer = threading.Timer(self._timeout or 0, _kill, [process])
        try:
            if self._timeout:
                timer.start()
            if not self._stopped:
                process.wait()
            seconds = time.perf_counter() - started
        finally:
            timer.cancel()
            if process.poll() is None:
                _kill(process)
            status = process.wait()
            self._running.discard(process)
        if status and self._timeout and seconds >= self._timeout:
            raise ProgramError(
                f"was stopped after {self._timeout:g} s. Raise `timeout`, or mend it."
            )
        if status:
            how = f"with status {status}" if status > 0 else f"by signal {-status}"
            raise ProgramError(f"ended {how}. Mend it.")
        return seconds

    def _value(self, group: str, output: str) -> float:
        figures = list(_FIGURE.finditer(output))
        if not figures:
            raise ProgramError(
                "printed no number on its standard output. Make it print its value last, or "
                "measure how long it takes with `time`."
            )
        text, unit = figures[-1].groups()
        if not _NUMBER.fullmatch(text := text.replace("−", "-")):
            raise ProgramError(
                f"printed {quoted(text)} last, which is not one plain number. Make it print its "
                "value by itself, with a decimal point and no separators."
            )
        start = figures[-1].start()
        before, rest = output[:start].rpartition("\n")[2], output[start:].partition("\n")[0]
        line = quoted(f"{before[-60:]}{rest}".strip(), 100)
        if _NO_READING.search(before):
            raise ProgramError(
                f"printed {line} last, which does not end in one plain number. Make it print its "
                "value last, with no error bar, bound or number in the unit."
            )
        if len(figures) > 1 and group not in self._told:
            self._told.add(group)
            self._tell(
                f"For {quoted(group)}, the value is the last number printed: {text} in {line}."
            )
        if unit:
            self._units[unit.removesuffix("ec")] = None
        if unit and len(self._units) > 1:
            raise ProgramError(
                f"printed its value in {unit}, and an earlier one was in "
                f"{next(iter(self._units))}. "
                "Make it keep to one unit."
            )
        return float(text)


def _tail(file: IO[bytes]) -> str:
    """The end of the file, without any word that the cut went through."""
    start = file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
    text = _COLOUR.sub("", file.read().decode(errors="replace"))
    return re.sub(r"^\S*", "", text) if start else text


def _kill(process: subprocess.Popen[bytes]) -> None:
    """With whatever it started, where the system has groups of processes."""
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()
