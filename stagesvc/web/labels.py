"""What the pages call the settings, which the service's messages spell as command-line flags."""

import re

from markupsafe import Markup, escape

from stagesvc.checks import flag

LABELS = {
    "groups": "Groups",
    "factors": "Factors",
    "delta": "δ",
    "delta_star": "δ*",
    "alpha": "α",
    "z": "z",
    "margins": "Own margins",
    "effects": "Effects to test",
    "n0": "First stage",
    "power": "Power",
    "sd": "Standard deviations",
    "cost": "Cost of a measurement",
    "budget": "Budget",
    "best_n0": "Find the cheapest first stage",
    "method": "Critical values",
    "configuration": "Pattern of means",
    "runs": "Simulation runs",
    "seed": "Seed",
    "name": "Name",
    "unit": "Unit",
    "control": "Control group",
    "group": "Group",
    "value": "Value",
    "reason": "Reason",
    "cut_short": "Cut short",
    "sync": "Same sheet",
    "append": "New measurements",
    "format": "Kind of file",
    "sheet": "Sheet",
    "encoding": "Encoding",
    "delimiter": "Column separator",
    "decimal": "Decimal mark",
    "percent": "Percentages",
    "form": "Form of the table",
    "header_row": "Header row",
    "group_column": "Group column",
    "value_column": "Value column",
    "factor_columns": "Factor columns",
    "columns": "Columns to use",
    "ignore_stage": "Ignore the stage column",
    "label_case": "Letter case in labels",
    "summary_rows": "Summary rows",
    "hidden_rows": "Hidden rows",
}
STATES = {
    "stage_one": "Stage one",
    "stage_two": "Stage two",
    "ready": "Ready to finalize",
    "finalized": "Finalized",
}

_BY_FLAG = {flag(field): label for field, label in LABELS.items()} | {
    "--margin": LABELS["margins"],
    "--effect": LABELS["effects"],
}
# Quoted text is the user's own, and stays as it is.
_PARTS = re.compile(r"""((?<!\w)'[^']*'|"[^"]*"|`[^`]+`|(?<!\S)--[a-z][a-z0-9-]*)""")


def in_page_words(message: str) -> Markup:
    """A message of the service, with the pages' labels in place of its flags."""
    return Markup().join(map(_part, _PARTS.split(message)))


def _part(text: str) -> Markup:
    if label := _BY_FLAG.get(text):
        return escape(label if len(label) <= 2 else f"“{label}”")
    if len(text) > 2 and text[0] == text[-1] == "`":
        return Markup("<code>{}</code>").format(text[1:-1])
    return escape(text)
