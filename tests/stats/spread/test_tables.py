import csv
import dataclasses
import itertools
from pathlib import Path

import pytest

import stagesvc
from stagesvc.errors import InputError, LimitError
from stagesvc.stats.design import TableRow
from stagesvc.stats.spread.design import check_design
from stagesvc.stats.spread.planning import make_plan
from stagesvc.stats.spread.tables import PAPER_GRID, bundled_table, choose_row, make_table

SOLVENTS = {"groups": 4, "n0": 15, "delta": 0.5, "delta_star": 1, "power": 0.85, "method": "table"}
ROW = TableRow(4, 15, 0.5, 3.0, 0.05, 25.9, 0.85)


@pytest.fixture(scope="module")
def published():
    with (Path(__file__).parents[3] / "examples" / "published-table.csv").open() as file:
        cells = list(csv.reader(file))[1:]
    return [TableRow(int(groups), int(n0), *map(float, rest)) for groups, n0, *rest in cells]


def row_for(**changes):
    design = check_design({**SOLVENTS, **changes})
    return choose_row(design, design.margins[0])


def cell(row):
    return dataclasses.astuple(row)[:5]


def test_the_published_table_gives_the_papers_plan(published):
    plan = make_plan(check_design({**SOLVENTS, "table": published}))
    assert (plan.z, plan.effects[0].critical_value) == (pytest.approx(1 / 9), 25.9)


def test_the_bundled_table_holds_the_exact_figures():
    row = row_for()
    assert (row.effect_size, row.critical_value, row.power) == (3, 25.98753, 0.852076)


def test_the_smallest_sufficient_effect_size_is_chosen_in_any_order(published):
    assert row_for(table=published[::-1], power=0.86).effect_size == 3.5


@pytest.mark.parametrize(("z", "effect_size"), [(0.1111, 3), (0.111, 3), (0.25, 2), (0.0816, 3.5)])
def test_a_typed_z_finds_its_cell(z, effect_size):
    assert row_for(z=z).effect_size == effect_size


def test_a_ratio_that_is_inexact_in_binary_finds_its_cell():
    assert row_for(delta=0.42, delta_star=0.7).margin_ratio == 0.6


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"groups": 7}, "`groups` 7 .* it has 2, 3, 4, 5, 6 and 8"),
        ({"n0": 12}, "`n0` 12 .* it has 5, 10 and 15"),
        ({"alpha": 0.02}, "`alpha` 0.02 .* it has 0.01, 0.05 and 0.1"),
        ({"delta": 0.3}, "0.3 .* it has 0, 0.2, 0.4, 0.5 and 0.6"),
        ({"z": 0.1}, "3.16228 .* it has 1, 1.5"),
        ({"table": [ROW], "power": 0.9}, "power of 0.85 at most"),
        ({"groups": None, "factors": {"a": ["1", "2"], "b": ["1", "2"]}}, "one-way"),
    ],
)
def test_a_design_that_the_table_lacks_is_refused(changes, message):
    with pytest.raises(InputError, match=f"{message}.*`method='exact'`"):
        row_for(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"power": 85}, "power must be from 0 to 1"),
        ({"critical_value": float("nan")}, "critical_value must be a finite"),
        ({"effect_size": 0}, "effect_size is"),
        ({"margin_ratio": 1}, "margin_ratio is"),
        ({"groups": 2.5}, "groups must be a whole"),
        ({"critical_value": 30}, "An earlier row"),
    ],
)
def test_a_wrong_row_is_named(changes, message):
    with pytest.raises(InputError, match=f"Row 2 of the table: {message}"):
        row_for(table=[ROW, dataclasses.replace(ROW, **changes)])


@pytest.mark.parametrize("table", [[], [(4, 15)]])
def test_what_is_no_table_is_refused(table):
    with pytest.raises(InputError, match="able"):
        row_for(table=table)


def test_any_grid_is_tabulated_with_progress():
    calls = []
    grid = {"groups": [50], "n0": 10, "margin_ratio": [0.5], "effect_size": [2, 1, 2]}
    rows = make_table({**grid, "alpha": None}, lambda *call: calls.append(call))
    assert [(row.effect_size, row.alpha) for row in rows] == list(
        itertools.product([1, 2], [0.01, 0.05, 0.1])
    )
    assert rows[1].critical_value == pytest.approx(107.4489, abs=1e-4)
    assert calls == [(done, 6) for done in range(7)]


def test_the_papers_configuration_gives_its_higher_power():
    grid = {"groups": [4], "n0": [15], "margin_ratio": [0.5], "effect_size": [3], "alpha": [0.05]}
    assert make_table({**grid, "configuration": "paper"})[0].power == 0.853321


@pytest.mark.parametrize(
    "keywords",
    [{"groups": []}, {"n0": [1]}, {"alpha": "0.05"}, {"effect_size": [-1]}, {"k": [2]}],
)
def test_a_wrong_grid_is_refused(keywords):
    with pytest.raises(InputError):
        stagesvc.table(**keywords)


def test_a_huge_grid_is_refused():
    with pytest.raises(LimitError, match="85,500 cells"):
        make_table({"groups": range(2, 102)})
    with pytest.raises(LimitError, match="`n0` below 5"):
        make_table({"n0": [2]})


def test_the_bundled_table_covers_the_papers_grid_and_agrees_with_it(published):
    bundled = {cell(row): row for row in bundled_table()}
    assert list(bundled) == list(itertools.product(*PAPER_GRID.values()))
    # The paper simulated 20,000 runs. At α = 0.01 that leaves single critical values several per
    # cent out, and their powers with them, so those cells are held to the average only.
    misses = {row: abs(bundled[cell(row)].power - row.power) for row in published}
    assert max(miss for row, miss in misses.items() if row.alpha > 0.01) < 0.025
    assert sum(misses.values()) / len(misses) < 0.01


@pytest.mark.parametrize("stride", [53, pytest.param(1, marks=pytest.mark.slow)])
def test_the_bundled_table_is_what_the_program_computes(stride):
    for row in bundled_table()[::stride]:
        (computed,) = make_table(dict(zip(PAPER_GRID, cell(row), strict=True)))
        assert computed.critical_value == pytest.approx(row.critical_value, rel=1e-5)
        assert computed.power == pytest.approx(row.power, abs=3e-6)
