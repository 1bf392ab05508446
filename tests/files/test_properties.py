import csv
import io
import itertools
import json
import math

from hypothesis import given, settings
from hypothesis import strategies as st

from stagesvc.common.names import fold, is_printable, tidy
from stagesvc.errors import InputError
from stagesvc.files.writer import write_table
from tests.files.helpers import LONG, WIDE, left_out, plain, read, samples

AWKWARD = ["=1", "'=1", "007", "7", "NA", "Total", "value", "stage", "run", "# a", "mg", "a;b;c"]
labels = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=6).map(tidy).filter(
    lambda text: text and is_printable(text) and "/" not in text
)
levels = st.lists(labels, min_size=2, max_size=4, unique_by=fold)
values = st.floats(-1e100, 1e100) | st.integers(-9_999, 9_999).map(lambda n: n / 1_000)


@settings(max_examples=60)
@given(st.lists(levels, min_size=1, max_size=2), st.sampled_from(["csv", "xlsx"]), st.data())
def test_what_is_written_reads_back(all_levels, format, data):
    names = ["group"] if len(all_levels) == 1 else ["run", "=dose"]
    cells = list(itertools.product(*all_levels))
    runs = st.tuples(st.sampled_from(cells), st.none() | values)
    rows = [*data.draw(st.lists(runs, max_size=12)), (cells[0], data.draw(values))]
    content = write_table(
        ["run", *names, "stage", "value"],
        [(number, *cell, 2, value) for number, (cell, value) in enumerate(rows, 1)],
        format,
    )
    dataset = read(content, factors=dict(zip(names, all_levels, strict=True)))
    assert [[None if math.isnan(v) else v for v in c.values] for c in dataset.columns] == [
        [value for cell, value in rows if cell == wanted] for wanted in cells
    ]
    assert dataset.reading.notes == dataset.reading.left_out == ()


@settings(max_examples=150)
@given(
    st.lists(st.lists(values, min_size=1, max_size=6), min_size=3, max_size=3),
    st.sampled_from([",.", ";,", ";.", "\t.", "\t,"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.booleans(),
    st.booleans(),
)
def test_a_file_is_read_rightly_or_a_setting_is_named(columns, marks, encoding, end, wide, known):
    expected = dict(zip(["Côté", "007", "NA"], columns, strict=True))
    typed = {name: [repr(v).replace(".", marks[1]) for v in expected[name]] for name in expected}
    rows = [("group", "value"), *((name, cell) for name in typed for cell in typed[name])]
    if wide:
        rows = [typed, *itertools.zip_longest(*typed.values())]
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=marks[0], lineterminator=end).writerows(rows)
    content, groups = buffer.getvalue().encode(encoding), expected if known else None
    try:
        dataset = read(content, groups)
    except InputError as error:
        assert error.field in ("decimal", "form", "columns")
    else:
        # The values may truly end in their own mean. Nothing else may differ, and it must be told.
        gone = set(left_out(dataset).get("summary row", ()))
        assert set(left_out(dataset)) <= {"summary row"}
        if gone:
            assert wide and any("`summary_rows='keep'`" in note for note in dataset.reading.notes)
            assert gone == set(range(min(gone), len(rows) + 1))
        assert plain(dataset) == {
            name: column[: min(gone) - 2] if gone else column for name, column in expected.items()
        }
    form = {"columns": list(expected)} if wide else {}
    assert samples(content, groups, decimal=marks[1], summary_rows="keep", **form) == expected


PIECES = [*',;\t"\n\r -.%#/[]{}:\0', "A", "B", "1", "2.5", "group", "value", "stage", "Mean", "mg"]
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.sampled_from(PIECES),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(PIECES), inner),
    max_leaves=8,
)
spliced = st.builds(
    lambda text, at, pieces: text[:at] + "".join(pieces) + text[at:],
    st.sampled_from(["", LONG, WIDE]),
    st.integers(0, 40),
    st.lists(st.sampled_from(PIECES), max_size=12),
)


@settings(max_examples=300)
@given(spliced | JSON.map(json.dumps) | st.binary(), st.sampled_from([None, "AB"]))
def test_any_content_gives_a_sound_dataset_or_a_refusal(content, groups):
    try:
        dataset = read(content, groups)
    except InputError:
        return
    assert dataset.reading.values == sum(map(len, dataset.samples().values())) > 0
    for column in dataset.columns:
        assert len(column.values) == len(column.rows) == len(column.stages)
        assert list(column.rows) == sorted(column.rows)
