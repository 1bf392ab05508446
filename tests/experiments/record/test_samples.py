"""Sample ids and details, and the paired studies and looks that the ledger follows."""

import csv
import random
from importlib.resources import files

import pytest

from stagesvc import ConflictError, InputError, LimitError
from stagesvc.experiments.demos import DEMOS, replay

PLAIN = {"groups": ["A", "B"], "n0": 3, "delta": 0.5, "delta_star": 2, "z": 0.3}
PAIRED = {"groups": ["A", "B"], "n0": 3, "within": 2, "paired": True}
LOOKS = {"groups": ["A", "B"], "n0": 5, "within": 1, "looks": 3}
PROBES = (files("stagesvc.data") / "probes.csv").read_bytes()


def labels(service, name):
    return [(each.sample, each.details) for each in service.observations(name).observations]


def test_samples_and_details_come_in_every_way_and_go_out_in_tables(service, name, tmp_path):
    service.create(name, **PLAIN)
    service.log(name, "A", 1.5, sample="007", details={"analyst": "=JB"})
    service.record(name, [{"group": "B", "value": 2.5, "sample": 8, "day": 3, "blank": None}])
    file = b"vial,group,value,analyst\nv9,A,3.5,Zo\xc3\xab\n"
    service.import_file(name, file, sample_column="vial")
    expected = [("007", {"analyst": "=JB"}), ("8", {"day": "3"}), ("v9", {"analyst": "Zoë"})]
    assert labels(service, name) == expected
    for ending in ("csv", "xlsx"):
        service.export(name, tmp_path / f"out.{ending}")
        copy = service.create(f"{name} {ending}", **PLAIN).name
        service.import_file(copy, tmp_path / f"out.{ending}")
        assert labels(service, copy) == expected
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as table:
        assert not any(cell.startswith("=") for row in csv.reader(table) for cell in row)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("factor", ["group", "id", "note"])
def test_details_named_like_an_exports_own_columns_come_back(lab, tmp_path, factor, ending):
    names = ["id", "Group", "stage", "Value (mg)", "value", "note", "row id", "stagesvc sample"]
    details = {key: f"text {at}" for at, key in enumerate([*names, "detail: x", "run"])}
    design = PLAIN | {"groups": None, "factors": {factor: ["A", "B"]}}
    for name in ("first", "copy"):
        lab.create(name, **design)
    lab.log("first", "A", 1.5, sample="s1", details=details)
    lab.export("first", tmp_path / f"out.{ending}")
    lab.import_file("copy", tmp_path / f"out.{ending}")
    assert labels(lab, "copy") == [("s1", details)]


@pytest.mark.parametrize(
    ("extra", "error"),
    [
        ({"details": {str(key): "x" for key in range(21)}}, LimitError),
        ({"analyst": "x" * 201}, LimitError),
        ({"details": "text"}, InputError),
        ({"sample": "a\x00"}, InputError),
        ({"sample": 1.5}, InputError),
    ],
)
def test_bad_labels_store_nothing(lab, extra, error):
    lab.create("study", **PLAIN)
    with pytest.raises(error):
        lab.record("study", [("A", 1), {"group": "A", "value": 2, **extra}])
    assert lab.status("study").count == 0


def test_several_values_of_one_sample_are_flagged_as_not_independent(lab):
    lab.create("study", **PLAIN)
    assert lab.log("study", "A", 1, sample="s1").warnings == ()
    assert lab.log("study", "B", 1, sample="s1").warnings == ()
    assert "not independent" in lab.log("study", "A", 2, sample="s1").warnings[0]


def test_the_probes_reach_the_published_figures(service, name):
    (_, first, second), decision = replay(service, DEMOS["probes"], name)
    assert first.plan.z == pytest.approx(0.00028750444, rel=1e-6)
    assert (first.complete_samples, second.complete_samples) == (10, 17)
    (pair,) = (each for each in decision.comparisons if (each.a, each.b) == ("P1", "P2062"))
    assert pair.interval == pytest.approx((0.042633, 0.085426), abs=1e-6)
    assert decision.verdict == "equivalent" and service.verify(name).verified


