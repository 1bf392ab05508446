"""Plain files that look odd by chance, and odd layouts with the setting that reads each."""

import pytest

from stagesvc.errors import InputError
from tests.files.awkward import ASSAYS, WAYS_ON, awkward
from tests.files.helpers import plain, read, refusal, samples, workbook


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize(
    ("name", "groups", "size", "last"),
    [
        ("wide-triplicate.csv", ["pH A", "pH B"], 3, [7.4, 7.3, 7.5]),
        ("ends-in-mean.csv", list("ABCDE"), 3, [12.7, 12.9, 12.8]),
        ("group-named-run.csv", ["Walk", "Run", "Cycle"], 4, [131, 127, 135, 129]),
        ("group-named-max.csv", ["Max", "Alex", "Sam"], 3, [2, 2, 3]),
        ("operator.csv", ["Ann", "Bo"], 3, [4.42, 4.81, 4.9]),
        ("batch-with-tie.csv", ["1", "2"], 3, [51.4, 50.9, 52.1]),
    ],
)
def test_a_plain_file_is_read_without_a_word(name, groups, size, last, known):
    dataset = read(awkward(name), groups if known else None)
    found = plain(dataset)
    assert [(group, len(found[group])) for group in found] == [(group, size) for group in groups]
    assert found[groups[-1]] == last
    assert dataset.reading.notes == dataset.reading.left_out == ()


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize(("name", "setting", "expected"), WAYS_ON)
def test_the_refusal_names_a_setting_that_reads_the_file(name, setting, expected, known):
    groups = list(expected) if known else None
    assert f"`{next(iter(setting))}" in refusal(awkward(name), groups)
    assert samples(awkward(name), groups, **setting) == expected


def test_the_row_names_of_r():
    assert samples(awkward("r-write-table.txt")) == {"a": [4.2, 4.6], "b": [3.9, 3.7]}
    assert samples('"A" "B"\n"1" 4 5\n"2" 3 NA\n"3" 6 2\n') == {"A": [4, 3, 6], "B": [5, 2]}


def test_a_figure_beside_the_table_is_left_out_with_a_note():
    dataset = read(awkward("figure-beside-table.csv"))
    assert plain(dataset) == {"Control": [4.1, 4.4, 3.9, 4.6], "Drug": [4.3, 4, 4.5, 4.6]}
    assert "beside the table, at D:D" in dataset.reading.notes[0]


def test_stacked_tables_can_be_joined():
    joined = samples(awkward("stacked-tables.csv"), which_table="all")
    assert joined == {name: ASSAYS[0][name] + ASSAYS[1][name] for name in joined}
    assert "holds 2 tables" in refusal(awkward("stacked-tables.csv"), which_table=3)


def test_a_second_table_far_down_is_seen():
    assert "2 tables" in refusal("A,B\n" + "1.5,2.5\n" * 1_500 + "\nA,B\n30.5,40.5\n")


def test_tables_side_by_side():
    left, right = (zip(*assay.values(), strict=True) for assay in ASSAYS)
    rows = ([*one, None, *other] for one, other in zip(left, right, strict=True))
    content = workbook([["WT", "KO", None, "WT", "KO"], *rows])
    assert "1 at A:B ('WT' and 'KO'); 2 at D:E" in refusal(content)
    assert samples(content, which_table=2) == samples(content, cell_range="d:e") == ASSAYS[1]


@pytest.mark.parametrize("text", ["B", "C3:A1", "A0:B2", ":", "A1-B4"])
def test_a_bad_range_is_refused_with_an_example(text):
    assert "B3:D20" in refusal("A,B\n1,2\n", error=InputError, cell_range=text)


def test_a_fault_in_a_transposed_table_says_what_a_row_is():
    message = refusal(awkward("row-per-group.csv").replace(b"5.3", b"5.3x"), transpose=True)
    assert "row 3 ('5.3x')" in message and "a row here is a column" in message


def test_nearly_equal_labels_are_kept_apart_with_a_warning():
    dataset = read(awkward("near-labels.csv"))
    assert list(plain(dataset)) == ["Control.", "Control", "Drug A", "Drug B"]
    (note,) = dataset.reading.notes
    assert "'Control.' and 'Control' are nearly the same" in note


@pytest.mark.parametrize("names", [("CD4+", "CD4-"), ("1.5", "15"), ("Treated", "Untreated")])
def test_labels_that_only_look_alike(names):
    rows = "".join(f"{name},{value}\n" for name in names for value in (1.5, 3.25, 2))
    assert read("group,value\n" + rows).reading.notes == ()


def test_a_detail_read_as_a_group_is_pointed_out():
    text = "Operator,Kim\nGain,1.5\n\n" + "A,4\nB,2\nA,3\nB,5\n" * 2
    assert "at the top, has 'Gain'" in read(text).reading.notes[0]


