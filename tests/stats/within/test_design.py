import math

import pytest
from pytest import approx

import stagesvc
from stagesvc.errors import InputError
from stagesvc.stats.within import wording


def plan(**design):
    return stagesvc.plan(**{"groups": ["Ref", "A", "B"], **design})


@pytest.mark.parametrize(
    ("key", "spellings", "limits"),
    [
        ("within", [2, "2", "±2", "-2,2", "−2 to 2", "-2; 2", "-2 2", [2], (-2, 2.0)], (-2, 2)),
        ("within", ["-inf,1", "−∞, 1", (None, 1), (-math.inf, 1)], (None, 1)),
        ("within", ["-1,inf", "-1 +Infinity", (-1, None), (-1, math.inf)], (-1, None)),
        ("within_ratio", [1.25, "125%", "80%,125%", "80 %, 125 %", "80% 125%"], (0.8, 1.25)),
        (
            "within_ratio",
            ["80 to 125%", "80,125%", "80-125%", "80% – 125%", "8e-1,1.25"],
            (0.8, 1.25),
        ),
        ("within_ratio", ["0,1.05", (None, 1.05), (0, "105%")], (None, 1.05)),
    ],
)
def test_spellings_of_the_limits(key, spellings, limits):
    for spelling in spellings:
        assert plan(control="ref", **{key: spelling}).limits == limits


def test_the_defaults():
    made = plan(within=(-2, 6), control="Ref")
    assert (made.n0, made.alpha, made.power, made.assume, made.looks) == (10, 0.05, 0.9, 0.5, 1)
    assert set(made.defaults) == {"n0", "alpha", "power", "assume", "looks"}
    assert plan(within_ratio=16).assume == approx(2)


def test_an_assumption_counts_either_way():
    assert plan(within_ratio=1.25, assume="95%").z == approx(
        plan(within_ratio=1.25, assume=1 / 0.95).z
    )
    assert plan(within=2, assume=-1) == plan(within=2, assume=1)


def test_a_ratio_is_a_difference_of_logarithms():
    assert plan(within_ratio=1.25).z == approx(plan(within=math.log(1.25)).z, rel=1e-9)


def test_limits_that_are_symmetric_to_nine_places_need_no_control():
    assert plan(within_ratio=(0.6666666667, 1.5)).z == approx(plan(within_ratio=1.5).z)


@pytest.mark.parametrize(
    ("design", "field", "message"),
    [
        ({"within": 2, "within_ratio": 1.2}, "within", "not both"),
        ({"within": 2, "delta": 0, "delta_star": 1}, "within", "asks one question"),
        ({"within": 2, "method": "chi2"}, "method", "belongs to the question of the spread"),
        ({"within": 2, "z": 0.1}, "z", "belongs to the question of the spread"),
        ({"delta": 0, "delta_star": 1, "looks": 2}, "looks", "belongs to the question of a limit"),
        ({"within": 2, "groups": None, "factors": {"a": [1, 2]}}, "factors", "one factor"),
        ({}, "delta", "give `within` or `within_ratio` instead"),
        ({"paired": True, "sd": 1}, "within", "Give the limit either as a difference"),
        ({"within": 2, "groups": None}, "groups", "Give the groups"),
        ({"within": "2%"}, "within", r"`within=2.0`.*`within_ratio=1.02`"),
        ({"within": 0}, "within", "above 0"),
        ({"within": True}, "within", "must be a number"),
        ({"within": "two"}, "within", "not a number"),
        ({"within": math.nan}, "within", "finite"),
        ({"within": 1e-200}, "within", "smaller units"),
        ({"within": "1,5"}, "within", "lower limit below 0"),
        ({"within": (2, -2)}, "within", "lower limit below 0"),
        ({"within": (0, 2), "control": "A"}, "within", "lower limit below 0"),
        ({"within": "-1,0,1"}, "within", "not 3 numbers"),
        ({"within": "-inf,inf", "control": "A"}, "within", "Only one end"),
        ({"within": (-1, 2)}, "within", "need a `control`"),
        ({"within": (None, 2)}, "within", "need a `control`"),
        ({"within": (-1, 1e9), "control": "A"}, "within", "Leave it open"),
        ({"within_ratio": "90%,110%"}, "within_ratio", "`within_ratio=1.1`, which is 0.9091 to"),
        ({"within_ratio": "5%"}, "within_ratio", "give 1.05"),
        ({"within_ratio": "0.8,125%", "control": "A"}, "within_ratio", "both as percentages"),
        ({"within_ratio": (80, 125)}, "within_ratio", "lower limit below 1"),
        ({"within_ratio": (-1, 2)}, "within_ratio", "lower limit below 1"),
        ({"within": 2, "assume": 2}, "assume", "between -2 and 2"),
        ({"within": (-1, 3), "control": "A", "assume": 2}, "assume", "between -1 and 1"),
        ({"within_ratio": 1.25, "assume": 0.8}, "assume", "between 0.8 and 1.25"),
        ({"within_ratio": 1.25, "assume": 0}, "assume", "between 0.8 and 1.25"),
        ({"within": 2, "power": 0.49}, "power", "from 0.5"),
        ({"within": 2, "control": "Reff"}, "control", "Did you mean 'Ref'"),
        ({"within": 2, "paired": "yes"}, "paired", "true or false"),
        ({"within": 2, "looks": 11}, "looks", "from 1 to 10"),
        ({"within": 2, "looks": 2, "n0": 4}, "looks", "`n0` of at least 5"),
        ({"within": 2, "looks": 2, "alpha": 0.2}, "looks", "`alpha` of at most 0.1"),
    ],
)
def test_bad_designs_are_refused(design, field, message):
    with pytest.raises(InputError, match=message) as refusal:
        plan(**design)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("design", "claim"),
    [
        ({"within": 2}, "no two groups differ by more than 2 mg"),
        ({"within_ratio": 1.25}, "every group is within 80% to 125% of every other"),
        ({"within": 2, "control": "Ref"}, "every group is within ±2 mg of 'Ref'"),
        (
            {"within": (-1, 2), "control": "Ref"},
            "no group is more than 1 mg below or more than 2 mg above 'Ref'",
        ),
        ({"within": (-1, None), "control": "Ref"}, "no group is more than 1 mg below 'Ref'"),
        ({"within_ratio": (0, 1.05), "control": "Ref"}, "every group is below 105% of 'Ref'"),
        ({"within_ratio": (0.9, None), "control": "Ref"}, "every group is above 90% of 'Ref'"),
    ],
)
def test_the_question_in_words(design, claim):
    assert wording.claim(plan(**design), "mg") == claim
