"""Files sent by HTTP, from the pages and the API alike."""

import re
from urllib.parse import quote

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