def test_a_repeated_code_is_read_with_a_warning():
    content = awkward("missing-code.csv")
    (note,) = read(content).reading.notes
    assert "999 occurs 3 times" in note and "`missing=['999']`" in note
    dataset = read(content, missing=["999"])
    assert plain(dataset) == {"A": [34, 41, 38, 29], "B": [45, 39, 50, 43]}
    assert (dataset.reading.missing, dataset.reading.notes) == (3, ())
    assert read("A,B\n99,97\n95,99\n98,96\n97,94\n").reading.notes == ()


@pytest.mark.parametrize(
    ("first", "outcome"),
    [
        ("1 2 3 4", "left out"),
        ("3 1 4 2", "left out"),
        ("2 2 2 2", "left out"),
        ("148 151 155 160", "left out"),
        ("151 148 160 155", "asked"),
        ("4 2 4 3", "warned"),
    ],
)
def test_what_a_first_column_called_run_is_taken_for(first, outcome):
    rows = zip(first.split(), "3524", "4435", strict=True)
    text = "Run,A,B\n" + "".join(",".join(row) + "\n" for row in rows)
    if outcome == "asked":
        assert "'Run' may number the rows" in refusal(text)
        return
    dataset = read(text)
    assert ("Run" in plain(dataset)) == (outcome != "left out")
    assert "`columns`" in dataset.reading.notes[0]


def test_group_numbers_are_suspected_when_the_top_of_the_file_has_only_one():
    rows = "".join(f"{1 + at // 1_200},{at % 7}\n" for at in range(2_400))
    assert "'machine' may name each row's group" in refusal("machine,faults\n" + rows)


@pytest.mark.parametrize("header", ["Treatment,Yield", "Dose,Response", "Batch,Weight"])
def test_headers_that_name_roles_make_whole_numbers_long_form(header):
    expected = {"2": [5, 3, 4], "1": [4, 2]}
    assert samples(header + "\n2,5\n1,4\n2,3\n2,4\n1,2\n") == expected


def test_a_first_column_that_may_name_the_groups_is_pointed_out():
    (note,) = read("Treatment,Faults\n2,5\n1,4\n2,3\n2,4\n1,2\n").reading.notes
    assert "'Treatment' names each row's group, give `group_column`" in note


def test_a_mean_typed_with_fewer_digits_than_the_data_is_seen():
    dataset = read("A,B\n3.6415,7.5988\n3.7530,7.0286\n3.8517,7.1019\n3.75,7.24\n")
    assert "each group ends in the mean" in dataset.reading.notes[0]


@pytest.mark.parametrize(
    "layout",
    [
        "Operator,rep,Length\n{group},{rep},{value}",
        "Well,Operator,Length\nA{row},{group},{value}",
        "Well,Treatment,rep,Length\nA{row},{group},{rep},{value}",
        "Assay results\nSupplier,Length\n{group},{value}",
    ],
)
@pytest.mark.parametrize("groups", [("Placebo", "5 mg"), ("Lot 101", "Lot 102")])
def test_repeated_text_names_the_groups_whatever_else_labels_the_rows(layout, groups):
    header, _, line = layout.rpartition("\n")
    values = [14, 11, 17, 12, 19, 13, 18, 15]
    rows = [
        line.format(row=at + 1, rep=at % 4 + 1, group=groups[at // 4], value=value)
        for at, value in enumerate(values)
    ]
    assert samples("\n".join([header, *rows])) == {groups[0]: values[:4], groups[1]: values[4:]}


def test_rising_ids_under_an_unknown_header_are_pointed_out():
    (note,) = read("Mouse,A,B\n1,2.01,1.87\n2,1.83,1.99\n4,2.33,1.54\n7,2.24,2.48\n").reading.notes
    assert "'Mouse' was read as a group" in note
    assert not read("A,B\n1,3\n2,5\n4,6\n7,9\n11,14\n15,18\n").reading.notes


def test_last_values_that_only_round_to_the_means_are_kept():
    a = [9.03, 7.83, 9.25, 8.23, 7.71, 6.35, 8.76, 7.39, 8.07]
    b = [7.24, 6.29, 8.2, 7.87, 7.34, 9.11, 8.54, 6.79, 9.11, 7.65, 7.51, 7.8]
    rows = [f"{x},{y}" for x, y in zip([*a, "", "", ""], b, strict=True)]
    assert samples("\n".join(["A,B", *rows])) == {"A": a, "B": b}


@pytest.mark.parametrize("side", [("No.", 1, 4, 5), ("", "S01", "S02", "S03")])
def test_ids_above_the_label_mean_label_the_rows(side):
    text = "{},Site 1,Site 2\n{},52,50\n{},48,57\n{},53,46\nMean,51,51\n".format(*side)
    assert samples(text) == {"Site 1": [52, 48, 53], "Site 2": [50, 57, 46]}
