"""A limit on pairs, as the terminal shows it."""

import numpy as np

import stagesvc
from stagesvc.cli.terminal import collect
from stagesvc.cli.views import show_decision
from stagesvc.cli.views.plans import show_simulation
from stagesvc.cli.views.status import show_status
from stagesvc.cli.views.within import MOST_COMPARISONS_SHOWN, show_outlook


def text(result, show):
    return " ".join(block for block in collect(result, show) if isinstance(block, str))


def test_of_many_comparisons_the_worst_are_shown_and_all_are_counted(capsys):
    values = np.random.default_rng(1).normal(0, 0.1, (9, 12))
    values[8] += 5
    show_decision(
        stagesvc.analyze(dict(zip("ABCDEFGHZ", values, strict=True)), test="tost", within=1)
    )
    lines = capsys.readouterr().out.splitlines()
    results = [line.split()[-1] for line in lines if line.endswith(("pass", "fail"))]
    assert results == ["fail"] * 8 + ["pass"] * (MOST_COMPARISONS_SHOWN - 8)
    assert "and 4 more are not within ±1" in lines[0]
    assert "Of 36 comparisons, 28 pass, 8 fail" in " ".join(lines)


def test_a_budget_that_completes_only_a_look_promises_no_power(lab):
    lab.create("study", groups=2, n0=5, within=2, looks=3)
    lab.record("study", [(group, value) for group in "12" for value in (1, 9, 4, 2, 12)])
    shown = text(lab.status("study", budget=5000), show_status)
    assert "That completes look 1 of 3." in shown and "completes the study" not in shown
    assert "gives no assured power" in text(lab.status("study", budget=1), show_status)
    assert "no assured power" in text(lab.outlook("study"), show_outlook)


def test_a_simulation_says_which_verdict_is_wrong():
    design = {"groups": 2, "within_ratio": 1.25, "cv": 0.1, "looks": 2, "runs": 100}
    at_the_limit = text(stagesvc.simulate(**design, means=[80, 100]), show_simulation)
    assert "ratio, 0.8, is not inside the limits, so 'equivalent' is wrong" in at_the_limit
    assert "'different' is wrong" in text(stagesvc.simulate(**design, means=9), show_simulation)
