import pytest
from hypothesis import given
from hypothesis import strategies as st

from stagesvc.cli.text_tables import as_lines
from stagesvc.reports.tables import Table, table_of

STATUS = Table(
    ["Group", "Count", "Required", "To measure", "First-stage variance"],
    [["Solvent 1", "15", "19", "4", "2.11"]],
)
FIGURES = st.floats(allow_nan=False).map("{:.6g}".format)


@pytest.mark.parametrize("room", [None, 62])
def test_a_table_that_fits_keeps_a_line_a_row(room):
    assert as_lines(STATUS, room).splitlines() == [
        "",
        "  Group      Count  Required  To measure  First-stage variance",
        "  Solvent 1     15        19           4                  2.11",
    ]


def test_headings_wrap_before_the_table_is_split():
    assert as_lines(STATUS, 50).splitlines()[1:] == [
        "  Group      Count  Required       To  First-stage",
        "                              measure     variance",
        "  Solvent 1     15        19        4         2.11",
    ]


def test_each_part_of_a_split_table_names_its_rows():
    assert as_lines(STATUS, 35).count("Solvent 1") == 2


def test_figures_stay_aligned_right_when_an_empty_column_is_left_out():
    table = table_of(["Name", "Verdict", "Groups"], [["trial", "", "3"]], text_columns=2)
    assert as_lines(table).splitlines()[1:] == ["  Name   Groups", "  trial       3"]


@given(st.text("ab 漢", min_size=1, max_size=80), st.lists(st.tuples(FIGURES, FIGURES), max_size=9))
def test_no_line_is_too_long_and_no_number_is_broken(name, intervals):
    lines = [["Group", *["Its interval"] * len(intervals)], [name, *map(" to ".join, intervals)]]
    text = as_lines(Table(lines[0], lines[1:]), 50)
    assert max(len(line) + line.count("漢") for line in text.splitlines()) <= 50
    assert {end for interval in intervals for end in interval} <= set(text.split())
