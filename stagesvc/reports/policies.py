"""The content security policies, and the other headers that guard a page."""

import base64
import hashlib
import re

_NOTHING_ELSE = "default-src 'none'; img-src data:; base-uri 'none'"

PAGE = f"{_NOTHING_ELSE}; style-src 'self'; form-action 'self'"
ENTRY_PAGE = f"{PAGE}; script-src 'self'; connect-src 'self'"


def self_contained(*styles: str) -> str:
    """For a document with these style sheets inside it."""
    digests = (base64.b64encode(hashlib.sha256(each.encode()).digest()) for each in styles)
    sources = " ".join(f"'sha256-{digest.decode()}'" for digest in digests)
    return f"{_NOTHING_ELSE}; style-src {sources}; form-action 'none'"


def of_document(page: str) -> str:
    """For a page that holds its style sheets in its head."""
    head = page.partition("</head>")[0]
    return self_contained(*re.findall(r"<style>(.*?)</style>", head, re.S))


def headers(policy: str) -> dict[str, str]:
    return {
        "Content-Security-Policy": f"{policy}; frame-ancestors 'none'",
        "Cache-Control": "no-store",
        "Cross-Origin-Opener-Policy": "same-origin",
        "Referrer-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
    }
