"""The charts that `--plot` saves."""

from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stagesvc
from stagesvc.reports.charts.canvas import drawable
from stagesvc.reports.charts.files import chart_file
from stagesvc.reports.charts.parts import Scale, short_names
from tests.solvents import DESIGN
from tests.web.reading import ODD_NAMES, texts_in

SIGNATURES = {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}


def anom_of(names, offset=0.0, scale=1.0):
    """Simulated data in which the second group stands apart."""
    rng = np.random.default_rng(1)
    data = {
        name: (offset + scale * rng.normal(6 * (index == 1), 1, 8)).tolist()
        for index, name in enumerate(names)
    }
    return stagesvc.anom(data, method="anom")


@pytest.mark.parametrize("format", ["png", "svg", pytest.param("pdf", marks=pytest.mark.slow)])
def test_odd_names_are_drawn_in_every_format_without_a_warning(format):
    plan = stagesvc.plan(
        factors={"$a^$": [1, 2], "温度": [1, 2]}, effects=["$a^$", "温度"], delta=0, delta_star=1
    )
    for result in (plan, anom_of([*ODD_NAMES, "W" * 200])):
        assert chart_file(result, format).startswith(SIGNATURES[format])


def test_a_plan_has_its_cost_curve_only_when_sizes_were_compared():
    plain = texts_in(chart_file(stagesvc.plan(**DESIGN), "svg"))
    assert {"δ = 0.5", "δ* = 1", "5%", "85%"} <= set(plain)
    assert not any("n₀" in text for text in plain)
    plan = stagesvc.plan(**DESIGN, sd=3, best_n0=True)
    texts = texts_in(chart_file(plan, "svg"))
    assert any(text.endswith(f"at n₀ = {plan.expected.best_n0.n0}") for text in texts)


@pytest.mark.parametrize(
    ("offset", "scale", "label"),
    [(0, 1, "Mean"), (1e12, 1, "Mean − 1000000000000"), (0, 1e-12, "Mean (× 1e-12)")],
)
def test_the_axis_says_what_was_taken_out_of_its_numbers(offset, scale, label):
    svg = chart_file(anom_of(ODD_NAMES[:4], offset, scale), "svg")
    assert {label, "2", "4", *ODD_NAMES[:4]} <= set(texts_in(svg))
    assert b"Outside the lines:" in svg


@pytest.mark.slow
def test_among_many_groups_the_one_outside_is_named():
    texts = texts_in(chart_file(anom_of([f"Lot {index}" for index in range(200)]), "svg"))
    assert "Lot 1" in texts and len(texts) < 60


@pytest.mark.slow
def test_threads_draw_the_same_file_and_leave_matplotlib_as_it_was():
    result = anom_of("abc")
    with matplotlib.rc_context({"font.size": 31}), ThreadPoolExecutor(4) as pool:
        files = set(pool.map(lambda _: chart_file(result, "svg"), range(4)))
        assert matplotlib.rcParams["font.size"] == 31
    assert files == {chart_file(result, "svg")}


def test_letters_that_no_font_has_stay_apart():
    assert drawable("é\U000f1234") == "é[F1234]"


def test_shortened_names_stay_apart():
    short = short_names([f"{'a' * 50}{middle}{'z' * 50}" for middle in "123"])
    assert len(set(short)) == 3 and max(map(len, short)) < 35


@given(st.floats(-1e15, 1e15), st.floats(1, 10), st.integers(-90, 80))
def test_any_range_gets_short_tick_labels(position, width, power):
    low = position * 10.0**power
    high = low + width * 10.0**power
    scale = Scale.of([low, high])
    assert scale(low) < scale(high)
    assert 1e-3 <= max(abs(scale(low)), abs(scale(high))) <= 1e6
