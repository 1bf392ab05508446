"""The style sheets, and the content security policy that admits the report's and nothing else."""

import base64
import hashlib
from functools import cache
from importlib.resources import files


def page_style() -> str:
    return _joined("base.css", "pages.css")


def page_style_address() -> str:
    return f"/static/pages.css?v={_digest(page_style()).hex()[:12]}"


def report_style() -> str:
    return _joined("base.css", "report.css")


def report_policy() -> str:
    digest = base64.b64encode(_digest(report_style())).decode()
    return (
        f"default-src 'none'; style-src 'sha256-{digest}'; img-src data:; base-uri 'none'; "
        "form-action 'none'"
    )


@cache
def _joined(*filenames: str) -> str:
    folder = files("stagesvc.web") / "static"
    return "".join((folder / filename).read_text("utf-8") for filename in filenames)


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode()).digest()
