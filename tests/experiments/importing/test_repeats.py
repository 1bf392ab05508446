"""Files without sample ids: what is refused, skipped and warned of, and how often wrongly."""

from collections import Counter

import numpy as np
import pytest

from stagesvc import ConflictError

DESIGN = {"n0": 3, "delta": 0.5, "delta_star": 2, "z": 0.3}
READINGS = {
    "likert": lambda rng, shape: rng.integers(1, 6, shape),
    "counts": lambda rng, shape: rng.poisson(4, shape),
    "pH": lambda rng, shape: rng.normal(7.2, 0.15, shape).round(1),
    "one decimal": lambda rng, shape: rng.normal(50, 1, shape).round(1),
    "three decimals": lambda rng, shape: rng.normal(50, 1, shape).round(3),
}


def file(columns):
    rows = (f"{'ABCD'[at]},{value}" for at, column in enumerate(columns) for value in column)
    return "\n".join(["group,value", *rows]).encode()


def studies(lab, kind, many):
    """Experiments, each with five days' readings of 2 to 4 groups, 3 to 6 a group."""
    rng = np.random.default_rng(15)
    for name in map(str, range(many)):
        groups = int(rng.integers(2, 5))
        lab.create(name, groups=list("ABCD"[:groups]), **DESIGN)
        yield name, READINGS[kind](rng, (5, groups, rng.integers(3, 7)))


def added(lab, name, columns, **keywords):
    try:
        return lab.import_file(name, file(columns), **keywords).added
    except ConflictError:
        return None


def daily_files(lab, kind, many):
    outcomes = Counter()
    for name, days in studies(lab, kind, many):
        lab.import_file(name, file(days[0]), filename="first.csv")
        for day, columns in enumerate(days[1:]):
            count = added(lab, name, columns, filename=f"{day}.csv", sync=int(name) % 2)
            outcomes[{None: "refused", columns.size: "whole"}.get(count, "dropped")] += 1
    return outcomes


@pytest.mark.slow
@pytest.mark.parametrize("kind", READINGS)
def test_new_daily_files_are_rarely_refused_and_never_lose_a_value(lab, kind):
    outcomes = daily_files(lab, kind, 150)
    assert not outcomes["dropped"] and outcomes["refused"] < 0.005 * outcomes.total()


@pytest.mark.parametrize("kind", READINGS)
def test_a_growing_sheet_stores_each_value_once_and_is_not_doubled_when_sorted(lab, kind):
    for name, days in studies(lab, kind, 8):
        for day in range(1, 6):
            sheet = np.hstack(days[:day])
            assert added(lab, name, sheet, filename="sheet.csv", sync=True) == days[0].size
            assert added(lab, name, sheet, filename="copy.csv") is None
            assert not added(lab, name, np.sort(sheet), filename="sheet.csv", sync=True)
        assert added(lab, name, np.sort(sheet), filename="sorted.csv") is None


@pytest.mark.parametrize("kind", READINGS)
def test_a_days_file_in_another_order_is_refused_or_if_tiny_and_coarse_warned_of(lab, kind):
    for name, days in studies(lab, kind, 8):
        lab.import_file(name, file(days[0]), filename="day.csv")
        for again in (np.sort(days[0]), days[0][:, ::-1]):
            preview = lab.import_file(name, file(again), filename="copy.csv", dry_run=True)
            is_coarse = "decimal" not in kind and again.size <= 12
            assert preview.refusal or (is_coarse and "another order" in " ".join(preview.warnings))


@pytest.fixture
def study(lab):
    lab.create("study", groups=["A", "B"], **DESIGN)
    return lab


def test_two_tiny_days_that_share_values_are_both_kept(study):
    for day, columns in enumerate([[[7.4, 7.1], [7.2, 7.3]], [[7.1, 7.0], [7.3, 7.2]]]):
        assert added(study, "study", columns, filename=f"day-{day}.csv") == 4


def test_a_run_sheet_without_ids_may_follow_one_of_its_name(study):
    first = "1,B,1,9.834 2,B,1,9.809 3,A,1,10.009 4,B,1,9.827 5,A,1,9.756 6,A,1,"
    for rows in (first, "1,A,1,9.807 2,B,2,9.926"):
        content = "\n".join(["run,group,stage,value", *rows.split()]).encode()
        receipt = study.import_file("study", content, filename="sheet.csv", sync=True)
    assert receipt.count == 7


@pytest.mark.parametrize("sync", [False, True])
def test_an_identical_tiny_file_under_another_name_asks(study, sync):
    study.import_file("study", file([[7], [8]]), filename="monday.csv")
    with pytest.raises(ConflictError, match="`append`"):
        study.import_file("study", file([[7], [8]]), filename="tuesday.csv", sync=sync)
    assert added(study, "study", [[7], [8]], filename="tuesday.csv", append=True) == 2


FINE = np.random.default_rng(7).normal(50, 1, (2, 40)).round(3)
COARSE = np.random.default_rng(8).integers(1, 6, (2, 40))


def edited(columns, every):
    return np.where(np.arange(columns.shape[1]) % every, columns, columns % 5 + 1)


