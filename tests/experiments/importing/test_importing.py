"""No value is counted twice, and none is lost, however a sheet grows."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stagesvc import ConflictError, FileError, InputError, connect
from tests import solvents
from tests.files.awkward import WAYS_ON, awkward

DESIGN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 2, "z": 0.3}
A, B = [1.25, 2.5, 3.75, 4.1, 5.2], [10.1, 11.3, 12.7, 13.9, 14.2]


def sheet(a, b=()):
    rows = [("A", value) for value in a] + [("B", value) for value in b]
    lines = [f"{group},{'' if value is None else value}" for group, value in rows]
    return "\n".join(["group,value", *lines]).encode()


def stored(service, name):
    observations = service.observations(name).observations
    return [[each.value for each in observations if each.group == group] for group in "AB"]


@pytest.fixture
def started(service, name):
    service.create(name, **DESIGN)
    service.import_file(name, sheet(A[:3], B[:3]), filename="sheet.csv")
    return service


@pytest.mark.parametrize(
    "again",
    [
        sheet(A[:3], B[:3]),
        sheet(A, B),
        sheet(A[:2]),
        sheet([A[0], 9.9, *A[2:]], B),
        sheet(A[2::-1], B[2::-1]),
        sheet(A[1:], B[1:]),
        b"A;B\n1,25;10,1\n2,5;11,3\n3,75;12,7\n",
        sheet([1, 3, 4], [10, 11, 13]),
    ],
    ids=["same", "grown", "older", "edited", "sorted", "rolling", "saved another way", "rounded"],
)
def test_a_repeat_is_refused_and_both_ways_on_are_named(started, name, again):
    with pytest.raises(ConflictError, match=r"`sync`.*`append`"):
        started.import_file(name, again)
    assert stored(started, name) == [A[:3], B[:3]]


def test_new_values_need_no_flag_and_append_takes_everything(started, name):
    assert started.import_file(name, sheet(A[3:], B[3:]), filename="sheet.csv").added == 4
    assert started.import_file(name, sheet(A[3:]), append=True).added == 2
    assert stored(started, name) == [A + A[3:], B]
    with pytest.raises(InputError, match="not both"):
        started.import_file(name, sheet(A), sync=True, append=True)


def test_sync_adds_only_what_is_new_whatever_else_was_logged(started, name):
    started.log(name, "A", 7.7)
    receipt = started.import_file(name, sheet(A[:4], B), sync=True)
    assert (receipt.added, receipt.already_stored) == (3, 6)
    assert started.import_file(name, sheet(A[:4], B), sync=True).added == 0
    assert started.import_file(name, sheet(A, B), sync=True).added == 1
    assert stored(started, name) == [[*A[:3], 7.7, *A[3:]], B]


def test_sync_knows_a_sheet_that_holds_everything(started, name):
    started.import_file(name, sheet([], B[3:4]))
    started.log(name, "A", A[3])
    receipt = started.import_file(name, sheet(A, B), sync=True)
    assert any("logged by hand" in each for each in receipt.warnings)
    assert stored(started, name) == [A, B]


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        (sheet([A[0], 9.9, *A[2:]], B), "observation 2 of 'A' is 2.5, but row 3 has 9.9"),
        (sheet(A[:2], B), "observation 3 of 'A' is 3.75, but the file lacks it"),
        (sheet([A[0], 9.9, *A[1:]], B), "row 3 has 9.9"),
        (sheet([1000 * each for each in A], [1000 * each for each in B]), "row 2 has 1250"),
    ],
    ids=["edited", "dropped", "inserted", "other units"],
)
def test_sync_refuses_a_sheet_whose_stored_values_changed(started, name, changed, message):
    with pytest.raises(ConflictError, match=message):
        started.import_file(name, changed, filename="sheet.csv", sync=True)
    assert stored(started, name) == [A[:3], B[:3]]


@pytest.mark.parametrize(
    "a",
    [A[:4], [1.5, *A[1:4]], [1.5, A[2], A[3]], [1.5, None, A[2], A[3]]],
    ids=["as it was", "corrected", "void row dropped", "void row emptied"],
)
def test_sync_follows_corrections_and_voids(started, name, a):
    started.correct(name, 1, 1.5, reason="misread")
    started.void(name, 2, reason="spilled")
    assert started.import_file(name, sheet(a, B[:3]), sync=True).added == 1
    assert stored(started, name)[0] == [1.5, None, *A[2:4]]


def test_a_stage_two_run_sheet_is_filled_in_any_order(started, name, tmp_path):
    path = tmp_path / "sheet.csv"
    runs = started.sheet(name, path, seed=1).runs
    header, *blank = path.read_text(encoding="utf-8-sig").splitlines()
    assert len(runs) == len(blank) == 3 + 3
    values = [20 + row / 8 for row in range(len(blank))]
    for filled in ({1, 4}, {0, 1, 4, 5}, set(range(6))):
        lines = [
            line + (str(values[row]) if row in filled else "") for row, line in enumerate(blank)
        ]
        path.write_text("\n".join([header, *lines]))
        receipt = started.import_file(name, path, sync=True)
        assert (receipt.added, receipt.missing) == (2, 6 - len(filled))
    assert receipt.state == "ready"
    for group, got in zip("AB", stored(started, name), strict=True):
        assert sorted(got[3:]) == [
            v for v, run in zip(values, runs, strict=True) if run.group == group
        ]


@pytest.mark.parametrize("stage_one_logged", [False, True])
def test_logged_values_that_a_later_file_holds_too_count_once(lab, stage_one_logged):
    lab.create("study", **solvents.DESIGN)
    if stage_one_logged:
        lab.record("study", solvents.rows(solvents.STAGE_ONE))
    else:
        lab.import_file("study", solvents.STAGE_ONE)
    third = [row for row in solvents.rows(solvents.STAGE_TWO) if row[0] == "Solvent 3"]
    lab.record("study", third[:8])
    with pytest.raises(ConflictError, match="`sync`"):
        lab.import_file("study", solvents.STAGE_TWO)
    receipt = lab.import_file("study", solvents.STAGE_TWO, sync=True)
    assert (receipt.added, [group.count for group in receipt.groups]) == (49, [19, 29, 53, 16])


def test_one_value_equal_to_the_last_logged_is_added_with_a_warning(lab):
    lab.create("study", **solvents.DESIGN)
    lab.record("study", [*solvents.rows(solvents.STAGE_ONE), ("Solvent 1", 98.59)])
    receipt = lab.import_file("study", solvents.STAGE_TWO, sync=True)
    assert receipt.added == 57
    assert any("(id 61)" in each for each in receipt.warnings)


def test_a_master_sheet_may_gain_another_files_rows_and_logged_ones(started, name):
    other = ([6.61, 7.72], [15.53, 16.44])
    started.import_file(name, sheet(*other), filename="other.csv")
    started.log(name, "A", 8.83)
    master = sheet([*A[:3], 8.83, *other[0], 9.94], [*B[:3], 17.35, *other[1]])
    assert started.import_file(name, master, filename="sheet.csv", sync=True).added == 2
    assert started.import_file(name, master, filename="sheet.csv", sync=True).added == 0


def test_sync_follows_a_value_that_was_moved_to_its_right_group(started, name):
    started.void(name, 2, reason="it was B's")
    started.log(name, "B", A[1])
    mended = sheet([A[0], *A[2:4]], [B[0], A[1], *B[1:3]])
    assert started.import_file(name, mended, filename="sheet.csv", sync=True).added == 1


@pytest.mark.parametrize("sync", [False, True])
def test_a_small_overlap_with_an_earlier_file_is_refused(lab, sync):
    values = np.random.default_rng(3).normal(50, 1, 74).round(3).tolist()
    lab.create("study", **DESIGN)
    lab.import_file("study", sheet(values[:40]))
    with pytest.raises(ConflictError, match="repeat"):
        lab.import_file("study", sheet(values[36:]), sync=sync)


def test_a_sheet_saved_with_fifteen_digits_is_the_same_sheet(lab):
    values = np.random.default_rng(4).normal(50, 1, 12).tolist()
    lab.create("study", **DESIGN)
    lab.import_file("study", sheet(values[:10]))
    saved = sheet([f"{each:.15g}" for each in values])
    assert lab.import_file("study", saved, sync=True).added == 2


def test_a_new_run_sheet_may_replace_the_last_but_not_one_that_holds_new_values(lab, tmp_path):
    path = tmp_path / "run.csv"
    lab.create("study", **DESIGN)
    for value in (1.5, 2.25):
        lab.sheet("study", path)
        lab.sheet("study", path)
        header, first, *rest = path.read_text(encoding="utf-8-sig").splitlines()
        path.write_text("\n".join([header, f"{first}{value}", *rest]))
        with pytest.raises(ConflictError, match="not been imported"):
            lab.sheet("study", path)
        assert lab.import_file("study", path, sync=True).added == 1


def test_each_sheet_of_a_workbook_is_a_file_of_its_own(lab, tmp_path):
    book = openpyxl.Workbook()
    for day, rows in (("Mon", slice(3)), ("Tue", slice(3, 5))):
        tab = book.create_sheet(day)
        for row in [("A", "B"), *zip(A[rows], B[rows], strict=True)]:
            tab.append(row)
    book.save(tmp_path / "week.xlsx")
    lab.create("study", **DESIGN)
    for day in ("Mon", "Tue", "Mon"):
        lab.import_file("study", tmp_path / "week.xlsx", sheet=day, sync=True)
    assert stored(lab, "study") == [A, B]


@pytest.mark.parametrize("step", [0.001, 0.01, 0.1, 1])
def test_several_benches_that_sync_and_log_lose_nothing(lab, step):
    """Two growing sheets and values typed in, all of them separate measurements."""
    rng = np.random.default_rng(6)

    def readings(count):
        return (np.round(rng.normal(50, 1, count) / step) * step).round(3).tolist()

    lab.create("study", **DESIGN)
    sheets, total = {"one.csv": ([], []), "two.csv": ([], [])}, 0
    for _ in range(8):
        for filename, columns in sheets.items():
            for column in columns:
                column += readings(4)
            lab.import_file("study", sheet(*columns), filename=filename, sync=True)
            total += 8 + 2
            assert lab.log("study", "A", readings(2)).count == total


def test_a_sheet_is_in_seeded_random_order(service, name):
    service.create(name, **DESIGN | {"n0": 20})
    orders = [[run.group for run in service.sheet(name, seed=seed).runs] for seed in (1, 1, 2)]
    assert orders[0] == orders[1] != orders[2]
    assert sorted(orders[0]) == ["A"] * 20 + ["B"] * 20 != orders[0]
    assert service.sheet(name, seed=service.sheet(name).seed) == service.sheet(name)


def test_a_stage_column_that_conflicts_with_the_order_is_reported(service, name):
    service.create(name, **DESIGN)
    file = b"group,stage,value\nA,1,1\nA,2,9\nA,1,2\nA,1,3\n"
    with pytest.raises(FileError, match=r"rows 3 and 5.*`ignore_stage`"):
        service.import_file(name, file)
    assert service.import_file(name, file, ignore_stage=True).added == 4


def test_a_dry_run_shows_the_reading_and_stores_nothing(started, name):
    preview = started.import_file(name, b"group;value\nA;0,435\nB;\n", dry_run=True)
    assert (preview.added, preview.missing, preview.imported[0].first_values) == (1, 1, (0.435,))
    assert "`sync`" in started.import_file(name, sheet(A, B), dry_run=True).refusal
    assert stored(started, name) == [A[:3], B[:3]]


def test_ids_follow_the_rows_of_the_file(service, name):
    service.create(name, **DESIGN)
    service.import_file(name, b"group,value\nB,4\nA,3\nB,2\nA,1\n")
    assert [each.value for each in service.observations(name).observations] == [4, 3, 2, 1]


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.sampled_from("AB"), st.integers(0, 3), st.integers(0, 3)), max_size=12)
)
def test_syncing_a_sheet_day_by_day_stores_each_value_once(tmp_path_factory, rows):
    """Each row has a coarse value, so that many are equal, and the day on which it is filled in."""
    with connect(tmp_path_factory.mktemp("sync") / "lab.db") as lab:
        lab.create("daily", **DESIGN)
        for today in sorted({day for _, _, day in rows}):
            columns = [
                [value if day <= today else None for name, value, day in rows if name == group]
                for group in "AB"
            ]
            lab.import_file("daily", sheet(*columns), filename="sheet.csv", sync=True)
            expected = [sorted(each for each in column if each is not None) for column in columns]
            assert list(map(sorted, stored(lab, "daily"))) == expected


@pytest.mark.parametrize(("file", "setting", "expected"), WAYS_ON)
def test_an_odd_layout_is_imported_with_its_setting(service, name, file, setting, expected):
    service.create(name, **DESIGN | {"groups": list(expected)})
    service.import_file(name, awkward(file), **setting)
    found = service.observations(name).observations
    assert {g: [each.value for each in found if each.group == g] for g in expected} == expected
