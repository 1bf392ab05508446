"""No value is counted twice, and none is lost, however a sheet grows."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stagesvc import ConflictError, FileError, InputError, connect
from stagesvc.experiments.resemblance import Values, alike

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
    ],
    ids=["same", "grown", "older", "edited", "sorted", "rolling", "saved another way"],
)
def test_a_repeat_is_refused_and_both_ways_on_are_named(started, name, again):
    with pytest.raises(ConflictError, match=r"--sync.*--append"):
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


def test_a_sheet_is_in_seeded_random_order(service, name):
    service.create(name, **DESIGN | {"n0": 20})
    orders = [[run.group for run in service.sheet(name, seed=seed).runs] for seed in (1, 1, 2)]
    assert orders[0] == orders[1] != orders[2]
    assert sorted(orders[0]) == ["A"] * 20 + ["B"] * 20 != orders[0]
    assert service.sheet(name, seed=service.sheet(name).seed) == service.sheet(name)


def test_a_stage_column_that_conflicts_with_the_order_is_reported(service, name):
    service.create(name, **DESIGN)
    file = b"group,stage,value\nA,1,1\nA,2,9\nA,1,2\nA,1,3\n"
    with pytest.raises(FileError, match=r"rows 3 and 5.*--ignore-stage"):
        service.import_file(name, file)
    assert service.import_file(name, file, ignore_stage=True).added == 4


def test_a_dry_run_shows_the_reading_and_stores_nothing(started, name):
    preview = started.import_file(name, b"group;value\nA;0,435\nB;\n", dry_run=True)
    assert (preview.added, preview.missing, preview.imported[0].first_values) == (1, 1, (0.435,))
    assert "--sync" in started.import_file(name, sheet(A, B), dry_run=True).refusal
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


@pytest.mark.parametrize("step", [0.0001, 0.01, 0.1, 1, 3])
@pytest.mark.parametrize(("first", "second"), [(10, 10), (10, 200), (300, 3), (300, 300)])
def test_fresh_readings_of_any_coarseness_rarely_look_like_a_repeat(step, first, second):
    rng = np.random.default_rng(5)

    def readings(count):
        return Values(np.round(rng.normal(50, 1, (3, count)) / step) * step)

    trials, allowed = 100, 0.01
    alarms = sum(alike(readings(first), readings(second)) for _ in range(trials))
    assert alarms <= trials * allowed + 3 * math.sqrt(trials * allowed)