@pytest.mark.parametrize(
    ("first", "again"),
    [
        (COARSE[:, :20], COARSE[:, 8:]),
        (FINE[:, :20], FINE[:, 39:7:-1]),
        (COARSE[:, :20], edited(COARSE[:, :20], 4)),
        (COARSE[:, :20], COARSE[:, 19::-1]),
        ([[3, 1, 2], [4, 2, 3]], [[1, 2, 3], [2, 3, 4]]),
        (FINE[:, :12], FINE[:, :12].round(1)),
    ],
    ids=["a run", "many values", "most rows", "all values", "sorted", "rounded"],
)
def test_each_kind_of_overlap_is_refused(study, first, again):
    study.import_file("study", file(first), filename="first.csv")
    for sync in (False, True):
        assert added(study, "study", again, filename="again.csv", sync=sync) is None


def test_readings_that_are_always_sorted_agree_by_chance_and_are_kept(study):
    for day, columns in enumerate(np.sort(np.random.default_rng(9).integers(1, 4, (5, 2, 30)))):
        assert added(study, "study", columns, filename=f"{day}.csv") == 60


@pytest.mark.parametrize(("rows", "expected"), [(1, 4), (2, None), (4, None), (8, 2)])
def test_a_file_that_starts_as_another_did_is_that_file_only_beyond_doubt(study, rows, expected):
    readings = np.array([[1, 5, 2, 4, 3, 1, 5, 2, 4], [4, 2, 5, 1, 3, 3, 2, 5, 1]])
    study.import_file("study", file(readings[:, :rows]), filename="first.csv")
    assert (
        added(study, "study", readings[:, : rows + 1], filename="next.csv", sync=True) == expected
    )


@pytest.mark.parametrize(
    ("logged", "expected", "warning"), [(1, 12, ""), (3, 12, "too few to tell"), (11, 1, "by hand")]
)
def test_logged_values_are_skipped_only_on_strong_evidence(study, logged, expected, warning):
    readings = [1, 5, 2, 4, 3, 1, 5, 2, 4, 3, 3, 1]
    study.log("study", "A", readings[:logged])
    receipt = study.import_file("study", file([readings]), sync=True)
    said = " ".join(receipt.warnings)
    assert receipt.added == expected and warning in said
    assert ("too few to tell" in said) == (logged == 3)


@pytest.mark.parametrize(
    ("again", "filename"),
    [
        ([[2, 3, 1], [3, 2, 4]], "copy.csv"),
        ([[1, 2, 2, 3, 3], [2, 2, 3, 4, 4]], "sorted.csv"),
        ([[2, 3, 2, 1, 3], [2, 4, 3, 2, 4]], "first.csv"),
    ],
)
def test_a_coarse_file_that_may_hold_an_earlier_one_is_added_with_a_warning(study, again, filename):
    study.import_file("study", file([[3, 1, 2], [4, 2, 3]]), filename="first.csv")
    receipt = study.import_file("study", file(again), filename=filename)
    assert receipt.added == np.size(again) and "another order" in " ".join(receipt.warnings)


def test_readings_that_are_mostly_zero_agree_by_chance_and_are_kept(study):
    rng = np.random.default_rng(10)
    for day in range(4):
        columns = rng.integers(1, 500, (2, 12)) * (rng.random((2, 12)) < 0.2)
        assert added(study, "study", columns, filename=f"{day}.csv") == 24


def test_a_sheets_new_value_that_equals_a_logged_one_is_kept(study):
    study.import_file("study", file(COARSE[:, :20]), filename="sheet.csv")
    study.log("study", "A", COARSE[0, 20])
    assert added(study, "study", COARSE[:, :21], filename="sheet.csv", sync=True) == 2


def test_a_sheets_new_rows_that_only_resemble_another_file_are_kept(study):
    study.import_file("study", file(COARSE[:, :20]), filename="sheet.csv")
    study.import_file("study", file([[3, 1, 2], [4, 2, 3]]), filename="other.csv", append=True)
    grown = np.hstack([COARSE[:, :20], [[1, 2, 3], [2, 3, 4]]])
    assert added(study, "study", grown, filename="sheet.csv", sync=True) == 6


@pytest.mark.parametrize(("was_a_file", "expected"), [(False, 3), (True, 2)])
def test_one_groups_weak_match_counts_only_as_part_of_a_whole_file(study, was_a_file, expected):
    a = COARSE[0, :15].tolist()
    if was_a_file:
        study.import_file("study", file([a, [3]]), filename="first.csv")
    else:
        study.record("study", [*(("A", each) for each in a), ("B", 3)])
    study.log("study", "B", 1)
    columns = [[2, *a] if was_a_file else [*a, 2], [3, 5]]
    assert added(study, "study", columns, filename="next.csv", sync=True) == expected


def test_a_run_found_somewhere_in_a_long_log_is_not_skipped(study):
    logged = np.random.default_rng(11).integers(1, 6, 2000)
    study.log("study", "A", logged)
    assert added(study, "study", [logged[700:710]], sync=True) in (None, 10)


def test_a_coincidence_of_one_in_a_hundred_refuses_nothing(study):
    study.import_file("study", file([[4, 1, 2], [4, 2, 3]]), filename="first.csv")
    assert added(study, "study", [[2, 4, 1], [3, 2, 4]], filename="next.csv") == 6
