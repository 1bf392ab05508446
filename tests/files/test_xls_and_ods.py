"""One made-up workbook, as LibreOffice saves it in each format."""

import random
from pathlib import Path

import pytest

from stagesvc.errors import InputError, LimitError
from tests.files.helpers import AB, left_out, patched, plain, read, refusal, samples

BOOKS = Path(__file__).parents[1] / "data" / "workbooks"
ODS = (BOOKS / "book.ods").read_bytes()


@pytest.fixture(params=["xls", "ods"])
def format(request):
    return request.param


@pytest.fixture
def book(format):
    return (BOOKS / f"book.{format}").read_bytes()


def test_a_title_merged_labels_and_formulas(book, format):
    dataset = read(book, sheet="Long")
    assert (plain(dataset), dataset.reading.format) == (AB, format)
    assert left_out(dataset) == {"above the table": (1,), "summary row": (9,)}
    assert samples(book, "AB", sheet="2", format=format) == AB


def test_only_visible_sheets_are_offered(book):
    assert "'Faults' and 'Filtered' all hold numbers" in refusal(book)
    assert samples(book, sheet="Old") == {"A": [1, 3], "B": [2, 5]}


def test_cells_that_are_no_numbers(book):
    message = refusal(book, sheet="Faults")
    for words in ("3 ('2024-05-01')", "3 ('TRUE')", "4 ('#DIV/0!')"):
        assert words in message


def test_percentages_and_hidden_rows_need_a_decision(book):
    assert "`percent" in refusal(book, sheet="Percent")
    assert samples(book, sheet="Percent", percent="points") == {"A": [7], "B": [96.44]}
    assert "`hidden_rows" in refusal(book, sheet="Filtered")
    assert samples(book, sheet="Filtered", hidden_rows="skip") == AB


def test_the_wrong_format_is_named(book, format):
    assert f"an {format} workbook, not xlsx" in refusal(book, format="xlsx")
    assert f"not a sound {format}" in refusal("A,B\n1,2\n", format=format)


def test_damage_never_ends_in_a_traceback(book, format):
    assert f"not a sound {format}" in refusal(book[:2_000])
    rng, read_whole = random.Random(1), 0
    for _ in range(100):
        damaged = bytearray(book)
        damaged[rng.randrange(len(book))] = rng.randrange(256)
        try:
            read_whole += samples(bytes(damaged), sheet="Wide") == AB
        except InputError:
            continue
    assert read_whole > 50


def with_row(cell, rows=1, columns=1):
    """With a row at the foot of the first sheet, in place of its empty ones."""
    old = b'<table:table-row table:style-name="ro1" table:number-rows-repeated="1048566">'
    row = (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell/>'
        '<table:table-cell office:value-type="string"><text:p>C<text:s/>1</text:p>'
        f'</table:table-cell><table:table-cell table:number-columns-repeated="{columns}" {cell}/>'
    )
    return patched(ODS, old, row.encode(), "content.xml")


def test_repeated_cells_are_unfolded_within_bounds():
    five = 'office:value-type="float" office:value="5"'
    assert samples(with_row(five, rows=3), sheet="Long")["C 1"] == [5, 5, 5]
    assert "cells" in refusal(with_row(five, 10**6, 1_000), error=LimitError)
    assert "columns" in refusal(with_row(five, 1, 10**9), error=LimitError)


def test_only_a_formula_over_its_own_column_is_a_summary():
    cell = 'table:formula="of:=SUM([{}.C4:.C5])" office:value-type="float" office:value="5"'
    assert samples(with_row(cell.format("")), sheet="Long") == AB
    assert samples(with_row(cell.format("$Wide")), sheet="Long") == AB | {"C 1": [5]}
    assert "no saved result" in refusal(with_row('table:formula="of:=1+1"'), sheet="Long")
