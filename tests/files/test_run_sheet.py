"""The run sheet's workbook: fit to print, and still a plain table."""

import io

import pytest
from openpyxl import load_workbook

import stagesvc

GROUPS = ["=1+1", "007", "A & B"]


@pytest.fixture
def lab(tmp_path):
    with stagesvc.connect(tmp_path / "lab.db") as lab:
        lab.create("R&D 1", groups=GROUPS, within=2, n0=4, unit='d "%" y')
        yield lab


def test_it_is_set_up_for_paper(lab, tmp_path):
    lab.sheet("R&D 1", tmp_path / "sheet.xlsx")
    sheet = load_workbook(tmp_path / "sheet.xlsx").active
    assert sheet.oddHeader.left.text.endswith("Run sheet: R&&D 1")
    assert "Initials" in sheet.oddFooter.left.text and "Date" in sheet.oddFooter.left.text
    assert sheet["E1"].number_format.replace("\\", "") == '@ (d "%" y)'
    assert sheet.print_title_rows == "$1:$1" and sheet.sheet_properties.pageSetUpPr.fitToPage
    assert all(cell.border.bottom.style == "thin" for row in sheet for cell in row)
    assert sheet.row_dimensions[2].height > 20 and sheet.column_dimensions["E"].width > 20


def test_it_is_filled_in_and_imported(lab, tmp_path):
    runs = lab.sheet("R&D 1", tmp_path / "sheet.xlsx").runs
    book = load_workbook(tmp_path / "sheet.xlsx")
    for number, row in enumerate(list(book.active)[1:]):
        assert row[1].data_type == "s"
        row[-1].value = 50 + number / 8
    book.save(filled := io.BytesIO())
    assert lab.import_file("R&D 1", filled.getvalue()).added == 12
    assert [(x.group, x.sample, x.value) for x in lab.observations("R&D 1").observations] == [
        (run.group, run.sample, 50 + number / 8) for number, run in enumerate(runs)
    ]


def test_it_is_imported_after_a_spreadsheet_saved_it_as_shown(lab):
    runs = lab.sheet("R&D 1").runs
    rows = [f"{n},'{run.group},stage 1,{run.sample},{50 + n / 8}" for n, run in enumerate(runs, 1)]
    text = "\n".join(["run,group,stage,stagesvc sample,value (mg/L)", *rows]).replace("'A", "A")
    assert lab.import_file("R&D 1", text.encode()).added == 12
    stored = lab.observations("R&D 1").observations
    assert [(x.sample, x.details) for x in stored] == [(run.sample, {}) for run in runs]
