import json

import pytest

from tests.files.helpers import AB, read, refusal, samples, with_and_without_groups

PAIRS = [[name, value] for name in AB for value in AB[name]]
RECORDS = [{"group": name, "value": value} for name, value in PAIRS]
COLUMNS = {"group": [name for name, _ in PAIRS], "value": [value for _, value in PAIRS]}


@with_and_without_groups
@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        {"version": 1, "observations": RECORDS},
        [RECORDS[0], *({"Note": [1], "value": str(v), "group": g} for g, v in PAIRS[1:])],
        AB,
        {"title": "Trial", "groups": AB},
        COLUMNS,
        {key: dict(enumerate(column)) for key, column in COLUMNS.items()},
        {"columns": ["group", "value"], "index": [0, 1, 2, 3, 4], "data": PAIRS},
        [["group", "value"], *PAIRS],
        PAIRS,
        [{"group": name, "values": values} for name, values in AB.items()],
        [{"A": 1.5, "B": -3.5}, {"A": 0.435, "B": 12}, {"A": 2.25}],
    ],
)
def test_shapes(document, groups):
    assert samples(json.dumps(document, indent=1), groups) == AB


def test_json_lines_are_numbered_by_line():
    dataset = read("\n\n".join(map(json.dumps, RECORDS)))
    assert (dataset.reading.format, list(dataset.columns[1].rows)) == ("jsonl", [7, 9])
    assert samples(json.dumps(RECORDS[0])) == {"A": [1.5]}


def test_null_is_missing_and_labels_are_text():
    assert read('{"A": [1, null], "B": [NaN, 2, 3]}').reading.missing == 2
    text = '[{"group": 7, "value": 1.234}, {"group": "007", "value": 2}]'
    assert samples(text) == {"7": [1.234], "007": [2]}
    assert samples('{"a": [1, 2, 3], "b": [4.5, 4.5, 6]}')["a"] == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"A": [1], "A": [2]}', "'A' twice"),
        ('{"A": [1, true]}', "row 2 ('true')"),
        ('{"A": [1, Infinity]}', "row 2 ('Infinity')"),
        ('{"A": [1, 1%s]}' % ("0" * 5_000), "row 2"),
        ('{"A": [1], "B": 2}', "lone number"),
        ('{"group": ["A"], "value": [1, 2]}', "differ in length"),
        ('{"A": [[1, 2]], "B": [[3]]}', "several tables"),
        ('{"A": [[1, 2], [3, 4]], "B": [5, 6]}', "several tables"),
        ('[{"group": null, "value": 1}]', "no group"),
        ('[{"group": ["A"], "value": 1}]', "row 1"),
        ('[{"group": "\\ud800", "value": 1}]', "control character"),
        (json.dumps({"format_version": 1, "history": [], "observations": RECORDS}), "restore"),
        ("[1, 2, 3]", "which group"),
        ('{"A": [1,\n2,]}', "line 2"),
        ("[" * 100_000, "nested too deeply"),
        ("{}", "no values"),
        ("[]", "no values"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(text, words):
    assert words in refusal(text)
