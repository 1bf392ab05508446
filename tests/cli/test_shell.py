"""Help, Tab and Ctrl-C."""

import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import stagesvc
from scripts.command_reference import commands
from tests.servers import running_server

DESIGN = {"groups": ["+inhibitor", "-inhibitor"], "delta": 0.5, "delta_star": 1}


@pytest.mark.parametrize("columns", [50, 80])
def test_help_fits_and_shows_every_flag_and_no_python_type(run, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    for name, command in commands():
        shown = run(f"{name} -h")
        assert (shown.status, shown.out) == (0, run(f"{name} --help").out)
        assert shown.out.startswith(f"Usage: stagesvc {name} ")
        assert not re.search(r"<\w+.*>|…\n", shown.out)
        wrapped = [line for line in shown.out.splitlines() if not line.startswith("Example:")]
        assert max(map(len, wrapped)) <= columns, name
        flags = {each.opts[0] for each in command.params if each.param_type_name == "option"}
        assert flags <= set(re.findall(r"-[\w-]+", shown.out))


def test_the_first_help_lists_the_commands_under_headings(run):
    assert re.search(r"\nDecide:\n  finalize +\w", run("-h").out)
    assert "  revoke" in run("token -h").out


def test_an_h_in_a_groups_name_is_no_call_for_help(run, lab):
    lab.create("trial", **DESIGN)
    assert run("log trial -inhibitor -1.5 --json").json["added"] == 1


@pytest.fixture
def tab(run, monkeypatch):
    def tab(line):
        monkeypatch.setenv("_STAGESVC_COMPLETE", "complete_bash")
        monkeypatch.setenv("COMP_WORDS", f"stagesvc {line}")
        monkeypatch.setenv("COMP_CWORD", str(len(re.split(r"(?<!\\) ", line))))
        offered = run("")
        assert offered.err == ""
        return offered.out.strip().splitlines()

    return tab


def test_tab_offers_commands_flags_and_choices(tab):
    assert tab("fin") == ["finalize"]
    assert tab("plan --delta-") == ["--delta-star"]
    assert tab("analyze data.csv --test ja") == ["james", "james-1"]


def test_tab_offers_the_experiments_with_the_shells_characters_escaped(tab, lab, tmp_path):
    for name in ("lot 1", "lot 2; $x", "trial"):
        lab.create(name, **DESIGN)
    assert tab("status tr") == tab("analyze --experiment t") == ["trial"]
    assert tab(r"log lot\ ") == [r"lot\ 1", r"lot\ 2\;\ \$x"]
    with running_server(tmp_path / "other.db") as server, stagesvc.connect(server.url) as remote:
        remote.create("remote", **DESIGN)
        assert tab(f"status --server {server.url} ") == ["remote"]


def test_tab_neither_creates_nor_upgrades_a_database(tab, tmp_path):
    assert tab("status ") == []
    assert list(tmp_path.iterdir()) == []
    with closing(sqlite3.connect(tmp_path / "lab.db")) as old:
        old.executescript("CREATE TABLE other (id)")
        assert tab("status ") == []
        assert old.execute("SELECT name FROM sqlite_master").fetchall() == [("other",)]


INTERRUPT_AN_IMPORT = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise {error} from None
sys.meta_path.insert(0, Finder())
from stagesvc.__main__ import main
sys.argv[1:] = "plan --groups 2 --delta 0 --delta-star 1".split()
main()
"""


@pytest.mark.parametrize(
    ("module", "error"),
    [
        ("stagesvc.errors", "KeyboardInterrupt"),
        ("typer", "KeyboardInterrupt"),
        ("numpy", "ImportError"),
    ],
)
def test_an_early_ctrl_c_ends_quietly(module, error):
    script = INTERRUPT_AN_IMPORT.format(module=module, error=error)
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (ended.returncode, ended.stderr) == (128 + signal.SIGINT, b"")
