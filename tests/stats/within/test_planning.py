import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, special, stats

import stagesvc
from stagesvc import documents
from stagesvc.stats.question import AnyPlan
from stagesvc.stats.questions import question_of
from stagesvc.stats.within.constants import Pivot
from stagesvc.stats.within.planning import power_at, power_curve

THREE = {"groups": 3, "within": 2}


@pytest.mark.parametrize(
    ("design", "constant", "z"),
    [
        (THREE, 2.614119, 0.08443405),
        ({**THREE, "looks": 3}, 3.210585, 0.06825464),
        ({**THREE, "paired": True}, 1.833113, 0.15969933),
        ({"groups": 2, "within": 2, "paired": True, "looks": 3}, 2.272843, 0.16711277),
        (
            {"groups": 2, "n0": 12, "within_ratio": (0.8, 1.25), "assume": 1.05, "power": 0.8},
            2.555572,
            0.00199385,
        ),
        (
            {"groups": 3, "n0": 30, "within_ratio": 1.5, "assume": 1, "alpha": 0.025},
            2.883438,
            0.00472505,
        ),
        ({"groups": 5, "control": "1", "within": (-1, 2)}, 2.614119, 0.01825306),
        ({"groups": 3, "control": "1", "within": (None, 1)}, 2.614119, 0.02164936),
    ],
)
def test_reference_designs(design, constant, z):
    plan = stagesvc.plan(**design)
    assert (round(plan.constant, 6), round(plan.z, 8)) == (constant, z)


def test_the_smallest_first_stage():
    assert round(stagesvc.plan(groups=2, n0=2, within=1).constant, 6) == 12.627503


def adaptive(integrand, turns):
    """Adaptive quadrature, cut at the turns and at every power of three away from them."""
    steps = [0, *(sign * 3.0**power for sign in (-1, 1) for power in range(25))]
    cuts = sorted({turn + step for turn in turns if math.isfinite(turn) for step in steps})
    return sum(
        integrate.quad_vec(integrand, *piece, epsabs=1e-11, norm="max", limit=20)[0]
        for piece in itertools.pairwise(cuts)
    )


def power_by_adaptive_quadrature(plan):
    k, df, unit = plan.layout.size, plan.n0 - 1, math.sqrt(plan.z)
    d = plan.analysed(plan.assume) / unit
    low, high = plan.bounds[0] / unit + plan.constant, plan.bounds[1] / unit - plan.constant
    log_scale = special.betaln(df / 2, 0.5) + math.log(df) / 2

    def f(x):
        return math.exp(-(df + 1) / 2 * math.log1p(x * x / df) - log_scale)

    def between(start, end):
        return special.stdtr(df, end) - special.stdtr(df, start)

    def all_pairs(x, m=np.arange(1, k)):  # noqa: B008
        at_0, at_d = between(x, x + high), between(x - d, x - d + high)
        lowest = m * f(x) * at_d + (k - m) * f(x - d) * at_0
        return lowest * at_0 ** (m - 1) * at_d ** (k - m - 1)

    def control(x, m=np.arange(k)):  # noqa: B008
        up, down = (between(x + low - mean, x + high - mean) for mean in (d, -d))
        return f(x) * up**m * down ** (k - 1 - m)

    if plan.control is None:
        return adaptive(all_pairs, [0, d, -high, d - high]).min()
    return adaptive(control, [0, d - low, -d - low, d - high, -d - high]).min()


@pytest.mark.slow
@pytest.mark.parametrize("groups", [2, 7, 500])
@pytest.mark.parametrize("n0", [2, 4, 10, 10_000])
@pytest.mark.parametrize(
    "design",
    [
        {"within": 1},
        {"within": 1, "assume": 0.9, "power": 0.5, "alpha": 0.49},
        {"within": (-1, 3), "control": "2", "power": 0.9999, "alpha": 0.0001},
        {"within": (-1, None), "control": "2", "power": 0.6, "assume": 0.7},
    ],
)
def test_the_power_at_the_corners(groups, n0, design):
    plan = stagesvc.plan(groups=groups, n0=n0, **design)
    assert power_by_adaptive_quadrature(plan) == approx(plan.power, abs=1e-7)


def test_a_large_first_stage_gives_the_normal_range():
    plan = stagesvc.plan(groups=6, n0=10_000, within=1, assume=0)
    width = 1 / math.sqrt(plan.z) - plan.constant
    assert plan.constant == approx(math.sqrt(2) * stats.norm.isf(0.05), rel=2e-4)
    assert width == approx(stats.studentized_range.ppf(0.9, 6, np.inf), rel=2e-4)


def test_one_paired_limit_is_steins_test():
    plan = stagesvc.plan(groups=2, control="1", within=(None, 3), assume=1, paired=True)
    assert plan.z == approx((2 / (stats.t.isf(0.05, 9) + stats.t.isf(0.1, 9))) ** 2, rel=1e-8)


def test_the_power_falls_to_the_level_at_the_limit():
    plan = stagesvc.plan(groups=2, within=2)
    differences, powers = zip(*power_curve(plan), strict=True)
    past_the_far_limit = Pivot(9, paired=False).tail(4 / math.sqrt(plan.z) - plan.constant)
    assert (differences[0], differences[-1]) == (0, 2)
    assert powers[-1] == approx(0.05 - past_the_far_limit, abs=1e-8)
    assert powers[differences.index(0.5)] == approx(0.9)
    assert list(powers) == sorted(powers, reverse=True)


@st.composite
def designs(draw):
    looks = draw(st.sampled_from([1, 1, 2, 10]))
    size = 10.0 ** draw(st.integers(-90, 90))
    limits = draw(st.sampled_from([size, (-size, 30 * size), (None, size), (-size, None)]))
    return {
        "groups": draw(st.integers(2, 12)),
        "n0": draw(st.integers(2 if looks == 1 else 5, 10_000) | st.integers(5, 9)),
        "alpha": draw(st.floats(1e-4, 0.4999 if looks == 1 else 0.1)),
        "power": draw(st.floats(0.5, 0.9999)),
        "within": limits,
        "assume": size * draw(st.floats(0, 0.999)),
        "control": "1" if limits != size or draw(st.booleans()) else None,
        "paired": draw(st.booleans()),
        "looks": looks,
    }


@given(designs())
def test_any_design_gets_its_power_and_can_be_stored_and_planned_again(design):
    plan = stagesvc.plan(**design)
    assert power_at(plan, plan.n0, plan.z) == approx(plan.power, abs=1e-6)
    assert 0 < plan.constant <= plan.different_constant
    assert documents.decode_whole(documents.encode(plan), AnyPlan) == plan
    question = question_of(plan)
    question.check_stored(plan, None)
    assert stagesvc.plan(**question.settings_of(plan)) == plan
