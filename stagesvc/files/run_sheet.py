"""A run sheet as a workbook that can be printed and filled in by hand, or typed into and imported.

The cells are those of the CSV sheet, with the header in the first row. What only a reader needs is
in the page's margins and in number formats, where it cannot be taken for data.
"""

import io
from collections.abc import Iterable, Sequence

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from stagesvc.files.escaping import escape_xml

_ROW_POINTS = 26
_WIDEST = 40
_VALUE_WIDTH = 24
_LONGEST_TITLE = 100  # Excel takes 255 characters in a page header, and & counts twice
_GREY = "595959"


def run_sheet_workbook(
    header: Sequence[str], rows: Iterable[Sequence[str | int | None]], title: str, unit: str | None
) -> bytes:
    """The columns are the run, its levels, then stage, sample id and value."""
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Data"
    book.properties.title = title
    for style in _styles():
        book.add_named_style(style)
    columns = ["run", *["level"] * (len(header) - 4), "stage", "id", "value"]
    widths = [0] * len(header)
    for number, row in enumerate([header, *rows], 1):
        for index, content in enumerate(row):
            cell = sheet.cell(number, index + 1, content)
            cell.style = f"sheet {columns[index] if number > 1 else 'header'}"
            if isinstance(content, str):
                cell.value = escape_xml(content)
                cell.data_type = "s"  # or "=1+1" would be a formula
            widths[index] = max(widths[index], len(str(content or "")))
        # A row without a height of its own grows to fit a name that wraps.
        if all(len(str(content)) <= _WIDEST for content in row):
            sheet.row_dimensions[number].height = _ROW_POINTS
    if unit:
        shown = "".join(f"\\{character}" for character in f" ({unit[:_WIDEST]})")
        sheet.cell(1, len(header)).number_format = f"@{shown}"
    widths[-1] = max(_VALUE_WIDTH, widths[-1] + len(unit or ""))
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = min(width, _WIDEST) + 5

    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.top = sheet.page_margins.bottom = 1.1
    top, foot = sheet.oddHeader, sheet.oddFooter
    assert top is not None and foot is not None
    top.left.text = f"&B&14Run sheet: {title[:_LONGEST_TITLE].replace('&', '&&')}"
    foot.left.text = "Initials ____________    Date ________________"
    foot.right.text = "Page &P of &N"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _styles() -> list[NamedStyle]:
    line = Side(style="thin", color=_GREY)

    def style(name: str, shown_as: str, font: Font, side: str = "left") -> NamedStyle:
        return NamedStyle(
            f"sheet {name}",
            font=font,
            number_format=shown_as,
            border=Border(left=line, right=line, top=line, bottom=line),
            alignment=Alignment(side, "center", wrap_text=True, indent=1),
        )

    plain, faint = Font("Calibri", 11), Font("Calibri", 9, color=_GREY)
    header = style("header", "@", Font("Calibri", 11, bold=True))
    header.fill = PatternFill("solid", "EEEEEE")
    return [
        header,
        style("run", "General", plain, "right"),
        style("level", "@", plain),
        style("stage", '"stage "0', faint),  # a bare number would look like a value
        style("id", "@", faint),
        style("value", "General", plain, "right"),
    ]
