import csv
import json
from dataclasses import replace

import pytest

from stagesvc import ConflictError, FileError, NotFoundError, connect, to_dict
from tests import solvents

DESIGN = {"n0": 3, "delta": 0.5, "delta_star": 2, "z": 0.3}


def fill(service, name):
    service.create(name, **solvents.DESIGN, control="Solvent 2", unit="%")
    service.import_file(name, solvents.STAGE_ONE)
    service.log(name, "Solvent 4", 9.797, sample="vial 7", details={"analyst": "=JB"})
    service.log(name, "Solvent 4", 1)
    service.note(name, "The lamp was changed")
    service.correct(name, 61, 97.97, reason="slipped point")
    service.void(name, 62, reason="a slip of the keyboard")


@pytest.mark.parametrize("finalized", [False, True])
def test_an_export_carries_everything_to_another_database(service, name, lab, tmp_path, finalized):
    fill(service, name)
    if finalized:
        service.finalize(name, cut_short=True, reason="no budget")
    archive = service.export(name, tmp_path / "out.json")
    assert lab.restore(tmp_path / "out.json") == service.status(name)
    copy = lab.export(name)
    assert replace(copy, history=copy.history[:-1]) == archive
    *earlier, restored = lab.history(name).entries
    assert tuple(earlier) == service.history(name).entries
    assert (restored.kind, restored.by, restored.text) == ("restored", lab.actor, name)
    assert lab.observations(name) == service.observations(name)

    with pytest.raises(ConflictError, match="already exists"):
        service.restore(archive)
    service.restore(archive, name=f"{name} copy")
    if finalized:
        assert service.verify(f"{name} copy").verified
    else:
        assert service.import_file(f"{name} copy", solvents.STAGE_ONE, sync=True).added == 0


def test_a_group_whose_values_are_all_void_restores(lab):
    lab.create("there", groups=2, **DESIGN)
    lab.log("there", "1", 1, 2, 3)
    for id in (1, 2, 3):
        lab.void("there", id, reason="wrong batch")
    assert lab.restore(lab.export("there"), name="back").count == 0
    assert lab.log("back", "1", 4).first_id == 4


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_tidy_data_come_back_unchanged(lab, tmp_path, ending):
    groups = ["=1+1", "-x", "@a", "007", "7", "NA", 'é, "q"']
    rows = [(group, value) for value in (0.1 + 0.2, -1.234, 1e-12, 1234.0) for group in groups]
    for name in ("there", "back"):
        lab.create(name, groups=groups, **DESIGN)
    lab.record("there", rows)
    lab.export("there", tmp_path / f"out.{ending}")
    lab.import_file("back", tmp_path / f"out.{ending}")
    assert [(each.group, each.value) for each in lab.observations("back").observations] == rows
    if ending == "csv":
        cells = csv.reader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines())
        assert not any(row[1].startswith(("=", "-", "@")) for row in cells)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda export: export.update(format_version=99), "Upgrade stagesvc"),
        (lambda export: export.pop("format"), "not a whole stagesvc export"),
        (lambda export: export["observations"].pop(3), "observation 4 is missing"),
        (lambda export: export["observations"].pop(), "damaged"),
        (lambda export: export["observations"][0].update(group="X"), "unknown group"),
        (lambda export: export["observations"][0].update(value="1"), "damaged"),
        (lambda export: export["history"].pop(1), "entry 2"),
        (lambda export: export["protocol"]["plan"].update(z=0), "plan is not valid"),
        (lambda export: export["protocol"]["plan"].update(n0=0), "n0"),
        (lambda export: export["sources"][0]["places"][0].append(999), "imported file"),
        (lambda export: export.update(decision=None), "decision"),
        (lambda export: export["protocol"]["plan"].update(scale="log"), "does not know.*scale"),
        (lambda export: export["observations"][0].update(weight=2), "does not know.*weight"),
        (lambda export: export["decision"]["groups"][0].update(x=1), "does not know"),
        (lambda export: export["protocol"]["plan"].update(question="other"), "Unknown question"),
        (lambda export: export["protocol"].update(unit="\x1b[2J"), "control character"),
        (lambda export: export["history"][1].update(by="x" * 201), "too long"),
        (lambda export: export["history"][1].update(at="yesterday"), "time"),
        (lambda export: export["observations"][0].update(sample="\x00"), "control character"),
    ],
)
def test_a_damaged_export_restores_nothing(lab, tmp_path, edit, message):
    fill(lab, "whole")
    lab.finalize("whole", cut_short=True)
    lab.export("whole", tmp_path / "out.json")
    export = json.loads((tmp_path / "out.json").read_text())
    edit(export)
    with pytest.raises(FileError, match=message):
        lab.restore(json.dumps(export).encode(), name="copy")
    with pytest.raises(NotFoundError):
        lab.status("copy")


def test_restoring_an_edited_decision_warns(lab):
    fill(lab, "whole")
    lab.finalize("whole", cut_short=True)
    export = to_dict(lab.export("whole"))
    export["decision"]["effects"][0]["statistic"] += 1
    (warning,) = lab.restore(json.dumps(export).encode(), name="edited").warnings
    assert "does not follow" in warning and "statistic" in warning


def test_an_export_saved_as_utf16_restores_and_a_truncated_one_does_not(lab, tmp_path):
    fill(lab, "whole")
    lab.export("whole", tmp_path / "out.json")
    text = (tmp_path / "out.json").read_text()
    assert lab.restore(text.encode("utf-16"), name="copy").count == 61
    with pytest.raises(FileError, match="not a whole"):
        lab.restore(text[:-50].encode(), name="part")


@pytest.mark.parametrize(
    ("tampering", "message"),
    [
        ("UPDATE observations SET value = 90 WHERE number = 5", "Observation 5 is 90"),
        (
            "UPDATE observations SET value = 95.3, recorded_value = 95.3 WHERE number = 5",
            "variance",
        ),
        (
            "UPDATE decisions SET decision = replace(decision, 'different\"}', 'equivalent\"}')",
            "verdict",
        ),
    ],
)
def test_verify_finds_what_was_changed_behind_the_services_back(database, tampering, message):
    with connect(database) as lab:
        lab.create("study", **solvents.DESIGN)
        lab.record("study", solvents.first([19, 29, 53, 16]))
        lab.finalize("study")
        with lab.database.writing() as connection:
            connection.exec_driver_sql(tampering)
        verification = lab.verify("study")
    assert not verification.verified
    assert any(message in each for each in verification.differences)
