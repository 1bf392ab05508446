"""What the pages and the report call the settings and the states."""

from markupsafe import Markup, escape

from stagesvc.common.settings import as_text, declared, spell
from stagesvc.experiments.keywords import CreateKeywords, PlanKeywords
from stagesvc.files.options import ReadKeywords

LABELS = {
    name: setting.label
    for keywords in (PlanKeywords, CreateKeywords, ReadKeywords)
    for name, setting in declared(keywords).items()
} | {
    "name": "Name",
    "group": "Group",
    "value": "Value",
    "test": "Test",
    "tost": "Are they the same, within a limit?",
    "sample": "Sample",
    "details": "Details",
    "new_name": "New name",
    "your_name": "Your name",
    "yes": "Yes, delete it for good",
    "reason": "Reason",
    "cut_short": "Cut short",
    "sync": "Same sheet",
    "append": "New measurements",
}
STATES = {
    "stage_one": "Stage one",
    "stage_two": "Stage two",
    "ready": "Ready to finalize",
    "finalized": "Finalized",
}


def in_page_words(message: str) -> Markup:
    """A message of the service, with its settings spelt as the pages label them."""
    return Markup(spell(message, _labelled, Markup("<code>{}</code>").format, escape))


def _labelled(name: str, value: object) -> Markup:
    if (name, value) == ("test", "tost"):  # the pages ask it as a question, and list no such test
        return escape(f"“{LABELS['tost']}” (tost)")
    label = LABELS.get(name) or name.replace("_", " ")
    words = label if len(label) <= 2 else f"“{label}”"
    if isinstance(value, dict):
        value = "; ".join(f"{key} = {as_text(each)}" for key, each in value.items())
    return escape(words if value in (None, True) else f"{words} set to {as_text(value)}")
