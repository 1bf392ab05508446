"""The style sheets and the entry page's script."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files


@dataclass(frozen=True)
class Asset:
    parts: tuple[str, ...]
    """Files of static/, to be joined. The last one names the whole."""
    media_type: str

    @cached_property
    def text(self) -> str:
        folder = files("stagesvc.web") / "static"
        return "".join((folder / part).read_text("utf-8") for part in self.parts)

    @cached_property
    def digest(self) -> bytes:
        return hashlib.sha256(self.text.encode()).digest()

    @property
    def path(self) -> str:
        return f"/static/{self.parts[-1]}"

    @property
    def address(self) -> str:
        """Changes with the content, so a browser can keep what it finds there for good."""
        return f"{self.path}?v={self.digest.hex()[:12]}"


PAGE_STYLE = Asset(("base.css", "pages.css"), "text/css")
REPORT_STYLE = Asset(("base.css", "report.css"), "text/css")
ENTRY_SCRIPT = Asset(("entry.js",), "text/javascript")
