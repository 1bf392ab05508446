"""Files sent by HTTP, from the pages and the API alike."""

import re
from collections.abc import Mapping
from urllib.parse import quote

from starlette.responses import HTMLResponse, Response

from stagesvc.reports import policies
from stagesvc.web.templating import render

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
}


def disposition(stem: str, format: str, *, inline: bool = False) -> str:
    """RFC 6266: a plain name for old programs, and the real one percent-encoded."""
    plain = re.sub(r"[^A-Za-z0-9-]+", "_", stem)
    return (
        f'{"inline" if inline else "attachment"}; filename="{plain}.{format}"; '
        f"filename*=UTF-8''{quote(stem, safe='')}.{format}"
    )


def download(content: bytes, stem: str, format: str) -> Response:
    headers = {"Content-Disposition": disposition(stem, format)}
    return Response(content, media_type=MEDIA_TYPES[format], headers=headers)


def show_document(page: str, links: Mapping[str, str]) -> Response:
    """A report or run sheet, under a bar of links that is not printed."""
    toolbar = render("site/toolbar.html", links=links)
    headers = policies.headers(policies.of_document(page))
    return HTMLResponse(page.replace("<body>", f"<body>\n{toolbar}", 1), headers=headers)
