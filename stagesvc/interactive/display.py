"""A result as text or as HTML, from the command line's own views."""

import re
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from stagesvc.cli.terminal import collect, say, show_table
from stagesvc.cli.text_tables import as_lines
from stagesvc.cli.views import analyses, imports, plans, records, show_decision, status, views_of
from stagesvc.common.names import counted, quoted
from stagesvc.common.result import Result
from stagesvc.companions.results import Anom, Comparison, Description, TestResult
from stagesvc.experiments import results
from stagesvc.experiments.archive import Archive
from stagesvc.experiments.interface import Service
from stagesvc.reports.tables import Table
from stagesvc.stats.forecasts import Simulation
from stagesvc.stats.question import AnyDecision, AnyPlan

_WIDTH = 100
_COMMAND = re.compile(r"`stagesvc (\w+)`")
_CODE = re.compile(r"`([^`]+)`")


def as_text(result: Result) -> str:
    blocks = _blocks(result)
    texts = (each if isinstance(each, str) else as_lines(each, _WIDTH) for each in blocks)
    return "\n".join(texts).strip("\n")


def as_html(result: Result) -> str:
    parts = (
        _paragraph(each) if isinstance(each, str) else _table(each)
        for each in _blocks(result)
        if each
    )
    # Without these classes, a notebook takes the text between two dollar signs for a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _blocks(result: Result) -> list[str | Table]:
    view = next(_VIEWS[kind] for kind in type(result).__mro__ if kind in _VIEWS)
    blocks = collect(result, view)
    if (after := getattr(result, "next", None)) is not None:
        blocks += ["", f"There are more. Ask for them with `after={after}`."]
    return [_COMMAND.sub(_as_method, each) if isinstance(each, str) else each for each in blocks]


def _as_method(command: re.Match[str]) -> str:
    name = "import_file" if command[1] == "import" else command[1]
    return f"`{name}()`" if hasattr(Service, name) else command[0]


def _paragraph(text: str) -> str:
    marked = _CODE.sub(r"<code>\1</code>", escape(text))
    if text.startswith(" "):  # a detail of the line before
        return f'<div style="margin-left:2em;white-space:pre-wrap">{marked.lstrip()}</div>'
    marked = re.sub(r"^(Verdict[^.]*\.|Warning:|Next:)", r"<strong>\1</strong>", marked)
    return f'<p style="max-width:50em;margin:0.6em 0">{marked}</p>'


def _table(table: Table) -> str:
    def row(tag: str, line: Sequence[str]) -> str:
        cells = (
            f'<{tag} style="text-align:{"left" if at < table.text_columns else "right"}">'
            f"{escape(cell)}</{tag}>"
            for at, cell in enumerate(line)
        )
        return f"<tr>{''.join(cells)}</tr>"

    return (
        '<div style="max-height:30em;overflow:auto"><table style="margin:0.6em 0">'
        f"<thead>{row('th', table.header)}</thead>"
        f"<tbody>{''.join(row('td', line) for line in table.rows)}</tbody></table></div>"
    )


def _show_import(receipt: results.ImportReceipt) -> None:
    imports.show_import(receipt)
    if receipt.refusal:  # the command line ends with this as its error
        say(f"The import would be refused: {receipt.refusal}")


# The command line writes these three to a file or a pipe, and so has no view of them.


def _show_sheet(sheet: results.RunSheet) -> None:
    say(f"{counted(len(sheet.runs), 'measurement')} in random order (seed {sheet.seed}).")
    show_table(
        ["Run", "Group", "Sample", "Stage"],
        ([str(n), r.group, r.sample or "", str(r.stage)] for n, r in enumerate(sheet.runs, 1)),
        text_columns=3,
    )


def _show_archive(archive: Archive) -> None:
    verdict = f"the verdict {archive.decision.verdict}" if archive.decision else "no decision yet"
    say(
        f"An export of {quoted(archive.name)}: its plan, its history, "
        f"{counted(len(archive.observations), 'observation')} and {verdict}."
    )


def _show_new_token(token: results.NewToken) -> None:
    """Without the secret, since a notebook saves what it shows."""
    say(f"Issued a token to {quoted(token.name)}. Copy its field `token` now; it is not kept.")
    records.show_tokens([token])


_VIEWS: dict[type, Callable[[Any], None]] = {
    AnyPlan: plans.show_plan,
    Simulation: plans.show_simulation,
    AnyDecision: show_decision,
    Description: analyses.show_description,
    TestResult: analyses.show_test,
    Comparison: analyses.show_comparison,
    Anom: analyses.show_anom,
    Archive: _show_archive,
    results.Status: status.show_status,
    results.Receipt: status.show_receipt,
    results.ImportReceipt: _show_import,
    results.AmendmentReceipt: status.show_amendment,
    results.Outlook: lambda outlook: views_of(outlook.question).show_outlook(outlook),
    results.RunSheet: _show_sheet,
    results.Verification: records.show_verification,
    results.ExperimentPage: records.show_experiments,
    results.ObservationPage: records.show_observations,
    results.HistoryPage: records.show_history,
    results.Deletion: lambda deletion: records.show_deletions((deletion,)),
    results.Token: lambda token: records.show_tokens([token]),
    results.NewToken: _show_new_token,
    results.Backup: records.show_backup,
}
