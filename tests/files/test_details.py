"""Sample ids, other columns, and paired values."""

import pytest

from stagesvc.errors import FileError
from stagesvc.files.reader import read_dataset
from stagesvc.files.tables import details
from stagesvc.files.writer import write_table
from tests.files.helpers import LONG, plain, read, refusal, with_and_without_groups

WAFERS = "wafer,probe,value,by\n7,A,1.5,Kim\n7,B,2.5,\n8,B,4.5,Lee\n8,A,3.5,Kim\n9,A,5.5,Lee\n"


def paired(text, **keywords):
    return read_dataset(text.encode(), keywords, paired=True)


def in_step(dataset):
    return {name: list(values) for name, values in dataset.paired_samples().items()}


def test_a_plain_file_has_neither():
    assert {(column.samples, column.details) for column in read(LONG).columns} == {(None, None)}


def test_a_column_gives_the_ids_only_when_named():
    first = read(WAFERS, "AB").columns[0]
    assert first.samples is None
    assert first.details == {"wafer": ["7", "8", "9"], "by": ["Kim", "Kim", "Lee"]}
    dataset = read(WAFERS, "AB", sample_column="Wafer")
    second = dataset.columns[1]
    assert (second.samples, second.details) == (["7", "8"], {"by": ["", "Lee"]})
    assert (dataset.reading.sample_column, dataset.reading.detail_columns) == ("wafer", ("by",))


@with_and_without_groups
@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_our_own_ids_serve_unasked(format, groups):
    header = ["run", "group", "stage", "value", "initials", "date", "stagesvc sample"]
    rows = [(1, "A", 1, 1.5, "KL", None, "138-1"), (2, "B", 1, 2.5, "=x", None, None)]
    first, second = read(write_table(header, rows, format), groups).columns
    assert (first.samples, first.details) == (["138-1"], {"initials": ["KL"]})
    assert (second.samples, second.details) == ([None], {"initials": ["=x"]})


def test_text_stays_with_its_row_when_rows_are_left_out_merged_or_read_twice():
    text = "group;value;by\nlow;1.234;a\n# c\nLOW;;b\nhigh;200,5;c\nlow;300,5;d\nTotal;1735;e\n"
    dataset = read(text)
    assert plain(dataset) == {"low": [1234, 300.5], "high": [200.5]}
    assert [column.details["by"] for column in dataset.columns] == [["a", "b", "d"], ["c"]]


def test_what_is_not_kept_is_told(monkeypatch):
    names = [f"c{at}" for at in range(22)]
    dataset = read(f"group,value,{','.join(names)}\nA,1,{'x' * 300},a\x07b{',y' * 20}\n")
    kept = dataset.columns[0].details
    assert (list(kept), kept["c0"], kept["c1"]) == (names[:20], ["x" * 200], ["ab"])
    for note, words in zip(dataset.reading.notes, ["'c20' and 'c21'", "'c0'", "'c1'"], strict=True):
        assert f"{words} was not kept" in note
    monkeypatch.setattr(details, "_MOST_TEXT", 40)
    reading = read(WAFERS, "AB").reading
    assert reading.detail_columns == ("wafer",)
    assert "'by' was not kept" in reading.notes[-1]


def test_an_id_is_never_cut_short():
    assert "200 characters" in refusal(f"id,group,value\n{'x' * 201},A,1\n", sample_column="id")


def test_a_long_file_is_paired_by_id():
    dataset = paired(WAFERS, sample_column="wafer", group_column="probe")
    assert in_step(dataset) == {"A": [1.5, 3.5], "B": [2.5, 4.5]}
    assert dataset.incomplete_samples() == ["9"]


def test_a_wide_file_is_paired_by_row():
    text = "id,A,B\nx,1.5,2.5\ny,,9.5\nz,3.5,4.5\nw,5.5,\n"
    for keywords, lacking in [({}, ["row 5", "row 3"]), ({"sample_column": "id"}, ["w", "y"])]:
        dataset = paired(text, **keywords)
        assert in_step(dataset) == {"A": [1.5, 3.5], "B": [2.5, 4.5]}
        assert dataset.incomplete_samples() == lacking


@pytest.mark.parametrize(
    ("extra", "column", "words"),
    [
        ("", None, "from 'wafer' and 'by' with `sample_column`"),
        (",B,6.5,\n", "wafer", "no sample in row 7"),
        ("8,B,6.5,\n", "wafer", "Row 7 has a second value of sample '8' in 'B'"),
    ],
)
def test_what_cannot_be_paired(extra, column, words):
    with pytest.raises(FileError, match=words):
        paired(WAFERS + extra, sample_column=column, group_column="probe").paired_samples()


@pytest.mark.parametrize("groups", [None, {"group": ["A", "B"]}])
@pytest.mark.parametrize(
    "text",
    [
        "Sample,probe,mass\nx,A,1.5\nx,B,2.5\ny,B,4.5\ny,A,3.5\n",
        "probe,sample,mass\nA,7,1.5\nB,7,2.5\nB,8,4.5\nA,8,3.5\n",
        "sample,A,B\nx,1.5,2.5\ny,3.5,4.5\n",
    ],
)
def test_a_column_headed_sample_pairs_the_values(text, groups):
    dataset = read_dataset(text.encode(), {}, factors=groups, paired=True)
    assert dataset.reading.sample_column.lower() == "sample"
    assert in_step(dataset) == {"A": [1.5, 3.5], "B": [2.5, 4.5]}


def test_a_column_headed_sample_may_have_another_role():
    assert list(in_step(paired("Sample,A,B\n1.5,2.5,2\n0.5,4.5,4\n"))) == ["Sample", "A", "B"]
    text = "sample,wafer,mass\nA,x,1.5\nB,x,2.5\nB,y,4.5\nA,y,3.5\n"
    for keywords, factors in [({"group_column": "1"}, None), ({}, {"group": ["A", "B"]})]:
        with pytest.raises(FileError, match="from 'wafer' with `sample_column`"):
            read_dataset(text.encode(), keywords, factors=factors, paired=True)
