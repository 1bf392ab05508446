import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from stagesvc import connect
from stagesvc.cli.programs import ProgramError, Programs

CREATE = "create study --n0 3 --delta 0.5 --delta-star 2 --z 1000 --groups"
# Each run prints the next of 1, 2, 3, …, and keeps the argument that it was given.
COUNTER = ("sh", "-c", 'echo "$1" >> seen; echo took 9 steps: $(wc -l < seen) ms', "-")


def values(run):
    return [each["value"] for each in run("observations study --json").json["observations"]]


@pytest.mark.parametrize(
    ("printed", "value"),
    [
        ("1.5", 1.5),
        ("run 3 of 10\nlatency: 12.5 ms\n\n", 12.5),
        ('{"n":4,"mean":-2.5e-3}', -0.0025),
        ("[1, 2]", 2),
        ("7.25ms at p95 in run-3", 7.25),
        ("the area is −4 m^2.", -4),
        ("\x1b[1;32m.5\x1b[0m", 0.5),
        ("x" * 50_000 + " 8.", 8),
        ("4 (info)", 4),
        ("<td>5</td>", 5),
        ("size => 6", 6),
    ],
    ids=range(11),
)
def test_the_value_is_the_last_number(printed, value):
    assert Programs({"A": ["printf", "%s", printed]}, False, None).measure("A", "1") == value


@pytest.mark.parametrize(
    "printed",
    [
        "",
        "done",
        "1,234.5",
        "12,5",
        "3 then nan",
        "1.2.3",
        "2026-12-20",
        "1m2.5s",
        "0:03.2",
        "3/4",
        "1_000",
        "0x1F",
        "10.0 ± 0.2",
        "10.0 +/- 0.2",
        "<0.05",
        "lead: > 5 ppm",
        "3.2 g/100mL",
    ],
)
def test_what_is_not_one_plain_number_is_refused(printed):
    with pytest.raises(ProgramError, match=r"no number|not (end in )?one plain number"):
        Programs({"A": ["printf", "%s", printed]}, False, None).measure("A", "1")


def test_a_choice_among_several_numbers_is_shown_once_a_group():
    told = []
    programs = Programs(
        {"A": ["echo", "12.5 ms (run 3)"], "B": ["echo", "7"]}, False, None, told.append
    )
    assert [programs.measure(group, "1") for group in "AAB"] == [3, 3, 7]
    assert told == ["For 'A', the value is the last number printed: 3 in '12.5 ms (run 3)'."]


def test_a_change_of_unit_is_refused():
    programs = Programs({"A": ["echo", "{sample}"]}, False, None)
    assert programs.measure("A", "980 usec") == 980
    with pytest.raises(ProgramError, match="one unit"):
        programs.measure("A", "1.01 msec")


def test_a_groups_name_stays_one_argument_and_no_shell_reads_it(run, tmp_path):
    names = ["a b; touch x", "$(touch y) {sample}"]
    run(CREATE, ",".join(names))
    outcome = run("run study --json --", *COUNTER, "<{group}>")
    assert outcome.json["cut_short"] is False and "Measured 0 of the 6" in outcome.err
    assert values(run) == list(range(1, 9))
    assert set((tmp_path / "seen").read_text().splitlines()) == {f"<{name}>" for name in names}
    assert not {"x", "y"} & {path.name for path in tmp_path.iterdir()}


