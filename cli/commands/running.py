"""The command that measures by running programs."""

import shlex
import signal
import sys
import time
from collections.abc import Sequence
from typing import Annotated

from stagesvc.cli.commands.deciding import Expect, conclude, expected_verdict
from stagesvc.cli.flags import Json, Lab, Name, argument, option
from stagesvc.cli.programs import ProgramError, Programs
from stagesvc.cli.terminal import complain, in_flags
from stagesvc.common import checks
from stagesvc.common.names import counted, listing, match, quoted
from stagesvc.errors import InputError
from stagesvc.experiments.running import Runner

_SECONDS_BETWEEN_LINES = 30
_MOST_WARMUPS = 1_000


def run_command(
    name: Name,
    lab: Lab,
    program: Annotated[
        list[str] | None,
        argument(
            "[-- PROGRAM ARG...]",
            "What to run. {group} and {sample} are replaced in each argument.",
        ),
    ] = None,
    command: Annotated[
        list[str] | None,
        option(
            "One group's own command, split as a shell would. Repeatable.", metavar="GROUP=TEXT"
        ),
    ] = None,
    timed: Annotated[
        bool, option("The value is the wall-clock time in seconds, not what is printed.", "--time")
    ] = False,
    warmup: Annotated[
        int, option("First run each group's command this often, and keep nothing.", metavar="N")
    ] = 0,
    timeout: Annotated[
        float | None, option("Stop if one measurement takes longer.", metavar="SECONDS")
    ] = None,
    jobs: Annotated[int, option("Measure this many at once.", metavar="N")] = 1,
    budget: Annotated[
        int | None, option("Take at most this many more measurements, then cut short.", metavar="N")
    ] = None,
    seed: Annotated[int | None, option("The seed of the random order.", metavar="N")] = None,
    expect: Expect = None,
    json: Json = False,
) -> None:
    """Measure by running a program until the experiment is ready, and decide.

    The value is the last number that the program prints. Running it again carries on.

    Example: `stagesvc run trial --time -- ./bench {group}`
    """
    expect = expected_verdict(expect)
    warmup = checks.whole(warmup, "warmup", 0, _MOST_WARMUPS)
    timeout = None if timeout is None else min(checks.positive(timeout, "timeout"), 1e6)
    status = lab.status(name)
    commands = _commands(status.plan.layout.cells, program or [], command or [])
    meter = _Meter()
    programs = Programs(commands, timed, timeout, meter.interject)
    if timed and jobs > 1:
        complain("Warning: programs that run side by side can slow one another.")

    def progress(done: int, total: int) -> None:
        if done == 0:  # only now is it certain that anything will be measured
            for group in list(commands) * warmup:
                programs.measure(group, "0")
        meter.show(done, total)

    # The programs have sessions of their own, so no signal for this process reaches them.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        decision = Runner(
            lab=lab,
            name=name,
            measure=programs.measure,
            takes_sample=True,
            budget=budget,
            jobs=jobs,
            seed=seed,
            progress=progress,
            warn=lambda warning: meter.interject(f"Warning: {in_flags(warning)}"),
        ).run()
    except BaseException as error:
        programs.stop()
        meter.clear()
        if isinstance(error, ProgramError) and error.error_output.strip():
            complain(error.error_output.rstrip())
        if meter.total:
            left = (
                f", with --budget {budget - meter.done}" if budget and budget > meter.done else ""
            )
            complain(f"Stored {counted(meter.done, 'value')}. Run it again to carry on{left}.")
        raise
    finally:
        signal.signal(signal.SIGTERM, before)
    meter.clear()
    conclude(decision, json, expect)


def _commands(groups: Sequence[str], program: list[str], own: list[str]) -> dict[str, list[str]]:
    commands = dict.fromkeys(groups, program)
    for text in own:
        splits = (
            (match(text[:at], groups), text[at + 1 :]) for at, c in enumerate(text) if c == "="
        )
        cell, command = next((each for each in splits if each[0] is not None), (None, ""))
        if cell is None:
            raise InputError(
                f"--command needs GROUP=TEXT, not {quoted(text)}. The groups are "
                f"{listing(list(map(quoted, groups)))}.",
                field="command",
            )
        try:
            commands[groups[cell]] = shlex.split(command)
        except ValueError as error:
            raise InputError(
                f"Cannot split {quoted(command)}: {error}. Check its quotes.", field="command"
            ) from None
    if lacking := [quoted(group) for group, command in commands.items() if not command]:
        raise InputError(
            f"There is no command for {listing(lacking)}. Give a program after --, or --command "
            "GROUP=TEXT for each group.",
            field="command",
        )
    if not own and not any("{group}" in each for each in program):
        complain("Warning: no argument has {group}, so every group runs the same command.")
    return commands


class _Meter:
    """Progress on standard error. It has no thread of its own, which could disturb a timing."""

    def __init__(self) -> None:
        self.done = self.total = 0
        self._started = self._shown = 0.0
        self._width = 0

    def show(self, done: int, total: int) -> None:
        now = time.monotonic()
        if done == 0:
            self._started = now
        is_due = total != self.total or now - self._shown > _SECONDS_BETWEEN_LINES
        self.done, self.total = done, total
        line = f"Measured {done:,} of the {total:,} asked for so far"
        if done:
            line += f"; about {_duration((now - self._started) / done * (total - done))} left"
        if sys.stderr.isatty():
            print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(line)
        elif is_due:
            complain(f"{line}.")
            self._shown = now

    def interject(self, message: str) -> None:
        self.clear()
        complain(message)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.0f} h"
