"""Writing tables, loading and saving files, and tables of numbers."""

import csv
import io
import os
import sys
import zipfile
from pathlib import Path

import pytest
from openpyxl import load_workbook

from stagesvc.errors import FileError, LimitError, TooLargeError
from stagesvc.files import writer
from stagesvc.files.disk import load, save
from stagesvc.files.number_tables import read_records
from stagesvc.files.writer import write_table
from tests.files.helpers import samples

RISKY = ["=1+1", "-x", "+x", "@a", "'=1", "007", "1/2", "1e3", "TRUE", "MARCH1"]
HARMLESS = ["'tis", "Größe", "7", "0.5", "a,b", 'a"b', "_x0041_", "NA", "Mean", "value"]
TABLE = Path(__file__).parents[2] / "examples" / "published-table.csv"


def written(labels, format):
    rows = [(at, label, 1, at + 0.1) for at, label in enumerate(labels, 1)]
    return write_table(["id", "group", "stage", "value"], rows, format)


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_labels_come_back_unchanged(format):
    labels = RISKY + HARMLESS
    expected = {label: [at + 0.1] for at, label in enumerate(labels, 1)}
    content = written(labels, format)
    assert samples(content) == samples(content, labels) == expected


def test_csv_guards_only_what_a_spreadsheet_would_change():
    content = written(RISKY + HARMLESS, "csv")
    assert content.startswith(b"\xef\xbb\xbf")
    rows = csv.DictReader(content.decode("utf-8-sig").splitlines())
    assert [row["group"] for row in rows] == ["'" + label for label in RISKY] + HARMLESS
    assert written(["A"], "csv") == b"id,group,stage,value\r\n1,A,1,1.1\r\n"


def test_a_workbook_holds_text_and_exact_numbers():
    content = write_table(["a", "b"], [(label, 0.1 + 0.2) for label in RISKY], "xlsx")
    rows = list(load_workbook(io.BytesIO(content)).active)[1:]
    assert [(a.value, a.data_type, b.value) for a, b in rows] == [
        (label, "s", 0.30000000000000004) for label in RISKY
    ]


def test_load(tmp_path, monkeypatch):
    (tmp_path / "data").write_bytes(b"12345")
    assert load(tmp_path / "data", limit=5) == b"12345"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"\xff12345678")))
    for path in (tmp_path / "data", "-"):
        with pytest.raises(TooLargeError, match="4 bytes"):
            load(path, limit=4)
    assert load("-") == b"5678"
    for path, words in [(tmp_path / "none", "no file"), (tmp_path, "folder"), ("a\0", "Cannot")]:
        with pytest.raises(FileError, match=words):
            load(path)


def test_save_replaces_a_file_and_keeps_its_mode_and_links(tmp_path):
    target, link = tmp_path / "data", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    save(link, b"new")
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", 0o600)
    assert sorted(tmp_path.iterdir()) == [target, link]
    for path, words in [(tmp_path / "none" / "data", "does not exist"), (tmp_path, "is a folder")]:
        with pytest.raises(FileError, match=words):
            save(path, b"")


def test_a_failed_save_leaves_the_old_file(tmp_path):
    target = tmp_path / "data"
    target.write_bytes(b"old")
    with pytest.raises(TypeError):
        save(target, "not bytes")
    assert (list(tmp_path.iterdir()), target.read_bytes()) == ([target], b"old")


def test_save_to_streams(capfd):
    save("-", b"a")
    assert capfd.readouterr().out == "a"
    reading, writing = os.pipe()
    save(f"/dev/fd/{writing}", b"b")
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        assert pipe.read() == b"b"


def test_records_of_the_published_table():
    rows = csv.DictReader(TABLE.read_text().splitlines())
    expected = [{name: float(cell) for name, cell in row.items()} for row in rows]
    assert read_records(TABLE.read_bytes(), list(expected[0])) == expected


def test_records_as_people_save_them():
    content = "Table\n\nPower;x;N0\n0,85;a;15\n".encode("utf-16")
    assert read_records(content, ["n0", "power"]) == [{"n0": 15, "power": 0.85}]
    for text, words in [(b"n0,x\n1,2", "no column 'power'"), (b"n0,power\n1,", "missing in row 2")]:
        with pytest.raises(FileError, match=words):
            read_records(text, ["n0", "power"])


@pytest.mark.parametrize("label", ["A", "<é & 字>"])
def test_a_workbook_is_written_only_if_it_can_be_read(label, monkeypatch):
    def written(count):
        rows = [(n, label, 1, n / 7) for n in range(count)]
        return write_table(["id", "group", "stage", "value"], rows, "xlsx")

    with zipfile.ZipFile(io.BytesIO(written(3_000))) as archive:
        size = sum(part.file_size for part in archive.infolist())
    monkeypatch.setattr(writer, "MAX_FILE_BYTES", size - 1)
    with pytest.raises(LimitError, match="Write CSV"):
        written(3_000)
    assert written(2_000)
