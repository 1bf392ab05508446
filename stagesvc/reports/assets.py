"""Style sheets and scripts, as files inside the package."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files


@dataclass(frozen=True)
class Asset:
    parts: tuple[str, ...]
    """Files of the package, to be joined. The last one names the whole."""
    media_type: str

    @cached_property
    def text(self) -> str:
        return "".join((files("stagesvc") / part).read_text("utf-8") for part in self.parts)

    @cached_property
    def digest(self) -> bytes:
        return hashlib.sha256(self.text.encode()).digest()

    @property
    def path(self) -> str:
        return f"/static/{self.parts[-1].rpartition('/')[2]}"

    @property
    def address(self) -> str:
        """Changes with the content, so a browser can keep what it finds there for good."""
        return f"{self.path}?v={self.digest.hex()[:12]}"


BASE_STYLE = "reports/static/base.css"
REPORT_STYLE = Asset((BASE_STYLE, "reports/static/report.css"), "text/css")
