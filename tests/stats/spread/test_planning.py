import csv
import dataclasses
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from stagesvc.errors import AccuracyError, LimitError
from stagesvc.stats.design import TableRow
from stagesvc.stats.spread.criteria import laws_for
from stagesvc.stats.spread.design import check_design
from stagesvc.stats.spread.law.effect_laws import EffectLaws
from stagesvc.stats.spread.planning import clear_caches, effects_at, make_plan, power_curve
from stagesvc.stats.spread.tables import table_cell
from tests.stats.studies import SOLVENTS, factors, plan_for, solvent_plan

with (Path(__file__).parents[3] / "examples" / "published-table.csv").open() as file:
    PUBLISHED = [
        TableRow(int(groups), int(n0), *map(float, rest))
        for groups, n0, *rest in list(csv.reader(file))[1:]
    ]


@pytest.mark.parametrize(
    ("configuration", "z", "critical_value", "power_at_a_ninth"),
    [("worst", 0.11179588, 25.901546, 0.852076), ("paper", 0.11222579, 25.848057, 0.853321)],
)
def test_the_solvent_plan(configuration, z, critical_value, power_at_a_ninth):
    plan = solvent_plan(configuration=configuration)
    (effect,) = plan.effects
    assert (plan.z, effect.critical_value) == pytest.approx((z, critical_value), rel=3e-7)
    assert (effect.level, effect.power, plan.z_set_by) == (0.05, 0.85, "group")
    assert (plan.warnings, plan.runs, plan.seed) == ((), None, None)

    given = solvent_plan(configuration=configuration, z=1 / 9)
    assert given.effects[0].critical_value == pytest.approx(25.987529, rel=3e-7)
    assert given.effects[0].power == pytest.approx(power_at_a_ninth, abs=1e-6)
    assert given.z_set_by is None


@pytest.mark.parametrize(
    ("groups", "n0", "delta", "alpha", "critical_value"),
    [
        (2, 2, 0, 0.05, 2 / math.tan(0.025 * math.pi) ** 2),  # twice a squared Cauchy variable
        (3, 3, 2, 0.01, 230.5840),
        (4, 10, 1.25, 0.05, 22.86899),
        (10, 20, 1, 0.05, 35.57831),
        (50, 10, 0.5, 0.05, 107.4489),
    ],
)
def test_reference_critical_values(groups, n0, delta, alpha, critical_value):
    found, _ = table_cell(groups, n0, delta / 4, 4, alpha, "worst")
    assert found == pytest.approx(critical_value, rel=5e-6)


def test_the_papers_patterns_overstate_the_power():
    powers = [table_cell(8, 5, 0.6, 3.5, 0.05, each)[1] for each in ("paper", "worst")]
    assert powers == pytest.approx([0.823, 0.813], abs=6e-4)


def test_every_cell_of_the_published_table():
    """The paper simulated 20,000 runs and printed powers to two decimals."""
    assert len(PUBLISHED) == 778
    for row in PUBLISHED:
        layout = check_design({**SOLVENTS, "groups": row.groups}).layout
        laws = EffectLaws(layout, row.n0, "paper", None)
        far = laws.shift(row.effect_size, 1)
        _, level, power = laws.true("group").judge(
            math.sqrt(row.critical_value), row.margin_ratio * far, far
        )
        error = math.sqrt(row.alpha * (1 - row.alpha) / 20_000)
        assert abs(level.above - row.alpha) < 4.5 * error, row
        assert abs(power.above - row.power) < 0.022, row


def test_the_published_table_gives_the_papers_plan_and_its_true_level():
    plan = solvent_plan(table=PUBLISHED)
    (effect,) = plan.effects
    assert plan.z == pytest.approx(1 / 9, rel=1e-15)
    assert (effect.critical_value, effect.source, effect.source_power) == (25.9, "table", 0.85)
    assert 0.05 < effect.level < 0.052
    assert "above the 5% asked for" in plan.warnings[0]
    assert effects_at(plan, 15, 0.2)[0].source == "exact"


