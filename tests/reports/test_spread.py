"""Studies on which the F̃ test alone misleads, as the terminal and the report tell them."""

import json
from pathlib import Path

import pytest

from stagesvc import to_dict
from stagesvc.cli.views import show_decision
from stagesvc.errors import InputError
from tests.stats import studies
from tests.web.reading import Html

RELEASED = Path(__file__).parents[1] / "data" / "released"


@pytest.fixture
def told(lab, capsys):
    def texts(name):
        show_decision(lab.decision(name))
        return " ".join(capsys.readouterr().out.split()), Html(lab.report(name)).text

    return texts


def finalize(lab, data, design, **keywords):
    lab.create("study", **design)
    lab.record("study", [(name, value) for name in data for value in data[name]])
    lab.finalize("study", **keywords)
    return "study"


def test_plain_means_come_before_weighted_ones(lab, told):
    for text in told(finalize(lab, studies.QUIET, studies.QUIET_DESIGN)):
        assert text.index("A 99.118 0.08739 11 B 99.082") < text.index("101.305")
        assert "analysis of means" not in text and "Effect" not in text


def test_an_interval_of_nothing_is_not_shown(lab, told):
    finalize(lab, studies.NO_INFORMATION, studies.NO_INFORMATION_DESIGN, cut_short=True)
    for text in told("study"):
        assert "0 0 to 27.51 none" in text and "0 to 0 " not in text


def test_equivalent_says_what_it_allows_with_the_groups_in_rank_order(lab, told):
    for text in told(finalize(lab, studies.WIDE_PAIR, studies.WIDE_PAIR_DESIGN)):
        assert "up to 5.657. The largest difference between their means here is 2.9." in text
        assert "--within" in text and text.index("D 52.900") < text.index("A 50.000")


def test_a_released_decision_is_shown_as_it_was_stored(lab, told):
    name = lab.restore(RELEASED / "export-1-decided.json").name
    terminal, report = told(name)
    assert "on weighted means" in terminal and "None" not in terminal
    assert "97.177" in report and "would withhold" not in report
    assert lab.decision(name).rules == 1 and lab.decision(name).groups[0].mean is None


def test_a_released_verdict_that_a_guard_would_withhold_stands_with_a_note(lab):
    name = lab.restore(RELEASED / "export-1-quiet.json").name
    assert lab.verify(name).verified and lab.decision(name).verdict == "different"
    text = Html(lab.report(name)).text
    assert text.index("The groups are different") < text.index("rules would withhold it")
    assert "99.118" in text


def test_an_export_cannot_shed_its_guards_by_naming_the_first_rules(lab, tmp_path):
    document = to_dict(lab.export(finalize(lab, studies.QUIET, studies.QUIET_DESIGN)))
    document["decision"] = json.loads((RELEASED / "export-1-quiet.json").read_bytes())["decision"]
    (file := tmp_path / "edited.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="does not fit its plan"):
        lab.restore(file, name="edited")
