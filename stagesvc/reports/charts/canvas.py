"""Turning a drawing into a file, in one style."""

import base64
import io
import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from stagesvc.experiments.outputs import ChartFormat

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase


# Hues that stay apart under colour blindness (Okabe & Ito). Shape always says the same again.
BLUE = "#0067a5"
VERMILION = "#c94f00"
SERIES = (BLUE, VERMILION, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2733", "#7d8894")
INK = "#1c2733"
MUTED = "#566371"
FAINT = "#e4e8ec"
STRIPE = "#f4f6f8"
COOL_TINT = "#e3eff7"
WARM_TINT = "#fbebdd"

WIDTH = 7.2
_PIXELS_AN_INCH = 96
_FONT = "DejaVu Sans"  # comes with matplotlib
_FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Hiragino Sans",
    "Malgun Gothic",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
)
# None is wider than the font that the layout was measured with.
_BROWSER_FONTS = (
    b'text{font-family:-apple-system,"Segoe UI",Roboto,Arial,"Liberation Sans",sans-serif'
    b"!important}"
)
_STYLE: dict[str, Any] = {
    "font.size": 9.5,
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": "#aab3bd",
    "axes.labelcolor": MUTED,
    "axes.labelpad": 6,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": FAINT,
    "xtick.color": "#aab3bd",
    "ytick.color": "#aab3bd",
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "stagesvc",
    "pdf.fonttype": 42,
}
# matplotlib's settings belong to the whole process, so charts are drawn one at a time.
_DRAWING = threading.Lock()


@dataclass(frozen=True)
class Chart:
    title: str
    description: str
    """What it shows, for someone who cannot see it."""
    height: float
    """In inches."""
    draw: Callable[["FigureBase"], None]


@dataclass(frozen=True)
class Picture:
    """A chart as an <img> takes it."""

    source: str
    description: str
    width: int
    height: int


def picture(chart: Chart) -> Picture:
    content = base64.b64encode(render([chart], "svg", titled=False)).decode()
    return Picture(
        source=f"data:image/svg+xml;base64,{content}",
        description=chart.description,
        width=round(WIDTH * _PIXELS_AN_INCH),
        height=round(chart.height * _PIXELS_AN_INCH),
    )


def render(charts: Sequence[Chart], format: ChartFormat, *, titled: bool = True) -> bytes:
    """The charts, one under another."""
    from matplotlib import style
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    heights = [chart.height + 0.6 * titled for chart in charts]
    margin = 0.1 if titled else 0.04
    file = io.BytesIO()
    settings = {**_STYLE, "font.family": list(_fonts())}
    with _DRAWING, style.context(["default", settings]), warnings.catch_warnings():
        # An SVG leaves its letters to the viewer's fonts; for the others, see `drawable`.
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing|Matplotlib currently does not")
        layout = ConstrainedLayoutEngine(w_pad=margin, h_pad=margin)
        figure = Figure(figsize=(WIDTH, sum(heights)), layout=layout)
        parts = figure.subfigures(len(charts), squeeze=False, height_ratios=heights)
        for chart, part in zip(charts, parts.flat, strict=True):
            if titled:
                part.suptitle(chart.title, x=0.015, ha="left", size=12, weight="bold")
            chart.draw(part)
        figure.savefig(file, format=format, dpi=200, metadata=_metadata(charts, format))
    if format == "svg":
        return file.getvalue().replace(b"</style>", _BROWSER_FONTS + b"</style>", 1)
    return file.getvalue()


def drawable(name: str) -> str:
    """With a code point for each letter that no font here has: empty boxes would all look alike."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    with _DRAWING:
        fonts = [get_font(findfont(FontProperties(family=[family]))) for family in _fonts()]
        return "".join(
            letter
            if any(font.get_char_index(ord(letter)) for font in fonts)
            else f"[{ord(letter):04X}]"
            for letter in name
        )


@cache
def _fonts() -> tuple[str, ...]:
    from matplotlib.font_manager import fontManager

    installed = {font.name for font in fontManager.ttflist}
    return (_FONT, *(name for name in _FALLBACK_FONTS if name in installed))


def _metadata(charts: Sequence[Chart], format: ChartFormat) -> dict[str, str | None]:
    """The text alternative, and no date, so that the same result gives the same file."""
    title, description = charts[0].title, " ".join(chart.description for chart in charts)
    if format == "pdf":
        return {"Title": title, "Subject": description, "CreationDate": None}
    return {"Title": title, "Description": description} | (
        {"Date": None} if format == "svg" else {}
    )