@pytest.mark.parametrize(
    ("groups", "ratio", "size", "printed"),
    [
        (2, 0.0, 1.0, [6.63, 0.12, 3.84, 0.29, 2.71, 0.41]),
        (2, 0.4, 2.5, [13.99, 0.42, 9.36, 0.68, 7.27, 0.80]),
        (2, 0.6, 7.0, [68.33, 0.95, 57.53, 0.99, 52.15, 1.00]),
        (3, 0.0, 2.0, [9.21, 0.72, 5.99, 0.88, 4.61, 0.93]),
        (3, 0.2, 1.5, [10.36, 0.33, 6.77, 0.58, 5.22, 0.70]),
        (3, 0.5, 4.0, [34.82, 0.87, 27.32, 0.96, 23.70, 0.98]),
        (4, 0.4, 2.0, [18.48, 0.48, 13.37, 0.73, 11.01, 0.83]),
        (4, 0.5, 3.0, [31.02, 0.73, 24.06, 0.90, 20.73, 0.95]),
        (4, 0.6, 1.5, [20.00, 0.12, 14.63, 0.30, 12.13, 0.43]),
    ],
)
def test_chi2_gives_the_papers_table_4(groups, ratio, size, printed):
    found = []
    for alpha in (0.01, 0.05, 0.1):
        (effect,) = plan_for(
            groups=groups, delta=ratio * size, delta_star=size, z=1, alpha=alpha, method="chi2"
        ).effects
        found += [effect.critical_value, effect.source_power]
    assert found == pytest.approx(printed, abs=0.0051)


def test_chi2_solves_its_own_power_and_owns_up_to_its_level():
    plan = solvent_plan(method="chi2")
    (effect,) = plan.effects
    assert stats.ncx2.sf(effect.critical_value, 3, [1 / plan.z, 4 / plan.z]) == pytest.approx(
        [0.05, 0.85], abs=1e-6
    )
    assert effect.level > 0.06 and effect.power < 0.85
    assert len(plan.warnings) == 2


def test_a_simulated_plan_is_repeatable_and_within_its_standard_errors():
    plan = solvent_plan(method="simulate", runs=20_000)
    (effect,) = plan.effects
    assert plan == solvent_plan(method="simulate", runs=20_000, seed=plan.seed)
    assert plan.z != solvent_plan(method="simulate", runs=20_000, seed=7).z
    exact = solvent_plan(z=plan.z).effects[0]
    assert abs(effect.critical_value - exact.critical_value) < 4 * effect.critical_value_se
    assert abs(effect.power - 0.85) < 4 * effect.power_se
    assert effect.level_se < math.sqrt(0.05 * 0.95 / 20_000) / 3


def test_too_few_runs_warn_and_too_many_are_refused():
    assert any(
        "rough" in each for each in solvent_plan(method="simulate", runs=100, alpha=0.0001).warnings
    )
    with pytest.raises(LimitError, match="`runs`"):
        solvent_plan(method="simulate", runs=10_000_000, groups=500)


def test_a_z_that_is_too_large_warns():
    assert "below the 85% asked for" in solvent_plan(z=0.3).warnings[0]


