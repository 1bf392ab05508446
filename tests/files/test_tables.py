"""Headers, forms, columns, labels and stages."""

import math

import pytest

from tests.files.helpers import (
    AB,
    LONG,
    WIDE,
    left_out,
    plain,
    read,
    refusal,
    samples,
    with_and_without_groups,
)

BODY = LONG.partition("\n")[2]
FACTORS = {"temp": ["low", "high"], "dose": ["1", "2"]}
CELLS = {"low/1": [1.5], "low/2": [], "high/1": [3.5], "high/2": [2.5, 4.5]}


@with_and_without_groups
@pytest.mark.parametrize(
    "text",
    [
        " GROUP , Value (mg) \n" + BODY,
        "solvent,yield\n" + BODY,
        "sample,time\n" + BODY,
        "Operator,Kim\nTemperature,23\n\nsolvent,yield\n" + BODY,
        BODY,
        BODY.replace(",", "\t"),
        "group,value\n,mg/L\n" + BODY,
        "Design,Result\ngroup,value\n" + BODY,
        LONG.replace("B,12\n", "Group,Value\nB,12\n"),
        LONG + "Measured on the old balance\n",
        "value,x,group\n1.5,7,A\n-3.5,8,B\n0.435,9,A\n12,1,B\n2.25\t,2,A\n",
        ",lot no,kind,mass\n0,7,A,1.5\n1,3,B,-3.5\n2,9,A,0.435\n3,1,B,12\n4,1,A,2.25\n",
        "run,A,B\n1,1.5,-3.5\n2,0.435,12\n3,2.25\n",
        ",A,B\n0,1.5,-3.5\n1,0.435,12\n2,2.25,\n",
        "when,A,B,note\n2024-05-01,1.5,-3.5,ok\n2024-05-02,0.435,12,7\n2024-05-03,2.25,,\n",
        "Sample ID,A,B\nx7,1.5,-3.5\nx3,0.435,12\nx9,2.25,\n",
        "Day,A,B\n1,1.5,-3.5\n3,0.435,12\n7,2.25,\n",
        WIDE.replace("B\n", "B\nmg,mg\n"),
        WIDE.replace("B\n", "B\n-,-\n"),
        WIDE.replace("B\n", "B\n(s),[°C]\n"),
        WIDE.replace("2.25,", "A,B\n2.25"),
        "| A | B |\n|---|---|\n| 1.5 | -3.5 |\n| 0.435 | 12 |\n| 2.25 | |\n",
    ],
)
def test_layouts(text, groups):
    assert samples(text, groups) == AB


def test_the_reading_tells_what_was_done():
    dataset = read("Trial\n\nid;Group;Value\n;;mg\n1;A;0,5\n2;B;NA\n3;B;2\n;Total;2,5\n")
    reading = dataset.reading
    assert (reading.format, reading.delimiter, reading.decimal) == ("csv", ";", ",")
    assert (reading.form, reading.header_row, reading.values, reading.missing) == ("long", 3, 2, 1)
    assert (reading.columns_used, reading.columns_ignored) == (("Group", "Value"), ("id",))
    assert left_out(dataset) == {"above the table": (1,), "units": (4,), "summary row": (8,)}


def test_mixed_units_are_noted():
    assert "'mg' and 'g'" in read("group,value,unit\nA,1.5,mg\nB,2.5,g\n").reading.notes[0]


def test_missing_values_keep_their_place():
    first, second = read("group,value\nA,\nB,n/a\nA,1\nB,2\nA,NaN\nA\n").columns
    assert [math.isnan(value) for value in first.values] == [True, False, True, True]
    assert (list(first.rows), list(second.rows)) == ([2, 4, 6, 7], [3, 5])


def test_a_shorter_column_has_gaps_but_no_missing_tail():
    dataset = read("A,B,C\n1.5,,7\n2,4,NA\n9,,\n")
    assert [list(column.rows) for column in dataset.columns] == [[2, 3, 4], [2, 3], [2, 3]]
    assert math.isnan(dataset.columns[1].values[0])
    assert dataset.reading.missing == 2


@pytest.mark.parametrize("known", [False, True])
def test_labels_are_text(known):
    names = ["NA", "None", "007", "7", "7.0", "null", "group", "#1"]
    expected = {name: [at * at + 0.5] for at, name in enumerate(names)}
    long = "group,value\n" + "".join(f"{name},{value}\n" for name, [value] in expected.items())
    assert samples(long, names if known else None) == expected
    wide = "NA,None,007,7\n0.5,1.5,4.5,9.5\n"
    assert samples(wide, names[:4] if known else None) == dict(list(expected.items())[:4])


def test_faults_are_listed_together():
    message = refusal("group,value\nContrl,1\n,2\nControl,x\nContrl,4\n7,5\n", ["Control", "007"])
    assert "Unknown group 'Contrl' in rows 2 and 5. Did you mean 'Control'?" in message
    assert "no group in row 3" in message
    assert "row 4 ('x')" in message
    assert "Unknown group '7' in row 6" in message


