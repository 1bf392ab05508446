"""Turning a drawing into a file, in one style."""

import base64
import io
import re
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar, cast

from stagesvc.experiments.outputs import ChartFormat

if TYPE_CHECKING:
    from matplotlib.figure import Figure, FigureBase

_Result = TypeVar("_Result")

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
_NARROW_WIDTH = 3.5  # fits a phone with the letters at their own size
_NARROW_LABEL = 32  # letters
_PIXELS_AN_INCH = 96
_DPI = 100
_HEAVIEST_DRAWN_TWICE = 100_000  # bytes
_POSITION = re.compile(rb' [dxy]="[^"]*"')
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
    narrow_height: float | None = None
    """On a phone, if it needs more than the usual room for wrapped names and legends."""
    key: str = ""
    """How to read its marks, if that depends on how it was drawn."""

    def height_at(self, width: float) -> float:
        return self.height if width == WIDTH else self.narrow_height or 0.4 + 1.15 * self.height


@dataclass(frozen=True)
class Image:
    source: str
    width: int
    height: int


@dataclass(frozen=True)
class Picture:
    """A chart as a page takes it: drawn once for paper and large screens, and once for phones."""

    description: str
    key: str
    wide: Image
    narrow: Image | None
    """None for a drawing too heavy to carry twice; a phone scrolls it sideways."""


def picture(chart: Chart) -> Picture:
    def image(width: float) -> Image:
        svg = _compact(render([chart], "svg", titled=False, width=width))
        content = base64.b64encode(svg).decode()
        pixels = (round(inches * _PIXELS_AN_INCH) for inches in (width, chart.height_at(width)))
        return Image(f"data:image/svg+xml;base64,{content}", *pixels)

    wide = image(WIDTH)
    is_light = len(wide.source) <= _HEAVIEST_DRAWN_TWICE
    return Picture(chart.description, chart.key, wide, image(_NARROW_WIDTH) if is_light else None)


def is_narrow(figure: "FigureBase") -> bool:
    """Whether this is the drawing for a phone."""
    return figure.get_window_extent().width < 1.2 * _NARROW_WIDTH * _DPI


def render(
    charts: Sequence[Chart], format: ChartFormat, *, titled: bool = True, width: float = WIDTH
) -> bytes:
    """The charts, one under another."""
    from matplotlib.figure import Figure

    file = io.BytesIO()
    with drawn(charts, Figure, titled=titled, width=width) as figure:
        figure.savefig(file, format=format, dpi=200, metadata=_metadata(charts, format))
    if format == "svg":
        return file.getvalue().replace(b"</style>", _BROWSER_FONTS + b"</style>", 1)
    return file.getvalue()


@contextmanager
def drawn(
    charts: Sequence[Chart], kind: type["Figure"], *, titled: bool = True, width: float = WIDTH
) -> Iterator["Figure"]:
    """A figure of the charts, with their style in force until the block ends."""
    from matplotlib import style
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    heights = [chart.height_at(width) + 0.6 * titled for chart in charts]
    margin = 0.1 if titled else 0.04
    settings = {**_STYLE, "font.family": list(_fonts())}
    with _DRAWING, style.context(["default", settings]), warnings.catch_warnings():
        # An SVG leaves its letters to the viewer's fonts; for the others, see `drawable`.
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing|Matplotlib currently does not")
        layout = ConstrainedLayoutEngine(w_pad=margin, h_pad=margin)
        figure = kind(figsize=(width, sum(heights)), dpi=_DPI, layout=layout)
        parts = figure.subfigures(len(charts), squeeze=False, height_ratios=heights)
        for chart, part in zip(charts, parts.flat, strict=True):
            if titled:
                part.suptitle(chart.title, x=0.015, ha="left", size=12, weight="bold")
            chart.draw(part)
        if is_narrow(figure):
            _thin_out(figure)
        yield figure


def _compact(svg: bytes) -> bytes:
    """Positions to a tenth of a point, and no indents, to keep a report small."""

    def short(position: re.Match[bytes]) -> bytes:
        rounded = re.sub(rb"\d+\.\d+", lambda n: b"%g" % round(float(n[0]), 1), position[0])
        return re.sub(rb"\s+", b" ", rounded)

    tags = re.sub(rb"<(?:path|use) [^>]*>", lambda tag: _POSITION.sub(short, tag[0]), svg)
    return re.sub(rb">\n\s*<", b"><", tags)


def _thin_out(figure: "Figure") -> None:
    from matplotlib.ticker import MaxNLocator

    for axes in figure.axes:
        if len(label := axes.get_xlabel()) > _NARROW_LABEL:  # the unit gets a line of its own
            parts = re.split(r" (?=\()", label, maxsplit=1)
            axes.set_xlabel("\n".join(textwrap.fill(part, _NARROW_LABEL) for part in parts))
        if isinstance(locator := axes.xaxis.get_major_locator(), MaxNLocator):
            locator.set_params(nbins=4, min_n_ticks=3)


def drawable(result: _Result) -> _Result:
    """A result or a name, with a code point for each letter that no font here has.

    Empty boxes would all look alike.
    """
    value: Any = result
    if isinstance(value, str):
        value = "".join(map(_drawable_letter, value))
    elif isinstance(value, tuple):
        value = tuple(map(drawable, value))
    elif is_dataclass(value) and not isinstance(value, type):
        parts = {each.name: drawable(getattr(value, each.name)) for each in fields(value)}
        value = replace(value, **parts)
    return cast(_Result, value)


@cache
def _drawable_letter(letter: str) -> str:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    with _DRAWING:
        fonts = [get_font(findfont(FontProperties(family=[family]))) for family in _fonts()]
        is_known = any(font.get_char_index(ord(letter)) for font in fonts)
    return letter if is_known else f"[{ord(letter):04X}]"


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
