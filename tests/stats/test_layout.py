"""Levels that hold the sign which joins them in a cell's name."""

import pytest

import stagesvc
from stagesvc.errors import InputError
from stagesvc.stats.design import check_layout

FACTORS = {"nitrogen": ["none", "100 kg/ha"], "water": ["2 L / day", "n/a"]}


@pytest.mark.parametrize(
    ("typed", "cell"),
    [("100 kg/ha/n/a", 3), (" 100 KG/ha / n/a", 3), ("none/2 L / day", 0), ("none / n/a", 1)],
)
def test_a_cell_is_found_however_its_levels_are_joined(typed, cell):
    assert check_layout(None, FACTORS).cell_index(typed) == cell


def test_such_levels_go_out_and_come_back_by_column_and_by_cell_name(lab, tmp_path):
    cells = [g.name for g in lab.create("a", factors=FACTORS, delta=0, delta_star=1).groups]
    lab.import_file("a", f"{','.join(cells)}\n1.5,2.5,3.5,4.5\n7,9,8,6\n".encode())
    lab.export("a", tmp_path / "a.csv")
    lab.create("b", factors=FACTORS, delta=0, delta_star=1)
    lab.import_file("b", tmp_path / "a.csv")
    found = {(each.group, each.value) for each in lab.observations("b").observations}
    assert found == set(zip(cells * 2, [1.5, 2.5, 3.5, 4.5, 7, 9, 8, 6], strict=True))
    described = stagesvc.describe(tmp_path / "a.csv", factor_columns=list(FACTORS))
    assert [group.name for group in described.groups] == cells


def test_levels_that_would_give_two_cells_one_name_are_refused():
    with pytest.raises(InputError, match="'x' and 'y/z' give their group the same name as"):
        check_layout(None, {"a": ["x", "x/y"], "b": ["y/z", "z"]})
    with pytest.raises(InputError, match="the same name"):
        stagesvc.describe(b"a,b,value\nx,y/z,1\nx/y,z,2\n", factor_columns=["a", "b"])
