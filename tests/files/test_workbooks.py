import datetime
import io
import random
import zipfile

import pytest

from stagesvc.errors import InputError, LimitError, TooLargeError
from tests.files.helpers import (
    AB,
    left_out,
    patched,
    plain,
    read,
    refusal,
    samples,
    with_and_without_groups,
    workbook,
)

LONG = [["group", "value"], ["A", 1.5], ["A", 0.435], ["A", 2.25], ["B", -3.5], ["B", 12]]
WIDE = [["A", "B"], [1.5, -3.5], [0.435, 12], [2.25]]


def formatted(**codes):
    def edit(sheet):
        for cell, code in codes.items():
            sheet[cell].number_format = code

    return edit


def second_sheet(rows, state="visible"):
    def edit(sheet):
        other = sheet.parent.create_sheet("Other", 0)
        other.sheet_state = state
        sheet.parent.active = 1
        for row in rows:
            other.append(row)

    return edit


@with_and_without_groups
@pytest.mark.parametrize("rows", [LONG, WIDE], ids=["long", "wide"])
def test_plain_and_offset_tables(rows, groups):
    assert samples(workbook(rows), groups) == AB
    assert samples(workbook([["Trial"], [], *([None, *row] for row in rows)]), groups) == AB


def test_choosing_a_sheet():
    dataset = read(workbook(LONG, second_sheet([["Notes"], ["Version", 2]])))
    assert (plain(dataset), dataset.reading.sheet) == (AB, "Sheet")
    assert "`sheet`" in dataset.reading.notes[0]
    other = [["C", "D"], [5, 6], [7, 9]]
    assert samples(workbook(LONG, second_sheet(other, "hidden"))) == AB
    content = workbook(LONG, second_sheet(other))
    assert "'Other' and 'Sheet'" in refusal(content)
    assert samples(content, sheet="other") == {"C": [5, 7], "D": [6, 9]}
    assert samples(content, sheet="2") == AB
    assert "Did you mean 'Other'?" in refusal(content, sheet="Othr")


def test_formats_show_labels_but_never_round_values():
    rows = [["group", "value"], [7, 1.23456], [7, 2], [0.5, 3]]
    content = workbook(rows, formatted(A2="000", B2="0.0", A4="0.00"))
    assert samples(content) == {"007": [1.23456], "7": [2], "0.50": [3]}
    assert samples(content, ["007", "7", "0.5"])["0.5"] == [3]


def test_numbers_stored_as_text():
    assert samples(workbook([["A", "B"], ["0,435", 1.234]])) == {"A": [0.435], "B": [1.234]}


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (datetime.date(2024, 5, 1), "date or a time in row 7 ('2024-05-01')"),
        (datetime.time(1, 30), "date or a time"),
        (True, "row 7 ('TRUE')"),
        ("#DIV/0!", "row 7 ('#DIV/0!')"),
        ("=C7*2", "no saved result in row 7"),
    ],
)
def test_cells_that_are_no_numbers(cell, words):
    assert words in refusal(workbook([*LONG, ["B", cell]]))


def test_percentages():
    content = workbook([["A", "B"], [0.07, 0.9644]], formatted(A2="0%", B2="0.0%"))
    assert "`percent" in refusal(content)
    assert samples(content, percent="points") == {"A": [7], "B": [96.44]}
    assert samples(content, percent="fraction") == {"A": [0.07], "B": [0.9644]}


def with_result(content, formula, result):
    return patched(content, b"<f>%s</f>" % formula, b"<f>%s</f><v>%s</v>" % (formula, result))


@pytest.mark.parametrize("formula", [b"AVERAGE(C7:E7)", b"AVERAGE(Raw!B2:B4)", b"B6+1"])
def test_a_calculated_observation_is_read(formula):
    content = workbook([*LONG, ["B", "=" + formula.decode()]])
    assert samples(with_result(content, formula, b"13"))["B"] == [-3.5, 12, 13]
    assert "no saved result" in refusal(with_result(content, formula, b"0"))


