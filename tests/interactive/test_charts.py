import io

import matplotlib
import pytest
from matplotlib.figure import Figure

import stagesvc

DRAWN = ["description", "comparison", "anom"] + [
    f"{question} {step}"
    for question in ("spread", "within")
    for step in ("plan", "status", "decision")
]


@pytest.mark.parametrize("kind", DRAWN)
def test_figures_can_be_saved_under_the_callers_own_style(results, kind):
    before = matplotlib.rcParams.copy()
    figures = stagesvc.figures(results[kind])
    assert figures and matplotlib.rcParams.copy() == before
    for figure in figures:
        assert isinstance(figure, Figure) and figure.axes and figure.get_label()
        figure.savefig(io.BytesIO(), format="svg")  # a name with $\nope$ in it is no formula


def test_a_description_is_drawn_where_its_figures_lie():
    (figure,) = stagesvc.figures(stagesvc.describe({"a": [1, 2, 6], "b": [2, 4, 9]}))
    medians, means = (list(line.get_xdata()) for line in figure.axes[0].lines)
    assert (medians, means) == ([2, 4], [3, 5])


def test_a_comparison_names_what_it_compares():
    comparison = stagesvc.compare("examples/dash-six.csv", method="huber-sidak")
    (figure,) = stagesvc.figures(comparison)
    assert figure.axes[0].get_xlabel() == "Difference of Huber locations"


def test_letters_that_no_font_has_stay_apart_in_names_and_units(lab):
    lab.create("study", groups=["\U00010004", "B"], n0=3, delta=0, delta_star=90, unit="\U00010005")
    lab.record("study", [(group, n) for group in ("\U00010004", "B") for n in (1, 2, 4, 3)])
    (axes,) = stagesvc.figures(lab.finalize("study"))[0].axes
    assert [each.get_text() for each in axes.get_yticklabels()] == ["[10004] − B"]
    assert axes.get_xlabel() == "Difference of means ([10005])"


def test_a_result_without_a_chart_says_which_have_one(results):
    with pytest.raises(stagesvc.InputError, match=r"has no chart. Give a plan"):
        stagesvc.figures(results["test"])
    in_steps = stagesvc.compare("examples/four-samples.csv", method="multiple-range")
    with pytest.raises(stagesvc.InputError, match=r"no intervals.*games-howell"):
        stagesvc.figures(in_steps)