@with_and_without_groups
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("group,value,value\nA,1,2\n", "`value_column`"),
        ("group,mass,length\nA,1.5,2.5\nB,2.5,3.5\n", "`value_column`"),
        ("group,batch,mass\nA,7.5,\nB,3.5,\n", "`value_column`"),
        ("group,age,mass\nA,31,5 mg\nB,27,6 mg\n", "`value_column`"),
        ("A,B,A\n1,2,3\n", "both called 'A'"),
        ("A,B,\n1.5,2.5,3.5\n", "Column 3 is not headed"),
        ("A;B\n1.5;2.5;3.5\n", "more cells"),
        ("A,B\n<0.5,ND\n1.5,2.5\n3.5,4.5\n", "2 ('<0.5')"),
        ("A,B\n<0.5,1.5\n1.5,2.5\n3.5,4.5\n", "row 2 ('<0.5')"),
        ("A,<0.5\nB,1.5\nA,2.5\n", "row 1 ('<0.5')"),
        ("A,1.5\nB,2.5\ngroup,value\nA,3.5\n", "data above it"),
        (LONG + "A 0.5\n", "row 7"),
        ("kind,rep1,rep2\nA,1.5,2.5\nB,3.5,4.5\n", "transpose"),
        ("sample,r1,r2\nA,1.5,2.5\nB,3.5,4.5\n", "transpose"),
        ("A,1.5,2.5,3.5\nB,4.5,5.5,6.7\n", "transpose"),
        ("C,ND\nA,1.5\nA,2\nB,3\n", "row 1"),
        ("group,value\nA,1.5\nB,2.5;3\n", "row 3 ('2.5;3')"),
        ("group,value,stage\nA,1,3\n", "`ignore_stage`"),
    ],
)
def test_doubtful_layouts_are_refused(text, words, groups):
    assert words in refusal(text, groups)


def test_rising_times_are_a_question_unless_the_groups_are_known():
    text = "time,A,B\n0.5,1.5,2.5\n1.5,3.1,4.2\n4,2.2,7.7\n"
    assert "`columns`" in refusal(text)
    dataset = read(text, "AB")
    assert plain(dataset) == {"A": [1.5, 3.1, 2.2], "B": [2.5, 4.2, 7.7]}
    assert "'time' were not read as a group" in dataset.reading.notes[0]


def test_settings_name_the_columns():
    text = "site,kind,mass,length\nx,A,1.5,7.5\ny,A,2.5,8.5\nx,B,3.5,9.5\ny,B,4.5,6.5\n"
    assert "`group_column`" in refusal(text, value_column="mass")
    assert samples(text, "AB", value_column="Mass") == {"A": [1.5, 2.5], "B": [3.5, 4.5]}
    assert samples(text, group_column="1", value_column="4") == {"x": [7.5, 9.5], "y": [8.5, 6.5]}
    assert samples(text, columns=["length"]) == {"length": [7.5, 8.5, 9.5, 6.5]}
    assert "Did you mean 'mass'?" in refusal(text, "AB", value_column="mas")


def test_an_unknown_wide_column_is_refused_unless_passed_over():
    text = "Control,Treatd\n1.5,2.5\n"
    assert "Did you mean 'Treated'?" in refusal(text, ["Control", "Treated"])
    assert samples(text, ["Control", "Treated"], columns=["control"])["Control"] == [1.5]
    assert samples("A (mg),B (mg)\n1,2\n", "AB") == {"A": [1], "B": [2]}


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("names", [["1", "2", "3"], ["0", "10", "50"], ["Control", "10", "50"]])
def test_numbers_as_the_names_of_groups(names, known):
    groups = names if known else None
    expected = dict(zip(names, [[5.1, 4.7], [6.2, 6.9], [7.3, 7.1]], strict=True))
    assert samples(",".join(names) + "\n5.1,6.2,7.3\n4.7,6.9,7.1\n", groups) == expected
    rows = "".join(f"{name},{value}\n" for name in names for value in expected[name])
    assert samples("group,value\n" + rows, groups) == expected
    assert samples("treatment,mass\n" + rows, groups) == expected


def test_numbers_alone_do_not_tell_the_form():
    text = "machine,mass\n1,5.1\n1,4.7\n2,6.2\n2,6.9\n"
    expected = {"1": [5.1, 4.7], "2": [6.2, 6.9]}
    assert "`group_column`" in refusal(text)
    assert samples(text, group_column="machine") == samples(text, "12") == expected
    assert samples(text, form="wide")["machine"] == [1, 1, 2, 2]
    assert samples(text.partition("\n")[2], "12") == expected
    assert "`header_row=1`" in refusal("5,7\n6,9\n8,4\n")
    assert samples("5,7\n6,9\n", header_row=1) == {"5": [6], "7": [9]}
    assert samples("5,7\n6,9\n", header_row=0) == {"1": [5, 6], "2": [7, 9]}
    assert "`form='long'`" in refusal("1,2\n1,7\n2,9\n", "12")
    assert samples("1,2\n1,7\n2,9\n", "12", form="long") == {"1": [2, 7], "2": [9]}


