"""/docs: the OpenAPI document as one page, with no script and nothing loaded from elsewhere."""

import json
import shlex
from typing import Any

from jinja2 import Environment
from markupsafe import Markup

from stagesvc.http.protocol import JSON

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>stagesvc HTTP API</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2530; max-width: 62rem; margin: auto;
       padding: 1rem 1.5rem; }
h2 { margin-top: 2.5rem; }
section { border-top: 1px solid #ccd3db; margin-top: 1.5rem; }
h3, code, pre { font-family: ui-monospace, monospace; font-size: .92rem; }
pre { background: #f2f5f8; padding: .75rem; white-space: pre-wrap; overflow-wrap: anywhere; }
table { border-collapse: collapse; width: 100%; margin: .75rem 0; }
th, td { text-align: left; vertical-align: top; padding: .25rem .75rem .25rem 0;
         border-bottom: 1px solid #e4e9ee; }
td:first-child { white-space: nowrap; }
a { color: #0b5cad; }
</style>
</head>
<body>
<h1>stagesvc {{ info.version }}: HTTP API</h1>
<p>{{ info.description | prose }} For programs: <a href="openapi.json">openapi.json</a>.</p>
<table>
<tr><th>Route</th><th>What it does</th></tr>
{% for route in routes %}
<tr><td><a href="#{{ route.operationId }}"><code>{{ route.method }} {{ route.path }}</code></a></td>
<td>{{ route.summary | prose }}</td></tr>
{% endfor %}
</table>

{% for route in routes %}
{% if loop.changed(route.tags) %}<h2>{{ route.tags[0] }}</h2>{% endif %}
<section id="{{ route.operationId }}">
<h3>{{ route.method }} {{ route.path }}</h3>
<p>{{ route.summary | prose }} {{ route.description | prose }}</p>
<pre>{{ route | curl }}</pre>
{% if route.parameters %}
<table>
<tr><th>Parameter</th><th>In</th><th>Type</th><th>Meaning</th></tr>
{% for each in route.parameters %}
<tr><td><code>{{ each.name }}</code></td><td>{{ each.in }}</td>
<td>{{ (each.schema | kind) if each.schema else "JSON" }}</td>
<td>{{ each.description | prose }}</td></tr>
{% endfor %}
</table>
{% endif %}
{% if route.requestBody %}<p>Body: {{ route.requestBody.content | choices }}.</p>{% endif %}
{% for status, answer in route.responses.items() if answer.content %}
<p>Answer, with status {{ status }}: {{ answer.content | choices }}.</p>
{% endfor %}
</section>
{% endfor %}

<h2>Errors</h2>
<p>Every error is a <a href="#Problem">Problem</a>, as <code>application/problem+json</code>.</p>
<table>
<tr><th>Status</th><th>Meaning</th></tr>
{% for status, error in components.responses.items() %}
<tr><td>{{ status }}</td><td>{{ error.description }}</td></tr>
{% endfor %}
</table>

<h2>Types</h2>
{% for name, schema in components.schemas.items() %}
<section id="{{ name }}">
<h3>{{ name }}</h3>
<p>{{ schema.description | prose }}</p>
<table>
<tr><th>Field</th><th>Type</th><th>Meaning</th></tr>
{% for key, field in schema.properties.items() %}
<tr><td><code>{{ key }}</code>{{ "" if key in schema.required else " (optional)" }}</td>
<td>{{ field | kind }}</td><td>{{ field.description | prose }}</td></tr>
{% endfor %}
</table>
</section>
{% endfor %}
</body>
</html>
"""


def reference_page(document: dict[str, Any]) -> str:
    environment = Environment(autoescape=True, trim_blocks=True)
    environment.filters |= {"kind": _kind, "choices": _choices, "prose": _prose, "curl": _curl}
    routes = [
        {"path": path, "method": method.upper(), **operation}
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    ]
    return environment.from_string(_PAGE).render(document, routes=routes)


def _prose(text: str | None) -> Markup:
    """What stands between backticks is code."""
    parts = (text or "").split("`")
    return Markup().join(
        Markup("<code>{}</code>").format(part) if index % 2 else part
        for index, part in enumerate(parts)
    )


def _kind(schema: dict[str, Any]) -> Markup:
    match schema:
        case {"$ref": reference}:
            return Markup('<a href="#{0}">{0}</a>').format(reference.rpartition("/")[2])
        case {"anyOf": members}:
            return Markup(" or ").join(map(_kind, members))
        case {"enum": values}:
            return _prose(", ".join(f"`{value}`" for value in values))
        case {"const": value}:
            return _prose(f"`{value}`")
        case {"prefixItems": members}:
            return Markup("[{}]").format(Markup(", ").join(map(_kind, members)))
        case {"items": member}:
            return Markup("list of ({})" if "anyOf" in member else "list of {}").format(
                _kind(member)
            )
        case {"additionalProperties": dict(member)}:
            return Markup("{{name: {}}}").format(_kind(member))
    return _prose(schema["type"])


def _choices(content: dict[str, Any]) -> Markup:
    return Markup(", or ").join(
        _kind(body["schema"]) if media_type == JSON else _prose(f"a file as `{media_type}`")
        for media_type, body in content.items()
    )


def _curl(route: dict[str, Any]) -> str:
    examples = {each["name"]: each.get("example") for each in route.get("parameters", ())}
    command = f'curl "$STAGESVC_SERVER{route["path"].format_map(examples)}"'
    content = route.get("requestBody", {}).get("content", {})
    if JSON in content:
        return f"{command} --json {shlex.quote(json.dumps(content[JSON]['example']))}"
    return f"{command} --data-binary @FILE" if content else command