@with_and_without_groups
def test_formulas_that_sum_up_a_column_are_left_out(groups):
    rows = [*WIDE[:3], [2.25, "=AVERAGE(B2:B3)"], ["=STDEV($A$2:$A$4)"], ["=A5/SQRT(3)"]]
    dataset = read(workbook(rows), groups)
    assert (plain(dataset), dataset.reading.missing) == (AB, 0)
    assert samples(workbook([*LONG, ["B", "=(B5+B6)/2"], [None, "=SUM(B2:B6)"]]), groups) == AB


def test_shared_formulas():
    content = workbook([*WIDE, ["=SUM(A2:A4)", "=X"]])
    content = patched(content, b"<f>SUM", b'<f t="shared" ref="A5:B5" si="0">SUM')
    assert samples(patched(content, b"<f>X</f>", b'<f t="shared" si="0"/><v>99</v>')) == AB


def test_a_merged_cell_shares_its_label_but_not_its_value():
    def merge(sheet):
        for cells in ("A2:A4", "A5:A7", "B6:B7"):
            sheet.merge_cells(cells)
        sheet["C7"] = "spilt"

    assert samples(workbook(LONG, merge)) == AB


def test_hidden_rows_need_a_decision():
    content = workbook(LONG, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    assert "`hidden_rows" in refusal(content)
    assert samples(content, hidden_rows="keep") == AB
    dataset = read(content, hidden_rows="skip")
    assert (plain(dataset)["A"], left_out(dataset)) == ([1.5, 2.25], {"hidden row": (3,)})


def test_rich_text_without_its_pronunciation():
    cell = (
        b'<row r="9"><c t="inlineStr"><is><r><t>C</t></r><r><t>d</t></r><rPh><t>see</t></rPh></is>'
        b"</c><c><v>4</v></c></row></sheetData>"
    )
    assert samples(patched(workbook(LONG), b"</sheetData>", cell)) == AB | {"Cd": [4]}


def test_shared_strings_as_spreadsheet_programs_write_them():
    link = b'<Relationship Id="s" Type="x/sharedStrings" Target="strings.xml"/></Relationships>'
    content = patched(workbook(LONG), b"</Relationships>", link, "xl/_rels/workbook.xml.rels")
    row = b'<row r="9"><c t="s"><v>2</v></c><c><v>4</v></c></row></sheetData>'
    buffer = io.BytesIO(patched(content, b"</sheetData>", row))
    with zipfile.ZipFile(buffer, "a") as archive:
        strings = "<x:si><x:t>no</x:t></x:si><x:si/><x:si><x:t>C &amp; D</x:t></x:si>"
        archive.writestr("xl/strings.xml", f'<x:sst xmlns:x="x">{strings}</x:sst>')
    assert samples(buffer.getvalue()) == AB | {"C & D": [4]}


def test_a_sparse_sheet_costs_only_its_cells():
    def far_down(sheet):
        sheet["A1048576"], sheet["B1048576"] = "B", 5

    assert read(workbook(LONG, far_down)).columns[1].rows[-1] == 1_048_576
    assert "columns" in refusal(workbook(LONG, lambda s: s.cell(9, 16_384, 1)), error=LimitError)


def test_bombs():
    content = workbook(LONG)
    padded = patched(content, b"<sheetData>", b"<sheetData>" + b" " * 51 * 2**20)
    assert "Unpacked" in refusal(padded, error=TooLargeError)
    entity = patched(content, b"<worksheet", b'<!DOCTYPE x [<!ENTITY a "b">]><worksheet')
    assert "not a sound xlsx" in refusal(entity)
    assert "not a sound xlsx" in refusal(patched(content, b"<sheetData>", b"<a>" * 1_000))


def test_other_archives():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/epub+zip")
    assert "no xlsx or ods workbook" in refusal(buffer.getvalue())
    assert "not a sound xlsx" in refusal(workbook(LONG)[:-100])


def test_damage_is_refused_or_harmless():
    content, rng = workbook(LONG), random.Random(1)
    for _ in range(150):
        damaged = bytearray(content)
        damaged[rng.randrange(len(content))] = rng.randrange(256)
        try:
            values = samples(bytes(damaged))
        except InputError:
            continue
        assert values == AB
