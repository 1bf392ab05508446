"""With sample ids, a row is stored once, however the file was sorted or named."""

import csv
import io
import random

import pytest

from stagesvc import ConflictError

DESIGN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 2, "z": 0.3}


def table(header, rows):
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return text.getvalue().encode()


def rows_of(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


def add(lab, rows, **keywords):
    content = table(["vial", "group", "value"], rows)
    return lab.import_file("study", content, sample_column="vial", **keywords)


@pytest.fixture
def study(lab):
    lab.create("study", **DESIGN)
    return lab


@pytest.mark.parametrize("seed", range(5))
def test_overlapping_shuffled_files_of_coarse_readings_store_each_row_once(study, seed):
    rng = random.Random(seed)
    rows = [(f"v{n // 2}", "AB"[n % 2], rng.randint(1, 2)) for n in range(40)]
    sent = set()
    for day in range(8):
        chosen = rng.sample(rows, rng.randint(1, 20))
        receipt = add(study, chosen, filename=f"{day % 3}.csv", sync=day % 2)
        assert receipt.added == len(set(chosen) - sent)
        sent |= set(chosen)
    held = study.observations("study").observations
    assert sorted((each.sample, each.group, each.value) for each in held) == sorted(sent)


def test_a_changed_value_is_refused_until_it_is_corrected(study):
    add(study, [("v1", "A", 1.5), ("v2", "A", 2.5)])
    changed = [("v3", "B", 4), ("v2", "A", 2.6), ("v1", "A", 1.5)]
    with pytest.raises(ConflictError, match=r"Row 3 has 2.6.*observation 2.*`stagesvc correct`"):
        add(study, changed)
    study.correct("study", 2, 2.6, reason="misread")
    assert add(study, changed).added == 1


def test_a_void_row_does_not_come_back_but_its_sample_can_be_measured_again(study):
    add(study, [("v1", "A", 1.5)])
    study.void("study", 1, reason="spilled")
    assert add(study, [("v1", "A", 1.5)]).added == 0
    assert add(study, [("v1", "A", 1.7)]).added == 1


def test_a_column_of_run_numbers_is_no_id_unless_it_is_named(study):
    for day, values in enumerate([(1.25, 2.75), (3.5, 4.125)]):
        content = table(["run", "group", "value"], zip((1, 2), "AB", values, strict=True))
        assert study.import_file("study", content, filename=f"{day}.csv").added == 2


def test_run_sheets_are_known_by_their_ids_and_never_share_one(study, tmp_path):
    seen = set()
    for filled in (2, 3):
        sheet = study.sheet("study", tmp_path / "run.csv", seed=1)
        ids = {run.sample for run in sheet.runs}
        assert len(ids) == len(sheet.runs) and not ids & seen
        seen |= ids
        header, *rows = rows_of(tmp_path / "run.csv")
        rows = [[*row[:-1], 7 if at < filled else ""] for at, row in enumerate(rows)]
        assert study.import_file("study", table(header, rows), filename="run.csv").added == filled
        assert study.import_file("study", table(header, rows[::-1]), filename="copy.csv").added == 0
        (tmp_path / "run.csv").unlink()


def test_an_export_that_was_sorted_and_added_to_brings_only_its_new_rows(study, tmp_path):
    study.record("study", [("A", 7), ("B", 7), ("A", 7), ("B", 8)])
    study.export("study", tmp_path / "out.csv")
    header, *rows = rows_of(tmp_path / "out.csv")
    new = [{"group": "A", "value": 7}.get(column, "") for column in header]
    receipt = study.import_file("study", table(header, [*rows[::-1], new]))
    assert (receipt.added, receipt.already_stored) == (1, 4)


def test_a_file_that_gained_ids_is_still_known_by_its_values(study):
    rows = [(f"v{n}", "AB"[n % 2], 1.2345 * n) for n in range(8)]
    study.import_file("study", table(["vial", "group", "value"], rows[:6]), filename="s.csv")
    with pytest.raises(ConflictError, match="`sync`"):
        add(study, rows, filename="s.csv")
    assert add(study, rows, filename="s.csv", sync=True).added == 2
