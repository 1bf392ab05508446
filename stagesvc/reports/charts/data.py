"""The charts of a finished experiment's data: by group and stage, and by pairs of factors."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from stagesvc.common.names import counted
from stagesvc.companions.results import GroupDescription
from stagesvc.reports.charts.canvas import (
    BLUE,
    INK,
    MUTED,
    SERIES,
    STRIPE,
    VERMILION,
    Chart,
    is_narrow,
)
from stagesvc.reports.charts.parts import (
    MOST_NAMED_ROWS,
    Mark,
    Scale,
    add_legend,
    name_rows,
    rows_height,
    short_names,
    shorten,
    strokes,
)
from stagesvc.stats.layout import Factor
from stagesvc.stats.spread.results import Decision

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

MOST_INTERACTION_PLOTS = 6
_MOST_POINTS = 1_500
_MOST_LEVELS_NAMED = 8
_SHAPES = "osD^vPX*"
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples scatter points evenly, with no random numbers


def data_chart(
    groups: Sequence[Any],
    values: Mapping[str, Sequence[float]],
    n0: int,
    unit: str | None,
    words: tuple[str, str] = ("Value", "Mean"),
) -> Chart:
    """`groups` each have a name, a count and a mean. Data that had no stages have an `n0` of 0."""
    samples = [values[group.name] for group in groups]
    means = [group.mean for group in groups if group.mean is not None]
    scale = Scale.of([*means, *map(min, samples), *map(max, samples)])
    used = list(zip(samples, (group.count for group in groups), strict=True))
    stages = (
        (Mark("Stage one", BLUE, "o"), -0.19, [values[:n0] for values, _ in used]),
        (Mark("Stage two", VERMILION, "^"), 0.19, [values[n0:count] for values, count in used])
        if n0
        else (Mark("Values", BLUE, "o"), 0.0, samples),
        (Mark("Surplus, not used", MUTED, "x"), 0.38, [values[count:] for values, count in used]),
    )
    total = sum(map(len, samples))
    shows_each_value = len(samples) <= MOST_NAMED_ROWS and total <= _MOST_POINTS
    draw_stage = _draw_points if shows_each_value else _draw_ranges

    def draw(canvas: "FigureBase") -> None:
        axes = canvas.add_subplot()
        for mark, shift, parts in stages:
            if any(parts):
                draw_stage(axes, parts, scale, shift, mark)
        size = min(24, max(340 / len(groups), 2))
        axes.plot(scale.all(means), range(len(groups)), "|", color=INK, ms=size, mew=2)
        axes.plot([], [], "|", color=INK, ms=10, mew=2, label=words[1])
        if len(groups) <= MOST_NAMED_ROWS:
            for row in range(1, len(groups), 2):
                axes.axhspan(row - 0.5, row + 0.5, color=STRIPE, lw=0, zorder=0)
        name_rows(axes, short_names([group.name for group in groups]))
        axes.set_xlabel(scale.label(words[0], unit))
        add_legend(axes)

    description = (
        f"The {counted(total, 'observation')} of {len(groups):,} groups"
        f"{' by stage' * bool(n0)}, with each group's mean. The table of groups has the figures."
    )
    and_stage = " and stage" * bool(n0)
    key = (
        f"For each group{and_stage}, a thin line spans the range and a thick one the middle half "
        "of the values, around their median."
    ) * (not shows_each_value)
    height = rows_height(len(groups), 0.5)
    return Chart(f"The data by group{and_stage}", description, height, draw, key=key)


def box_chart(groups: Sequence[GroupDescription]) -> Chart:
    """For a description, which keeps no values."""
    scale = Scale.of(end for each in groups for end in (each.minimum, each.maximum))
    rows = range(len(groups))

    def draw(canvas: "FigureBase") -> None:
        axes, thick = canvas.add_subplot(), min(14, 200 / len(groups))

        def at(field: str) -> list[float]:
            return scale.all(getattr(each, field) for each in groups)

        axes.hlines(rows, at("minimum"), at("maximum"), color=MUTED, lw=1, label="Range")
        half = at("lower_quartile"), at("upper_quartile")
        axes.hlines(rows, *half, color=BLUE, lw=thick, alpha=0.4, label="Middle half")
        axes.plot(at("median"), rows, "|", color=INK, ms=thick, mew=2, label="Median")
        axes.plot(at("mean"), rows, "D", color=VERMILION, ms=thick / 3, label="Mean")
        name_rows(axes, short_names([each.name for each in groups]))
        axes.set_xlabel(scale.label("Value"))
        add_legend(axes)

    description = "Each group's range, quartiles, median and mean."
    return Chart("The data by group", description, rows_height(len(groups), 0.4), draw)


def interaction_charts(decision: Decision, unit: str | None) -> list[Chart]:
    """One for each pair of factors, averaged over the others."""
    if not decision.factors:
        return []
    factors = [
        Factor(factor.name, tuple(level.name for level in factor.levels))
        for factor in decision.factors
    ]
    means = [group.mean for group in decision.groups if group.mean is not None]
    scale = Scale.of(means)
    table = np.reshape(scale.all(means), [len(factor.levels) for factor in factors])
    axes = range(len(factors))
    charts = []
    for pair in itertools.islice(itertools.combinations(axes, 2), MOST_INTERACTION_PLOTS):
        averaged = table.mean(axis=tuple(axis for axis in axes if axis not in pair))
        lines, across = (factors[axis] for axis in pair)
        if len(lines.levels) > len(across.levels):
            lines, across, averaged = across, lines, averaged.T
        label = scale.label("Mean", unit)
        charts.append(_interaction_chart(lines, across, averaged.tolist(), label))
    return charts


def _interaction_chart(
    lines: Factor, across: Factor, means: Sequence[Sequence[float]], label: str
) -> Chart:
    def draw(canvas: "FigureBase") -> None:
        axes = canvas.add_subplot()
        count = len(across.levels)
        if len(lines.levels) <= len(SERIES):
            size = 7 if count <= 30 else 0
            drawn = [
                axes.plot(row, marker=shape, color=colour, lw=1.8, ms=size)[0]
                for row, colour, shape in zip(means, SERIES, _SHAPES, strict=False)
            ]
            title = shorten(lines.name, 20)
            blanks = ["-"] * len(drawn)
            legend = (
                canvas.legend(drawn, blanks, loc="outside lower center", title=title, ncols=2)
                if is_narrow(canvas)
                else canvas.legend(drawn, blanks, loc="outside right upper", title=title)
            )
            # Set afterwards, because matplotlib drops a label that starts with an underscore.
            for text, level in zip(legend.get_texts(), short_names(lines.levels, 20), strict=True):
                text.set_text(level)
        else:
            drawn = axes.plot(np.transpose(means), color=BLUE, lw=1, alpha=0.5)
            drawn[0].set_label(f"One level of {shorten(lines.name)}")
            add_legend(axes)
        ticks = range(0, count, math.ceil(count / _MOST_LEVELS_NAMED))
        names = short_names(across.levels, (28 if is_narrow(canvas) else 54) // len(ticks))
        axes.set_xticks(ticks, [names[tick] for tick in ticks])
        axes.set(xlim=(-0.4, count - 0.6), xlabel=shorten(across.name, 60), ylabel=label)
        axes.grid(axis="y")

    description = (
        f"Interaction plot: the means across the levels of {across.name}, with a line "
        f"for each level of {lines.name}."
    )
    return Chart(f"{lines.name} and {across.name}", description, 3.2, draw)


def _draw_points(
    axes: "Axes", parts: Sequence[Sequence[float]], scale: Scale, shift: float, mark: Mark
) -> None:
    heights = [
        row + shift + 0.18 * (index * _GOLDEN % 1 - 0.5)
        for row, values in enumerate(parts)
        for index in range(len(values))
    ]
    values = scale.all(itertools.chain.from_iterable(parts))
    label, colour, shape = mark
    width = 1 if shape == "x" else 0
    axes.plot(values, heights, shape, color=colour, ms=5, mew=width, alpha=0.75, label=label)


def _draw_ranges(
    axes: "Axes", parts: Sequence[Sequence[float]], scale: Scale, shift: float, mark: Mark
) -> None:
    """A thin line over the range, and a thick one over the middle half."""
    points = {
        row + shift: scale.all(np.quantile(values, [0, 0.25, 0.5, 0.75, 1]).tolist())
        for row, values in enumerate(parts)
        if values
    }
    label, colour, shape = mark
    thick = min(6, max(110 / len(parts), 0.5))
    ranges = strokes((five[0], five[4], row) for row, five in points.items())
    halves = strokes((five[1], five[3], row) for row, five in points.items())
    axes.plot(*ranges, color=colour, lw=min(1, thick / 3), alpha=0.7)
    (half,) = axes.plot(*halves, color=colour, lw=thick, solid_capstyle="butt")
    medians = [five[2] for five in points.values()]
    if len(parts) > MOST_NAMED_ROWS:
        # A stage of one value has no range to draw.
        axes.plot(medians, list(points), "s", color=colour, ms=max(thick, 1.5), mew=0)
        half.set_label(label)
    else:
        axes.plot(medians, list(points), shape, color=colour, mfc="white", ms=6, label=label)
