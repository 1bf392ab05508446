"""/docs: Swagger UI, from the files of an installed package, so that it needs no internet."""

import importlib.util
from pathlib import Path

from starlette.responses import FileResponse, Response

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>stagesvc HTTP API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/docs/swagger-ui.css">
<main id="viewer"><noscript>This page needs scripts. It shows /openapi.json.</noscript></main>
<script src="/docs/swagger-ui-bundle.js"></script>
<script src="/docs/start.js"></script>
</html>
"""
_START = 'SwaggerUIBundle({url: "/openapi.json", dom_id: "#viewer", deepLinking: true});'
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data: blob:; base-uri 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
}
VIEWER_PATHS = ("/docs", "/docs/start.js", "/docs/swagger-ui.css", "/docs/swagger-ui-bundle.js")


def viewer_file(path: str) -> Response:
    if path == "/docs":
        return Response(_PAGE, headers=_HEADERS, media_type="text/html")
    if path == "/docs/start.js":
        return Response(_START, headers=_HEADERS, media_type="text/javascript")
    package = importlib.util.find_spec("swagger_ui")  # only its files are wanted, not its code
    assert package and package.origin
    return FileResponse(Path(package.origin).with_name("static") / Path(path).name, 200, _HEADERS)
