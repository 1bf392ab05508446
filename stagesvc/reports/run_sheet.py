"""The run sheet as a page, to print and fill in by hand."""

from stagesvc.common.limits import MOST_PRINTED_ROWS
from stagesvc.errors import LimitError
from stagesvc.experiments.results import RunSheet
from stagesvc.reports.document import render_document


def render_run_sheet(sheet: RunSheet) -> str:
    if len(sheet.runs) > MOST_PRINTED_ROWS:
        raise LimitError(
            f"The sheet has {len(sheet.runs):,} rows, and a page takes {MOST_PRINTED_ROWS:,}. If "
            "that many are right, download it as a workbook; otherwise look for a mistyped value."
        )
    return render_document("report/run_sheet.html", sheet.name, "Run sheet", sheet=sheet)