def test_the_probes_in_wide_form_give_the_same_decision(lab):
    for name in ("long", "wide"):
        lab.create(name, **DEMOS["probes"].design)
    lab.import_file("long", PROBES, sample_column="sample")
    cells = [line.split(",") for line in PROBES.decode().split()[1:]]
    rows = [[each[2] for each in cells[at : at + 5]] for at in range(0, len(cells), 5)]
    lines = [",".join(row) for row in ([each[1] for each in cells[:5]], *rows)]
    lab.import_file("wide", "\n".join(lines).encode())
    assert lab.finalize("wide").comparisons == lab.finalize("long").comparisons


def test_samples_count_in_the_order_completed_and_status_names_the_incomplete(service, name):
    service.create(name, **PAIRED)
    receipt = service.log(name, "A", 100, sample="early")
    assert [(each.sample, each.missing) for each in receipt.incomplete_samples] == [
        ("early", ("B",))
    ]
    assert "sample 'early' in 'B'" in receipt.next_step
    for sample, (a, b) in enumerate([(1, 2), (5, 5), (9, 12)]):
        service.log(name, "A", a, sample=str(sample))
        before = service.log(name, "B", b, sample=str(sample))
    assert before.groups[0].variance == pytest.approx(7 / 3)
    after = service.log(name, "B", 90, sample="early")
    assert (after.complete_samples, after.groups[0].variance) == (4, before.groups[0].variance)
    assert service.observations(name).observations[0].stage == 2
    assert service.void(name, 2, reason="spilled").complete_samples == 3
    first = service.sheet(name).runs[0]
    assert (first.group, first.sample) == ("A", "0")
    assert (
        service.restore(service.export(name), name=f"{name} 2").groups
        == service.status(name).groups
    )


def test_a_paired_study_wants_one_value_for_each_sample_and_group(lab):
    lab.create("study", **PAIRED)
    lab.log("study", "A", 1, sample="s1")
    with pytest.raises(InputError, match="`sample`"):
        lab.log("study", "B", 1)
    with pytest.raises(ConflictError, match="observation 1"):
        lab.log("study", "A", 2, sample="s1")
    with pytest.raises(ConflictError, match="two values"):
        lab.log("study", "B", 1, 2, sample="s1")
    lab.void("study", 1, reason="wrong vial")
    assert lab.log("study", "A", 2, sample="s1").count == 1


def test_a_late_value_in_a_wide_sheet_joins_the_sample_of_its_row(lab):
    lab.create("study", **PAIRED)
    assert lab.import_file("study", b"A,B\n1.1,\n5.2,5.3\n", filename="s.csv").complete_samples == 1
    receipt = lab.import_file(
        "study", b"A,B\n1.1,1.4\n5.2,5.3\n7.7,7.9\n", filename="s.csv", sync=True
    )
    assert (receipt.added, receipt.complete_samples, receipt.incomplete_samples) == (3, 3, ())


def test_a_ratio_study_refuses_a_value_that_is_not_positive_and_names_the_row(lab):
    lab.create("study", groups=["A", "B"], within_ratio=1.25)
    lab.log("study", "A", 1)
    with pytest.raises(InputError, match="row 3"):
        lab.import_file("study", b"group,value\nA,2\nB,0\n")
    for write in (
        lambda: lab.log("study", "A", 2, -1),
        lambda: lab.correct("study", 1, 0, reason="x"),
    ):
        with pytest.raises(InputError, match="above 0"):
            write()
    assert lab.status("study").count == 1


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("shift", [0, 0.8, 3])
def test_one_file_reaches_the_same_look_as_values_logged_one_by_one(lab, shift, paired):
    rng = random.Random(4)
    rows = [
        {"group": group, "value": rng.gauss(shift * (group == "B"), 0.7), "sample": str(sample)}
        for sample in range(150)
        for group in "AB"
    ]
    for name in ("slowly", "at once"):
        status = lab.create(name, **LOOKS, paired=paired)
    looks = []
    for row in rows:
        status = lab.record("slowly", [row])
        looks.append(status.look)
        if status.state == "ready":
            break
    assert looks == sorted(looks) and lab.record("at once", rows).look == status.look
    slowly, at_once = lab.finalize("slowly"), lab.finalize("at once")
    assert slowly.comparisons == at_once.comparisons and slowly.look == status.look
    assert lab.verify("at once").verified