@pytest.mark.parametrize("ratio", [0, 0.5, 0.95])
@pytest.mark.parametrize(("alpha", "power"), [(0.0001, 0.9999), (0.0001, 0.5), (0.49, 0.4901)])
def test_corner_plans_for_two_cauchy_groups(ratio, alpha, power):
    plan = plan_for(groups=2, n0=2, delta=ratio, delta_star=1, alpha=alpha, power=power)
    radius, far = math.sqrt(plan.effects[0].critical_value), math.sqrt(2 / plan.z)
    for shift, expected in ((ratio * far, alpha), (far, power)):
        found = stats.cauchy.sf([radius - shift, radius + shift], scale=math.sqrt(2)).sum()
        assert found == pytest.approx(expected, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(("groups", "n0"), [(3, 2), (6, 3), (500, 3), (500, 10_000)])
@pytest.mark.parametrize(
    ("ratio", "alpha", "power"), [(0, 0.0001, 0.9999), (0.95, 0.0001, 0.9999), (0.5, 0.49, 0.4901)]
)
def test_corner_plans_reach_their_accuracy(groups, n0, ratio, alpha, power):
    settings = {"groups": groups, "n0": n0, "delta": ratio, "delta_star": 1, "alpha": alpha}
    plan = plan_for(**settings, power=power)
    assert plan.warnings == ()
    assert effects_at(plan, n0, plan.z)[0].power == pytest.approx(power, abs=1e-6)


def test_margins_that_rounding_cannot_tell_apart_are_refused():
    with pytest.raises(AccuracyError, match="further apart"):
        plan_for(groups=2, delta=1 - 1e-15, delta_star=1)
    with pytest.raises(LimitError, match="units"):
        solvent_plan(z=1e-300)


@pytest.mark.parametrize("unit", [1e-99, 1e99])
def test_z_follows_the_units(unit):
    plan = solvent_plan(delta=0.5 * unit, delta_star=unit)
    assert plan.z == pytest.approx(solvent_plan().z * unit**2, rel=1e-12, abs=0)


def test_the_neediest_effect_sets_z_and_the_others_have_power_to_spare():
    steps = []
    design = check_design(
        {"factors": factors(2, 3, 3), "delta": 0.2, "delta_star": 1, "runs": 4000}
        | {"margins": {"a:b": (0.2, 0.7)}}
    )
    plan = make_plan(design, lambda done, total: steps.append(done / total))
    assert plan.z_set_by == "a:b"
    assert [each.name for each in plan.effects if each.power == 0.95] == ["a:b"]
    assert min(each.power for each in plan.effects) == 0.95
    assert [each.name for each in plan.effects if each.source == "simulate"] == ["b:c", "a:b:c"]
    assert steps == sorted(steps) and steps[-1] == 1


def test_factorial_effects_near_chi_square_for_a_large_first_stage():
    plan = plan_for(factors=factors(3, 4), n0=10_000, delta=0.5, delta_star=1, runs=20_000)
    for effect, df in zip(plan.effects, (2, 3, 6), strict=True):
        limit = stats.ncx2.isf(0.05, df, 12 * 0.25 / plan.z)
        assert abs(effect.critical_value - limit) < 0.01 + 4 * (effect.critical_value_se or 0)


def test_the_power_curve_rises_through_the_planned_power():
    curve = power_curve(solvent_plan(), "group", points=7)
    assert curve.spreads == (0, 0.25, 0.5, 0.75, 1, 1.25, 1.5)
    assert np.all(np.diff(curve.powers) > 0) and curve.powers[2] <= 0.05
    assert curve.powers[4] == pytest.approx(0.85, abs=1e-6)


def test_a_plan_does_not_depend_on_what_is_cached():
    warm = solvent_plan()
    clear_caches()
    assert solvent_plan() == warm


def test_an_exact_plan_does_not_import_scipy():
    script = (
        "import sys; from stagesvc.stats.spread import design, planning;"
        f"planning.make_plan(design.check_design({SOLVENTS})); sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize("z", [1e-32, 1e-34, 1e-40, 1e-190])
@pytest.mark.parametrize(("groups", "method"), [(2, "exact"), (4, "chi2"), (3, "simulate")])
def test_noise_that_is_lost_in_rounding_leaves_the_level_safe(groups, method, z):
    plan = plan_for(groups=groups, delta=0.5, delta_star=1, z=z, method=method, runs=100)
    (effect,) = plan.effects
    at_delta = (0.5 * math.sqrt(groups) / math.sqrt(z)) ** 2
    assert at_delta < effect.critical_value == pytest.approx(at_delta, rel=1e-12)
    assert effect.level <= 0.05
    assert effect.power == 1


def test_a_power_within_simulation_error_of_the_level_is_refused_with_that_cause():
    design = {"groups": 2, "n0": 10_000, "delta": 0, "delta_star": 1, "alpha": 0.499}
    with pytest.raises(AccuracyError, match="`power` further above `alpha`"):
        plan_for(**design, power=0.5, method="simulate", runs=2000)


@pytest.mark.slow
def test_a_plan_keeps_its_power_against_a_latin_cube():
    plan = plan_for(
        factors=factors(3, 3, 3), effects=["a:b:c"], n0=2, delta=0.9, delta_star=1, power=0.8
    )
    (effect,) = plan.effects
    assert effect.power_se < 0.003
    cube = np.indices((3, 3, 3)).sum(axis=0) % 3 == 0
    cube = (cube - 1 / 3) / cube.std()
    runs = 200_000
    noise = np.random.default_rng(1).standard_cauchy((runs, 3, 3, 3))
    for spread, chance in ((0.9, 0.05), (1, 0.8)):
        cells = noise + spread * cube / math.sqrt(plan.z)
        for axis in (1, 2, 3):
            cells -= cells.mean(axis=axis, keepdims=True)
        rate = np.mean((cells**2).sum(axis=(1, 2, 3)) > effect.critical_value)
        assert rate == pytest.approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / runs))


@pytest.mark.slow
@pytest.mark.parametrize(("groups", "delta"), [(4, 0.9), (5, 0.5), (12, 0)])
def test_a_guided_plan_holds_by_the_unguided_law(groups, delta):
    plan = plan_for(groups=groups, n0=2, delta=delta, delta_star=1)
    laws = laws_for(dataclasses.replace(plan, rules=1), 2)
    shifts = laws.shift(delta, plan.z), laws.shift(1, plan.z)
    _, level, power = laws.true("group").judge(plan.effects[0].critical_value ** 0.5, *shifts)
    assert (level.above, power.above) == pytest.approx((0.05, 0.95), abs=1e-6)
