import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stagesvc.stats.diagnostics.outliers import describe_suspect, find_suspects, judge

NEAR_96 = [96.44, 96.87, 97.24, 95.41, 95.29, 95.61, 95.28, 94.63, 95.58, 98.20, 98.29, 98.30]


def simulated(mean, step, shape):
    samples = np.random.default_rng(shape).normal(mean, 1, shape)
    return (np.round(samples / step) * step if step else samples).tolist()


@pytest.mark.parametrize("others", [[96.87, 93.2, 98.0], [95, 97], [96, 96, 96], NEAR_96])
@pytest.mark.parametrize(
    ("value", "kind"),
    [
        (964.4, "decimal_slip"),
        (9.644, "decimal_slip"),
        (9644, "decimal_slip"),
        (-96.44, "sign_slip"),
    ],
)
def test_a_slip_is_caught_among_few_values(value, kind, others):
    suspect = judge(value, others)
    assert (suspect.index, suspect.kind, suspect.meant) == (len(others), kind, 96.44)
    assert find_suspects([*others, value]) == [suspect]


def test_a_plain_outlier_gets_no_guess():
    suspect = judge(60, NEAR_96)
    assert (suspect.kind, suspect.meant) == ("outlier", None)
    assert "Check it" in describe_suspect(suspect, "A")


def test_an_outlier_among_values_around_zero_is_not_called_a_slip():
    assert judge(30, [-1, 0.4, 1.2, -0.3, 0.8, 0.1, 0.6]).kind == "outlier"


def test_wrong_values_do_not_hide_each_other():
    values = [964.4, *NEAR_96, 951.0, 9.5, 1e100]
    assert [suspect.index for suspect in find_suspects(values)] == [0, 13, 14, 15]
    assert judge(9.71, values).meant == 97.1


def test_the_sentence_quotes_only_the_value():
    assert describe_suspect(judge(964.4, NEAR_96), "Solvent A") == (
        "The value 964.4 in group 'Solvent A' is far from the others and looks like a slip of the "
        "decimal point: was it meant as 96.44?"
    )


@pytest.mark.parametrize(("common", "rare"), [(5, 6), (500, 600), (5.25, 5.5), (0, 0.1), (7, 7)])
def test_one_step_of_the_instrument_is_not_an_outlier(common, rare):
    assert find_suspects([common] * 200 + [rare]) == []
    assert judge(rare, [common] * 50) is None


def test_two_values_are_too_few():
    assert find_suspects([]) == find_suspects([1, 1e9]) == []
    assert judge(1e9, [1]) is None


@pytest.mark.parametrize(("mean", "step"), [(0, 0), (96, 0), (5, 1), (10.3, 3)])
def test_false_alarms_are_rare(mean, step):
    samples = [each for size in (3, 4, 7, 15, 50) for each in simulated(mean, step, (600, size))]
    assert np.mean([bool(find_suspects(each)) for each in samples]) < 0.009
    assert np.mean([bool(judge(each[0], each[1:])) for each in samples]) < 0.002


@pytest.mark.slow
@pytest.mark.parametrize("size", [3, 5, 10, 30, 300, 3000])
def test_the_false_alarm_rate_is_the_stated_one_at_every_size(size):
    runs = min(20_000, 3_000_000 // size)
    rate = np.mean([bool(find_suspects(each)) for each in simulated(50, 0, (runs, size))])
    assert rate < 0.005 + 3 * (0.005 / runs) ** 0.5


@pytest.mark.parametrize(("shift", "scale"), [(1e12, 1), (0, 1e-200), (0, 1e90), (-500, -3)])
def test_units_do_not_matter(shift, scale):
    values = [shift + scale * value for value in [*NEAR_96, 60]]
    assert [suspect.index for suspect in find_suspects(values)] == [12]


@given(st.lists(st.floats(-1e100, 1e100), min_size=1, max_size=12))
def test_any_finite_values_give_a_minority_of_suspects(values):
    suspects = find_suspects(values)
    assert len(suspects) <= len(values) / 2
    assert all(values[suspect.index] == suspect.value for suspect in suspects)
    assert (suspect := judge(values[0], values[1:])) is None or suspect.value == values[0]


def test_numpy_is_not_imported():
    modules = "stagesvc.stats.diagnostics.outliers, stagesvc.stats.forecasts"
    code = f"import sys, {modules}; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