def test_each_group_can_have_its_own_timed_command_and_warm_up(run, tmp_path):
    run(CREATE, "fast,a=b")
    commands = ["--command", "fast=sh -c 'echo >> runs'", "--command", "a=b=sleep 0.05"]
    assert run("run study --time --warmup 2", *commands).status == 0
    assert len((tmp_path / "runs").read_text()) == 4 + 2
    slow = run("observations study --group a=b --json").json["observations"]
    assert len(slow) == 4 and all(each["value"] >= 0.05 for each in slow)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--", "sh", "-c", "echo 5; echo no `echo licence` >&2; exit 4"], "no licence\n"),
        (["--", "sh", "-c", "echo 5; kill -9 $$"], "by signal 9"),
        (["--timeout", "0.1", "--", "sh", "-c", "echo 5; sleep 60 & wait"], "stopped after 0.1 s"),
        (["--jobs", "2", "--", "echo", "none"], "printed no number"),
        (["--", "./absent"], "cannot be started"),
    ],
)
def test_a_failing_command_stops_the_run_and_stores_nothing(run, arguments, message):
    run(CREATE, "A,B")
    outcome = run("run study", *arguments)
    assert outcome.status == 1 and message in outcome.err
    assert values(run) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "no command for 'A' and 'B'"),
        (["--command", "A=true"], "no command for 'B'"),
        (["--command", "C=true"], "The groups are"),
        (["--command", "A=echo 'x"], "quotes"),
        (["--expect", "equal", "--", "true"], "--expect cannot be"),
        (["--timeout", "0", "--", "true"], "--timeout must be above 0"),
    ],
)
def test_bad_input_runs_nothing(run, arguments, message):
    run(CREATE, "A,B")
    outcome = run("run study", *arguments)
    assert outcome.status == 2 and message in outcome.err


def test_expect_makes_a_gate(run):
    run(CREATE, "A,B")
    verdict = run("run study --json --", *COUNTER, "{group}").json["effects"][0]["verdict"]
    other = "different" if verdict != "different" else "equivalent"
    for command in ("finalize study --expect {}", "run study --expect {} -- false {{group}}"):
        assert run(command.format(verdict)).status == 0
        assert run(command.format(other)).status == 3
    assert run("finalize study --dry-run --expect different").status == 2


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_loses_no_stored_value_and_the_run_carries_on(run, tmp_path, stop, jobs):
    run(CREATE, "A,B")
    script = "if [ $1 -le 3 ]; then echo $1; else echo $$ >> pids; exec sleep 60; fi"
    command = ["run", "study", "--jobs", jobs, "--", "sh", "-c", script, "{group}", "{sample}"]
    pids = tmp_path / "pids"
    with subprocess.Popen(
        [sys.executable, "-m", "stagesvc", *command], stderr=subprocess.PIPE
    ) as process:
        while not pids.exists() or pids.read_text().count("\n") < int(jobs):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(stop)
        said = process.communicate(timeout=30)[1].decode()
    for pid in map(int, pids.read_text().split()):
        if stop == signal.SIGKILL:
            os.kill(pid, stop)
        else:
            assert process.returncode == 130 and "Stored 3 values" in said
            with pytest.raises(ProcessLookupError):
                os.kill(pid, 0)
    assert run("run study -- echo {group} {sample}").status == 0
    assert values(run) == list(range(1, 9))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_log_reads_standard_input_whole_or_not_at_all(run, tmp_path, encoding):
    run(CREATE, "A,B")
    command = [sys.executable, "-m", "stagesvc", "log", "study", "A", "-"]
    for text, status in (("1.5 -2\r\n\r\n3e1\r\n", 0), ("4\nfive\n", 2), ("", 2)):
        assert (
            subprocess.run(command, input=text.encode(encoding), capture_output=True).returncode
            == status
        )
    with connect(tmp_path / "lab.db") as lab:
        assert [each.value for each in lab.observations("study").observations] == [1.5, -2, 30]


def test_an_interruption_while_a_program_starts_does_not_leave_it_running(monkeypatch):
    start, started = subprocess.Popen, []

    def start_and_interrupt(*arguments, **keywords):
        started.append(start(*arguments, **keywords))
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return started[0]

    monkeypatch.setattr(subprocess, "Popen", start_and_interrupt)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            Programs({"A": ["sleep", "20"]}, True, None).measure("A", "1")
    finally:
        signal.signal(signal.SIGINT, before)
    assert started[0].wait() == -signal.SIGKILL
