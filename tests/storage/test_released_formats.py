"""What a released version stored opens, whole, in this one. Never edit or remove a sample."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

import stagesvc
from stagesvc.experiments.archive import FORMAT_VERSION
from stagesvc.storage.schema import REVISION
from tests import solvents
from tests.databases import empty_postgres

RELEASED = Path(__file__).parents[1] / "data" / "released"


def samples(pattern):
    return [pytest.param(path, id=path.name) for path in sorted(RELEASED.glob(pattern))]


def holds(new, old):
    """Whether a document has all of an older one; it may have gained fields."""
    if isinstance(old, dict):
        return all(key == "format_version" or holds(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.fixture(autouse=True)
def _keys_outlast_the_samples(monkeypatch):
    monkeypatch.setattr("stagesvc.experiments.record.transactions.KEY_SECONDS", 10**10)


def carry_on(lab):
    assert lab.decision("decided").effects[0].verdict == "different"
    studies = (*lab.list().experiments, *lab.list(archived=True).experiments)
    decided = [study.name for study in studies if study.state == "finalized"]
    assert {"decided", "cut short"} <= set(decided)
    assert all(lab.verify(name).verified for name in decided)
    assert [token.name for token in lab.tokens()] == ["bench"]
    assert lab.log("running", "Solvent 4", 9.797, 1, idempotency_key="kept").first_id == 61
    assert [each.value for each in lab.observations("running", after=60).observations] == [
        97.97,
        None,
    ]
    assert lab.import_file("running", solvents.STAGE_ONE, sync=True).added == 0
    lab.import_file("running", solvents.STAGE_TWO, append=True)
    assert lab.finalize("running").effects[0].statistic == pytest.approx(35.980224, abs=1e-6)
    assert "stray key" in lab.report("running")


def test_a_key_that_was_stored_in_quotes_is_still_known(tmp_path):
    path = shutil.copy(RELEASED / "schema-0002.db", tmp_path)
    with closing(sqlite3.connect(path)) as old, old:
        assert old.execute("""UPDATE answers SET key = '"kept"'""").rowcount == 1
    with stagesvc.connect(path, actor="sample") as lab:
        assert lab.log("running", "Solvent 4", 9.797, 1, idempotency_key='"kept"').first_id == 61


def test_todays_formats_have_samples():
    expected = [f"schema-{REVISION}.db", f"schema-{REVISION}.sql"]
    for name in [*expected, f"export-{FORMAT_VERSION}-decided.json"]:
        assert (RELEASED / name).exists(), "Run `python -m scripts.freeze_formats`."


@pytest.mark.parametrize("sample", samples("*.db"))
def test_a_released_sqlite_database(sample, tmp_path):
    with stagesvc.connect(shutil.copy(sample, tmp_path), actor="sample") as lab:
        carry_on(lab)


@pytest.mark.parametrize("sample", samples("*.sql"))
def test_a_released_postgres_database(sample):
    with empty_postgres() as url:
        with psycopg.connect(url) as connection:
            connection.execute(sample.read_bytes())
        with stagesvc.connect(url, actor="sample") as lab:
            carry_on(lab)


@pytest.mark.parametrize("sample", samples("*.json"))
def test_a_released_export(sample, lab):
    status = lab.restore(sample)
    export = stagesvc.to_dict(lab.export(status.name))
    assert export["history"].pop()["kind"] == "restored"
    assert holds(export, json.loads(sample.read_bytes()))
    assert status.state != "finalized" or lab.verify(status.name).verified