def test_a_correction_after_a_look_replays_the_looks_and_the_decision_says_so(lab):
    lab.create("study", **LOOKS)
    lab.log("study", "A", 0.1, 0.3, 0.2, 0.0, 0.4)
    assert lab.log("study", "B", 0.2, 0.1, 0.4, 0.3, 0.0).state == "ready"
    assert lab.correct("study", 1, 3.1, reason="misread").state == "stage_two"
    assert any(
        "no longer guaranteed" in each for each in lab.finalize("study", cut_short=True).warnings
    )


def filled(sheet, value_of, order=lambda rows: rows):
    rows = [(run.group, run.sample, value_of(n)) for n, run in enumerate(sheet.runs)]
    lines = (",".join(map(str, row)) for row in order(rows))
    return rows, "\n".join(["group,stagesvc sample,value", *lines]).encode()


@pytest.mark.parametrize("paired", [False, True])
def test_a_sheet_sorted_by_value_is_stored_in_the_order_of_its_runs(lab, paired):
    lab.create("study", groups=["A", "B"], within=1, n0=12, paired=paired)
    noise = random.Random(1)
    rows, content = filled(
        lab.sheet("study"),
        lambda _: round(noise.gauss(50, 2), 3),
        lambda rows: sorted(rows, key=lambda row: row[2]),
    )
    lab.import_file("study", content)
    stored = [(x.group, x.sample, x.value) for x in lab.observations("study").observations]
    for group in "AB":
        assert [row for row in stored if row[0] == group] == [r for r in rows if r[0] == group]
    assert [row[1] for row in stored] == [row[1] for row in rows]
    assert lab.import_file("study", content).added == 0


def test_another_studys_sheet_gets_a_warning_and_a_renamed_studys_own_does_not(lab, monkeypatch):
    monkeypatch.setattr(
        "stagesvc.experiments.use_cases.housekeeping.now", lambda: "2031-01-01T00:00:00Z"
    )
    for name in ("ours", "theirs"):
        lab.create(name, groups=["A", "B"], within=1, n0=3)
    _, content = filled(lab.sheet("ours"), lambda n: 50 + n / 8)
    lab.rename("ours", "renamed")
    assert "not written for" in " ".join(lab.import_file("theirs", content).warnings)
    assert "not written for" not in " ".join(lab.import_file("renamed", content).warnings)


def test_a_wide_file_that_comes_again_with_its_ids_named_is_not_doubled(lab):
    lab.create("study", groups=["A", "B"], within=1, n0=4, paired=True)
    content = b"wafer,A,B\nw1,10.11,10.23\nw2,20.35,20.47\nw3,30.52,30.41\n"
    assert "'wafer' gives the ids only if" in " ".join(lab.import_file("study", content).warnings)
    with pytest.raises(ConflictError, match="repeats"):
        lab.import_file("study", content, sample_column="wafer")
    assert lab.status("study").count == 6


def test_mending_a_paired_value_clears_its_partners_flag(lab):
    lab.create("study", groups=["A", "B"], within=1, n0=4, paired=True)
    receipt = lab.import_file("study", b"A,B\n10.1,10.3\n20.2,20.1\n30.5,30.1\n40.1,404.4\n")
    assert {each.id for each in receipt.suspects} == {7, 8}
    assert lab.correct("study", 8, 40.4, reason="typo").suspects == ()
