"""The pages' templates, style sheet and script."""

import threading

from stagesvc.reports.assets import BASE_STYLE, Asset
from stagesvc.reports.templating import make_environment
from stagesvc.reports.wide_tables import with_stacking
from stagesvc.web.sessions import LONGEST_NAME

PAGE_STYLE = Asset((BASE_STYLE, "web/static/pages.css"), "text/css")
ENTRY_SCRIPT = Asset(("web/static/entry.js",), "text/javascript")

# Threads gain nothing by rendering side by side, and many at once would starve those that log.
_ONE_AT_A_TIME = threading.RLock()
_ENVIRONMENT = make_environment("stagesvc.web")
_ENVIRONMENT.globals.update(
    STYLE_SHEET=PAGE_STYLE.address, ENTRY_SCRIPT=ENTRY_SCRIPT.address, LONGEST_NAME=LONGEST_NAME
)


def render(template: str, /, **context: object) -> str:
    with _ONE_AT_A_TIME:
        return with_stacking(_ENVIRONMENT.get_template(template).render(context))
