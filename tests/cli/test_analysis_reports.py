"""`analyze --report` and `compare --report`."""

import hashlib
import html
import io
import re
import shlex
import sys
from pathlib import Path

import pytest

import stagesvc
from stagesvc.experiments.demos import DEMOS, replay
from tests.solvents import STAGE_ONE

EXAMPLES = Path(__file__).parents[2] / "examples"
TWO_WAY = EXAMPLES / "simulated-two-way-stage-one.csv"


def text_of(path):
    return html.unescape(re.sub(r"<[^>]*>", "", Path(path).read_text()))


@pytest.fixture
def demos(run):
    with stagesvc.connect("lab.db") as lab:
        for name, demo in DEMOS.items():
            replay(lab, demo, name)


@pytest.mark.parametrize(
    "command",
    [
        f"analyze {STAGE_ONE} --test welch",
        f"analyze {STAGE_ONE} --test permutation-welch",
        f"analyze {STAGE_ONE} --test tost --within 3.5",
        f"analyze {TWO_WAY} --test single-stage --delta 0.5 --delta-star 1 --runs 2000 "
        "--factor-columns temp,dose",
        f"compare {STAGE_ONE} --method games-howell",
        "compare --experiment solvents",
        "analyze --experiment solvents --test single-stage",
        "analyze --experiment probes --test tost",
    ],
)
def test_the_report_has_the_answer_and_a_command_that_repeats_it(run, demos, command):
    answer = run(f"{command} --report r.html --json").json
    for sentence in answer.get("conclusions") or [answer["conclusion"]]:
        assert sentence.partition("`")[0][:60] in text_of("r.html")
    printed = re.search(r"<pre>(.*?)</pre>", Path("r.html").read_text(), re.S)[1]
    words = shlex.split(html.unescape(re.sub(r"<[^>]*>", "", printed)))[1:]
    words = [EXAMPLES / word if word.endswith(".csv") else word for word in words]
    assert run("", *words, "--json").json == answer


def test_standard_input_is_read_once(run, monkeypatch):
    content = STAGE_ONE.read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert run("compare - --report r.html").status == 0
    assert hashlib.sha256(content).hexdigest() in text_of("r.html")


def test_a_report_never_replaces_the_data(run):
    Path("data.csv").write_bytes(STAGE_ONE.read_bytes())
    refused = run("compare data.csv --report data.csv")
    assert (refused.status, refused.out) == (2, "") and ".html" in refused.err
    assert Path("data.csv").read_bytes() == STAGE_ONE.read_bytes()
