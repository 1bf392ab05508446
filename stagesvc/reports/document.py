"""A self-contained page, fit to print: a report, a protocol or a run sheet."""

from stagesvc.reports import policies
from stagesvc.reports.assets import REPORT_STYLE
from stagesvc.reports.templating import render


def render_document(template: str, title: str, kind: str, /, **context: object) -> str:
    """The template extends report/document.html. `kind` is a word such as "Report"."""
    # Only a style sheet can write in the margin of every page, so the title gets its own.
    letters = (each if each.isalnum() else f"\\{ord(each):06x}" for each in f"{kind}: {title}")
    styles = (REPORT_STYLE.text, f'@page {{ @bottom-left {{ content: "{"".join(letters)}"; }} }}')
    return render(
        template,
        title=title,
        kind=kind,
        styles=styles,
        policy=policies.self_contained(*styles),
        **{"objective": None, **context},
    )
