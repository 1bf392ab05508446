"""What the charts share: axes for numbers of any size, rows for names of any length, legends."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

from stagesvc.common.number_formatting import exact
from stagesvc.reports.charts.canvas import COOL_TINT, WARM_TINT, is_narrow

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

MOST_NAMED_ROWS = 30
NAME_WIDTH = 28
_PLAIN_POWERS = range(-3, 6)
_FAR_FROM_ZERO = 1e4  # times the range


class Mark(NamedTuple):
    """One kind of point, and its name in the legend."""

    label: str
    colour: str
    shape: str


@dataclass(frozen=True)
class Scale:
    """Brings values near 1e12 or 1e-12 to short tick labels. The axis's label says how."""

    origin: float
    power: int

    @classmethod
    def of(cls, values: Iterable[float]) -> Self:
        ordered = sorted(values)
        low, high = ordered[0], ordered[-1]
        origin = 0.0
        if 0 < (high - low) * _FAR_FROM_ZERO < abs(low):
            origin = round(low, -math.ceil(math.log10(high - low)) - 1)
        reach = max(abs(low - origin), abs(high - origin))
        power = math.floor(math.log10(reach)) if reach > 1e-300 else 0
        return cls(origin, 0 if power in _PLAIN_POWERS else 3 * (power // 3))

    def __call__(self, value: float) -> float:
        return (value - self.origin) / 10.0**self.power

    def all(self, values: Iterable[float]) -> list[float]:
        return [self(value) for value in values]

    def label(self, quantity: str, unit: str | None = None) -> str:
        if self.origin:
            quantity += f" {'−' if self.origin > 0 else '+'} {exact(abs(self.origin))}"
        units = [f"× 1e{self.power}"] * bool(self.power) + ([shorten(unit)] if unit else [])
        return f"{quantity} ({' '.join(units)})" if units else quantity


def shorten(name: str, width: int = NAME_WIDTH) -> str:
    """Without its middle, since long names tend to differ at either end."""
    letters = len(name)
    breadth = sum(map(_breadth, name))
    if breadth <= width:
        return name
    kept = max(int(letters * (width - 1) / breadth), 2)
    return f"{name[: kept - kept // 2].rstrip()}…{name[letters - kept // 2 :].lstrip()}"


def short_names(names: Sequence[str], width: int = NAME_WIDTH) -> list[str]:
    """Names that shortening makes alike get their position too."""
    short = [shorten(name, width) for name in names]
    times = Counter(short)
    return [
        name if times[name] == 1 else f"{name} ({position})"
        for position, name in enumerate(short, 1)
    ]


def rows_height(count: int, each: float = 0.3) -> float:
    return 1.1 + min(each * count, 6.5)


def name_rows(axes: "Axes", labels: Sequence[str]) -> None:
    """Row 0 is at the top. Of many rows, only some are named."""
    rows = range(0, len(labels), math.ceil(len(labels) / MOST_NAMED_ROWS))
    if is_narrow(axes.figure):
        axes.set_yticks(rows, [_in_two_lines(labels[row]) for row in rows], size=9, linespacing=1)
    else:
        axes.set_yticks(rows, [labels[row] for row in rows])
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=3 if rows.step > 1 else 0, pad=6)
    axes.spines["left"].set_visible(False)
    if axes.get_xscale() != "log":  # which spaces its own ticks
        axes.locator_params(axis="x", nbins=7)
    axes.grid(axis="x")


def strokes(
    segments: Iterable[tuple[float, float, float]],
) -> tuple[list[float], list[float]]:
    """(from, to, row) as one broken line, which keeps an SVG of 500 groups small."""
    across: list[float] = []
    down: list[float] = []
    for start, end, row in segments:
        across += (start, end, math.nan)
        down += (row, row, math.nan)
    return across, down


def draw_intervals(
    axes: "Axes",
    rows: Mapping[int, tuple[float, Sequence[float] | None]],
    place: Callable[[float], float],
    mark: Mark,
) -> None:
    """By row, an estimate and its interval if it has one."""
    if rows:
        bars = ((place(ends[0]), place(ends[1]), row) for row, (_, ends) in rows.items() if ends)
        axes.plot(*strokes(bars), color=mark.colour, lw=2)
        centres = [place(estimate) for estimate, _ in rows.values()]
        axes.plot(centres, list(rows), mark.shape, color=mark.colour, ms=6, label=mark.label)


def add_legend(axes: "Axes", *more: "Artist") -> None:
    """Under the chart, of what was drawn with a label."""
    entries = [*axes.get_legend_handles_labels()[0], *more]
    longest = max(len(str(each.get_label())) for each in entries)
    most = 4 if not is_narrow(axes.figure) else 2 if longest <= 17 else 1
    axes.figure.legend(
        handles=entries,
        loc="outside lower center",
        ncols=min(len(entries), most),
        columnspacing=1.4,
        handletextpad=0.6,
    )


def margin_legend() -> list["Artist"]:
    from matplotlib.patches import Patch

    return [
        Patch(color=COOL_TINT, label="Does not matter (up to δ)"),
        Patch(color=WARM_TINT, label="Must be detected (from δ*)"),
    ]


def _in_two_lines(label: str) -> str:
    if sum(map(_breadth, label)) <= 13:
        return label
    # Between two groups if possible, or else after a word or a level; and near the middle.
    ends = (
        [
            found.end()
            for found in re.finditer(mark, label)
            if 0.25 < found.end() / len(label) < 0.75
        ]
        for mark in (" [−/] ", "[ /:_-]", ".")
    )
    end = min(next(filter(None, ends)), key=lambda at: abs(at - len(label) / 2))
    return f"{label[:end].rstrip()}\n{label[end:]}"


def _breadth(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 2
    return 1.6 if letter in "MWmw@%" else 1
