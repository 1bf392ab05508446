"""Opening a workbook of Excel 2003 or earlier. xlrd gives a formula's result, not the formula."""

import io
from collections.abc import Callable, Iterator
from functools import cache, partial

from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from stagesvc.errors import FileError
from stagesvc.files.formats.workbooks.cell_formats import shower
from stagesvc.files.formats.workbooks.sheets import Sheet, SheetRow, shortened, with_merged

_DATE_FORMAT = 1  # xlrd.formatting.FDT, which its type stubs lack


def xls_sheets(content: bytes) -> dict[str, Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in content:  # an xlsx workbook, in the old wrapping
        raise FileError("The workbook has a password. Save a copy without one.")
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    @cache
    def shower_of(style: int) -> Callable[[float], str]:
        format = book.format_map[book.xf_list[style].format_key]
        code = "yyyy" if format.type == _DATE_FORMAT else format.format_str or ""
        return shower(code, MAC_EPOCH if book.datemode else WINDOWS_EPOCH)

    def text(cell: xlrd.sheet.Cell) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[int(cell.value)]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        if isinstance(cell.value, str):
            return shortened(cell.value)
        return shower_of(cell.xf_index)(cell.value)

    def filled_rows(sheet: xlrd.sheet.Sheet) -> Iterator[SheetRow]:
        for at, cells in enumerate(sheet.get_rows()):
            if filled := {n: t for n, t in enumerate(map(text, cells), 1) if t.strip()}:
                hidden = at in sheet.rowinfo_map and bool(sheet.rowinfo_map[at].hidden)
                yield at + 1, filled, hidden, (at // 1_000 * 1_000, sheet.nrows)

    def rows(sheet: xlrd.sheet.Sheet) -> Iterator[SheetRow]:
        merges = {(top + 1, left + 1): bottom for top, bottom, left, _ in sheet.merged_cells}
        return with_merged(filled_rows(sheet), merges)

    return {each.name: Sheet(partial(rows, each), not each.visibility) for each in book.sheets()}
