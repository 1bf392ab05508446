"""The content security policies, and the other headers that guard a page."""

import base64

from stagesvc.reports.assets import Asset

_NOTHING_ELSE = "default-src 'none'; img-src data:; base-uri 'none'"

PAGE = f"{_NOTHING_ELSE}; style-src 'self'; form-action 'self'"
ENTRY_PAGE = f"{PAGE}; script-src 'self'; connect-src 'self'"


def self_contained(style: Asset) -> str:
    """For a document with this style sheet inside it."""
    digest = base64.b64encode(style.digest).decode()
    return f"{_NOTHING_ELSE}; style-src 'sha256-{digest}'; form-action 'none'"


def headers(policy: str) -> dict[str, str]:
    return {
        "Content-Security-Policy": f"{policy}; frame-ancestors 'none'",
        "Cache-Control": "no-store",
        "Cross-Origin-Opener-Policy": "same-origin",
        "Referrer-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
    }
