"""Reading a page as a user does, and sending its forms as a browser does."""

import base64
from dataclasses import dataclass, field
from html.parser import HTMLParser
from xml.etree import ElementTree

ODD_NAMES = ["<b>x</b>", "$5 & $6", "_x", "对照组", '"><script>alert(1)</script>']


@dataclass
class Form:
    action: str
    method: str
    fields: dict = field(default_factory=dict)


class Html(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.elements, self.forms = [], []
        self._words, self._open, self._name = [], None, None
        self.feed(source)

    @property
    def text(self):
        return " ".join("".join(self._words).split())

    def all(self, tag):
        return [attributes for name, attributes in self.elements if name == tag]

    @property
    def links(self):
        return [link["href"] for link in self.all("a")]

    @property
    def charts(self):
        """The text in each chart."""
        drawings = (image for image in self.all("img") if image["class"] != "narrow-drawing")
        sources = (image["src"].partition("base64,")[2] for image in drawings)
        return [texts_in(base64.b64decode(source)) for source in sources]

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.elements.append((tag, attributes))
        self._open, name = tag, attributes.get("name")
        if tag in ("td", "th", "dt", "dd", "p", "li", "small", "h1", "h2", "h3"):
            self._words.append(" ")
        if tag == "form":
            self.forms.append(Form(attributes.get("action", ""), attributes.get("method", "get")))
        elif tag == "input" and attributes.get("type") != "file":
            if attributes.get("type") not in ("checkbox", "radio") or "checked" in attributes:
                self.forms[-1].fields[name] = attributes.get("value", "on")
        elif tag in ("select", "textarea"):
            self._name = name
        elif tag == "option" and (
            "selected" in attributes or self._name not in self.forms[-1].fields
        ):
            self.forms[-1].fields[self._name] = attributes["value"]

    def handle_endtag(self, tag):
        self._open = None

    def handle_data(self, data):
        if self._open == "textarea":
            self.forms[-1].fields[self._name] = data.removeprefix("\n")
        elif self._open != "style":
            self._words.append(data)


def texts_in(svg):
    return [each.text for each in ElementTree.fromstring(svg).findall(".//{*}text")]


class Shown(Html):
    """A page that a client has fetched."""

    def __init__(self, client, response):
        super().__init__(response.text)
        self.client, self.response, self.status = client, response, response.status_code
        self.path = response.url.raw_path.decode()

    @property
    def fields(self):
        return self.forms[-1].fields

    def send(self, *, to=None, files=None, headers=None, **typed):
        """The page's last form, with these fields filled in."""
        target = to or self.forms[-1].action or self.path
        response = self.client.post(
            target, data=self.fields | typed, files=files, headers=headers, follow_redirects=True
        )
        return Shown(self.client, response)


def visit(client, path):
    return Shown(client, client.get(path, follow_redirects=True))
