"""Notes, renaming, the archive, search and deletion; and the demos."""

import pytest

from stagesvc.reports.templating import address
from tests.servers import running_server
from tests.solvents import first
from tests.web.reading import visit


def test_a_note_is_saved_once_and_reaches_the_protocol(site, client, study):
    form = visit(client, address(study, "history"))
    assert form.send(text=" ").status == 422
    for _ in range(2):
        assert "Noted: New <b>lot" in form.send(text="New <b>lot").text
    assert [entry.kind for entry in site.lab.history(study).entries] == ["created", "noted"]
    assert "manage New <b>lot" in visit(client, address(study, "report")).text


def test_renaming_leads_to_the_new_address(site, client, study):
    form = visit(client, address(study, "manage"))
    refused = form.send(action="rename", new_name="a/b")
    assert (refused.status, refused.fields["new_name"]) == (422, "a/b")
    for _ in range(2):
        assert form.send(action="rename", new_name=f"{study} 2").path == address(f"{study} 2")


def test_deleting_needs_the_archive_and_a_confirmation_and_leaves_a_record(site, client, study):
    site.lab.log(study, "Solvent 1", 1)
    form = visit(client, address(study, "manage"))
    assert "Delete it" not in form.text and form.send(action="delete", yes="on").status == 409
    archived = form.send(action="archive")
    assert "Enter values" not in archived.text and study not in visit(client, "/").text
    assert address(study) in visit(client, "/?archived=yes").links
    unconfirmed = archived.send(action="delete")
    assert unconfirmed.status == 422 and "“Yes, delete it for good”" in unconfirmed.text
    assert archived.send(action="delete", yes="on").path == "/"
    assert visit(client, address(study)).status == 404
    record = visit(client, "/?archived=yes").text.partition(f"{study} none 1 ")[2]
    assert "UTC by manage" in record


def test_an_archived_study_says_so_before_a_value_is_typed(site, client, study):
    site.lab.archive(study)
    for page in ("enter", "paste", "upload"):
        assert "take it out of the archive" in visit(client, address(study, page)).text


def test_the_list_is_searched_and_shows_verdicts(site, client, study):
    site.lab.record(study, first([19, 29, 53, 16]))
    site.lab.finalize(study)
    site.lab.note(study, "A rare fungus")
    page = visit(client, "/?search=rare+FUNGUS")
    assert [link for link in page.links if "/experiments/" in link] == [address(study)]
    assert "Different 4 117" in page.text
    assert "has all of those words" in visit(client, "/?search=rare+orchid").text


@pytest.mark.slow
def test_an_empty_server_offers_the_demos(lab, tmp_path):
    with running_server(tmp_path / "lab.db") as server, server.http() as client:
        form = visit(client, "/")
        for _ in range(2):
            page = form.send(your_name="A")
        assert "Add the demos" in form.text and "Add the demos" not in page.text
    found = [(each.name, each.verdict, each.created_by) for each in lab.list().experiments]
    assert found == [
        ("demo-solvents", "different", "A (self-declared)"),
        ("demo-probes", "equivalent", "A (self-declared)"),
    ]
