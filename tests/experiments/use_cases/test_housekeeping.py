import pytest

from stagesvc import ConflictError, InputError, NotFoundError, connect
from tests import solvents

DESIGN = {"groups": ["A", "B"], "n0": 5, "delta": 0.5, "delta_star": 2, "z": 0.3}


def listed(lab, **keywords):
    return [each.name for each in lab.list(**keywords).experiments]


def test_a_decided_study_takes_notes_and_a_new_name_and_still_verifies(service, name):
    service.create(name, **solvents.DESIGN, objective=" Choose a\nsolvent ")
    service.record(name, solvents.first([19, 29, 53, 16]))
    service.finalize(name)
    service.note(name, "Signed off")
    new = f"{name} 2"
    for _ in range(2):
        assert service.rename(name, new, idempotency_key=new.replace(" ", "")).name == new
    with pytest.raises(NotFoundError):
        service.status(name)
    assert service.decision(new).name == new and service.verify(new).verified
    noted, renamed = service.history(new).entries[-2:]
    assert (noted.text, renamed.text) == ("Signed off", name)
    (summary,) = service.list(search=new).experiments
    assert (summary.verdict, summary.objective) == ("different", "Choose a solvent")
    assert service.restore(service.export(new), name=name).verdict == "different"


def test_search_wants_every_word_in_any_case_and_pages_what_it_finds(database):
    with connect(database) as lab:
        lab.create("Öl 100%", **DESIGN, objective="Viscosity of lots")
        lab.create("other", **DESIGN | {"groups": ["Lot 7", "Lot 8"]})
        lab.create("third", **DESIGN)
        lab.note("third", "The lot was spilled")
        assert listed(lab, search="LOT") == ["Öl 100%", "other", "third"]
        assert listed(lab, search="öl viscosity") == listed(lab, search="%") == ["Öl 100%"]
        assert listed(lab, search="lot _") == []
        page = lab.list(search="lot", limit=2)
        assert listed(lab, search="lot", after=page.next) == ["third"]


def test_an_archived_study_is_listed_apart_and_takes_no_values(service, name):
    service.create(name, **DESIGN)
    service.log(name, "A", 1)
    assert service.archive(name).archived
    assert name not in listed(service) and name in listed(service, archived=True)
    for write in (
        lambda: service.log(name, "A", 2),
        lambda: service.void(name, 1, reason="why"),
        lambda: service.import_file(name, b"A,B\n1,2\n"),
        lambda: service.finalize(name, cut_short=True),
        lambda: service.run(name, pytest.fail),
        lambda: service.create(name, **DESIGN),
    ):
        with pytest.raises(ConflictError, match="archived"):
            write()
    assert service.restore(service.export(name), name=f"{name} 2").archived
    assert not service.archive(name, undo=True).archived
    assert service.log(name, "A", 2).count == 2


def test_only_an_empty_or_archived_study_is_deleted_and_a_record_remains(service, name):
    service.create(name, **DESIGN)
    with pytest.raises(InputError, match="cannot be undone"):
        service.delete(name)
    assert service.delete(name, yes=True).observations == 0
    service.create(name, **DESIGN)
    service.import_file(name, b"A,B\n1,2\n")
    with pytest.raises(ConflictError, match="archive it first"):
        service.delete(name, yes=True)
    service.archive(name)
    deletion = service.delete(name, yes=True)
    assert (deletion.name, deletion.observations) == (name, 2) and deletion.by
    assert service.deletions()[-1] == deletion
    assert service.create(name, **DESIGN).count == 0
    assert service.import_file(name, b"A,B\n1,2\n").added == 2


@pytest.mark.parametrize("new", ["taken", "a/b", "", "a\u202eb", "a\u200bb"])
def test_a_bad_new_name_changes_nothing(lab, new):
    for name in ("study", "taken"):
        lab.create(name, **DESIGN)
    with pytest.raises((InputError, ConflictError)) as caught:
        lab.rename("study", new)
    assert caught.value.field == "new_name" and listed(lab) == ["study", "taken"]


def test_a_stored_name_with_an_invisible_character_opens_and_a_new_one_is_refused(lab):
    lab.create("study", **DESIGN)
    with lab.database.writing() as connection:
        connection.exec_driver_sql("UPDATE experiments SET name = 'a\u200bb'")
    export = lab.export(lab.log("a\u200bb", "A", 1).name)
    lab.rename("a\u200bb", "ab")
    assert lab.restore(export).name == "a\u200bb"
    with pytest.raises(InputError, match=r"U\+202E"):
        lab.create("new", **DESIGN | {"groups": ["A", "\u202eB"]})
    assert lab.create("می\u200cخواهم", **DESIGN).count == 0


def test_a_suspect_value_stays_flagged_until_it_is_corrected_or_confirmed(service, name):
    service.create(name, **DESIGN)
    service.log(name, "A", 10.09)
    service.log(name, "A", 100.2, 100.6, 99.8, 100.4)
    service.log(name, "B", 100.1, 100.7, 99.6, 100.3, 1004)
    assert [(each.id, each.value) for each in service.status(name).suspects] == [
        (1, 10.09),
        (10, 1004),
    ]
    assert [each.id for each in service.observations(name).observations if each.suspect] == [1, 10]
    assert [each.id for each in service.correct(name, 1, 100.9, reason="slip").suspects] == [10]
    assert service.confirm(name, 10).suspects == ()
    assert service.correct(name, 9, 100.2, reason="misread").suspects == ()
    assert service.restore(service.export(name), name=f"{name} 2").suspects == ()
