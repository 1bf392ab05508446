"""The analyses say how they read a file, and their advice on reading it works."""

import re
from pathlib import Path

import pytest

from tests.files.awkward import FOLDER, WAYS_ON, as_typed

PROBES = Path(__file__).parents[2] / "examples" / "probes.csv"


@pytest.mark.parametrize(("name", "setting", "expected"), WAYS_ON)
def test_the_refusal_names_a_flag_that_reads_the_file(run, name, setting, expected):
    ((key, text),) = as_typed(setting).items()
    flag = "--" + key.replace("_", "-")
    assert flag in run("describe", FOLDER / name).err
    result = run("describe --json", FOLDER / name, flag, *[text] * (text != "on")).json
    assert {group["name"]: group["count"] for group in result["groups"]} == {
        group: len(values) for group, values in expected.items()
    }


@pytest.mark.parametrize(
    "command",
    [
        "describe",
        "analyze",
        "analyze --test kruskal-wallis",
        "analyze --test tost --within 5",
        "analyze --test tost --within 5 --paired",
        "analyze --test single-stage --delta 0.5 --delta-star 2",
        "compare",
        "anom",
    ],
)
def test_an_analysis_shows_the_groups_and_their_counts(run, command):
    outcome = run(f"{command} --transpose", FOLDER / "row-per-group.csv")
    for group in ("Control", "Low", "High"):
        assert re.search(rf"^ +{group} .* 4( |$)", outcome.out, re.MULTILINE), outcome


def test_the_first_advice_on_two_columns_of_labels_works(run):
    assert "Choose one with --group-column" in run("analyze", PROBES).err
    assert re.search(r"P2362 +60 ", run("analyze --group-column probe", PROBES).out)