@pytest.mark.parametrize("names", [("Control", "Treatment"), ("Day", "Night"), ("No", "Yes")])
def test_groups_whose_names_are_also_headers(names):
    expected = {names[0]: [5.5, 4.25, 6.0], names[1]: [7.5, 8.5, 7.0]}
    assert samples(",".join(names) + "\n5.5,7.5\n4.25,8.5\n6,7\n") == expected


def test_a_column_that_counts_or_sums_is_not_taken_for_a_group():
    assert "'Plot' may number the rows" in refusal("Plot,A,B\n1,5.5,6\n2,4.5,7\n3,3,9.5\n")
    text = "A,B,Mean\n1.5,2.5,2\n4.5,3.5,4\n"
    assert "'Mean' may sum up" in refusal(text)
    assert samples(text, "AB") == {"A": [1.5, 4.5], "B": [2.5, 3.5]}


def test_a_value_far_down_an_unknown_column_is_seen():
    assert "row 1502" in refusal("A,B,C\n" + "1.5,2.5,\n" * 1_500 + "1,2,3\n", "AB")


def test_case_and_spacing():
    text = "group,value\nLow dose,1\nlow  DOSE ,2\nControl,3\nLow dose,4\n"
    for groups in (None, ["Low dose", "Control"]):
        dataset = read(text, groups)
        assert plain(dataset) == {"Low dose": [1, 2, 4], "Control": [3]}
        assert "'low DOSE'" in dataset.reading.notes[0]
    assert list(samples(text, label_case="keep")) == ["Low dose", "low DOSE", "Control"]


def test_genotypes():
    text, apart = (
        "group,value\nAA,1\nAa,2\naa,3\nBB,4",
        {"AA": [1], "Aa": [2], "aa": [3], "BB": [4]},
    )
    assert "`label_case" in refusal(text)
    assert samples(text, label_case="keep") == samples(text, apart) == apart
    assert samples("AA,Aa,aa,BB\n1,2,3,4\n") == apart
    assert samples(text, label_case="merge") == {"AA": [1, 2, 3], "BB": [4]}


def test_stages():
    text = "group,Stage,value\nA,1,5\nA,,6\nA,Stage 2,7\nA,two,9\n"
    assert list(read(text).columns[0].stages) == [1, 0, 2, 2]
    assert list(read(text, ignore_stage=True).columns[0].stages) == [0, 0, 0, 0]
    assert list(read("stage,A,B\n1,5,\n2,6,7\n").columns[1].stages) == [1, 2]
    assert samples("stage,value\negg,1\nlarva,2\n") == {"egg": [1], "larva": [2]}


@pytest.mark.parametrize(
    "text",
    [
        "Dose,temp,value\n1,low,1.5\n2,HIGH,2.5\n1,high,3.5\n2,high,4.5\n",
        "temp,dose,yield\nlow,1,1.5\nhigh,2,2.5\nhigh,1,3.5\nhigh,2,4.5\n",
        "low,1,1.5\nhigh,2,2.5\nhigh,1,3.5\nhigh,2,4.5\n",
        "group,value\nlow/1,1.5\nhigh / 2,2.5\nhigh/1,3.5\nhigh/2,4.5\n",
        "high/2,low/1,high/1\n2.5,1.5,3.5\n4.5,,\n",
    ],
)
def test_factorial_files_give_every_cell_in_order(text):
    assert list(samples(text, factors=FACTORS).items()) == list(CELLS.items())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("temp,rep,value\nlow,1,1.5\nlow,2,2.5\n", "no column for the factor 'dose'"),
        ("temp,dose,value\nlow,3,1.5\n", "Unknown level '3' of 'dose' in row 2"),
        ("temp,dose,value\nlow,,1.5\n", "no level"),
        ("group,value\nlow,1.5\n", "like 'low/1'"),
        ("low/1,hgih/1\n1.5,2.5\n", "Did you mean 'high'?"),
    ],
)
def test_factorial_faults(text, words):
    assert words in refusal(text, factors=FACTORS)


def test_factor_columns():
    text = "t,d,value\nlow,1,1.5\nhigh,2,2.5\nhigh,1,3.5\nhigh,2,4.5\n"
    dataset = read(text, factor_columns=["t", "d"])
    assert dataset.factors == {"t": ("low", "high"), "d": ("1", "2")}
    assert plain(dataset) == samples(text, factors=FACTORS, factor_columns=["t", "d"]) == CELLS
    assert samples(text + "a/b,1,2\n", factor_columns=["t", "d"])["a/b/1"] == [2]
    assert "`factor_columns`" in refusal(text + "low,1,7.5\n")
