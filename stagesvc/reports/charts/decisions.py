"""The charts of a decision: spreads against their margins, pairs, and the analysis of means."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from stagesvc.common.names import ONE_WAY_FACTOR, counted, listing
from stagesvc.common.number_formatting import figure, percent, with_unit
from stagesvc.companions.results import AnomGroup
from stagesvc.reports.charts.canvas import BLUE, COOL_TINT, INK, MUTED, VERMILION, WARM_TINT, Chart
from stagesvc.reports.charts.parts import (
    MOST_NAMED_ROWS,
    Mark,
    Scale,
    add_legend,
    draw_intervals,
    margin_legend,
    name_rows,
    rows_height,
    short_names,
    strokes,
)
from stagesvc.reports.spread_tables import is_informative
from stagesvc.stats.spread.results import Decision, Difference, EffectResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

MOST_SPREADS = 15
_PAIR_MARKS = {True: Mark("Differs", VERMILION, "D"), False: Mark("Not established", BLUE, "o")}


def spread_chart(decision: Decision, unit: str | None) -> Chart:
    """The plain means' interval, with the test's under it."""
    effects = decision.effects[:MOST_SPREADS]
    names = [each.name for each in effects]
    if names == [ONE_WAY_FACTOR]:
        names = [""]
    plain = {row: each.plain_spread_interval for row, each in enumerate(effects)}
    tested = {row: each.spread_interval for row, each in enumerate(effects) if is_informative(each)}
    ends = [each[1] for each in (*plain.values(), *tested.values()) if each]
    end = 1.2 * max(*ends, *(each.delta_star for each in effects), 0)
    scale = Scale.of([0, end])
    coverage = percent(1 - 2 * decision.alpha)

    def draw(canvas: "FigureBase") -> None:
        axes = canvas.add_subplot()
        for row, effect in enumerate(effects):
            _draw_margins(axes, row, effect, scale, end)
        for label, intervals, drop, colour, width in (
            (f"Plain means, {coverage}", plain, -0.06, INK, 2.4),
            (f"The test, {coverage}", tested, 0.14, MUTED, 1.1),
        ):
            if bars := [
                (scale(each[0]), scale(each[1]), row + drop)
                for row, each in intervals.items()
                if each
            ]:
                (line,) = axes.plot(*strokes(bars), "|-", color=colour, lw=width, ms=4 * width)
                line.set(label=label, clip_on=False)
        for row, effect in enumerate(effects):
            if effect.plain_spread is not None:
                at = scale(effect.plain_spread)
                axes.plot(at, row - 0.06, "o", color=INK, ms=6, mfc="white", mew=1.6, clip_on=False)
        name_rows(axes, short_names(names))
        axes.set_ylim(len(effects) - 0.55, -0.65)
        axes.grid(visible=False)
        axes.set(xlim=(0, scale(end)), xlabel=scale.label("Spread of the means", unit))
        add_legend(axes, *margin_legend())

    sentences = [
        f"{f'For {name}, the' if name else 'The'} {coverage} interval of the spread runs from "
        f"{figure(interval[0])} to {with_unit(interval[1], unit)}, "
        f"against δ = {figure(effect.delta)} and δ* = {figure(effect.delta_star)}."
        for row, (name, effect) in enumerate(zip(names, effects, strict=True))
        if (interval := plain[row] or tested.get(row))
    ]
    title = "The spread against its margins"
    return Chart(title, " ".join([f"{title}.", *sentences]), rows_height(len(effects), 0.7), draw)


def pairs_chart(
    title: str, pairs: Sequence[Difference], unit: str | None, quantity: str = "mean"
) -> Chart:
    scale = Scale.of([0, *(end for pair in pairs for end in pair.interval)])
    names = list(dict.fromkeys(name for pair in pairs for name in (pair.a, pair.b)))
    short = dict(zip(names, short_names(names, 18), strict=True))

    def draw(canvas: "FigureBase") -> None:
        axes = canvas.add_subplot()
        axes.axvline(0, color=INK, lw=1)
        for different, mark in _PAIR_MARKS.items():
            rows = {
                row: (pair.estimate, pair.interval)
                for row, pair in enumerate(pairs)
                if pair.different == different
            }
            draw_intervals(axes, rows, scale, mark)
        name_rows(axes, [f"{short[pair.a]} − {short[pair.b]}" for pair in pairs])
        axes.set_xlabel(scale.label(f"Difference of {quantity}s", unit))
        add_legend(axes)

    differing = listing([f"{pair.a} and {pair.b}" for pair in pairs if pair.different], 4)
    description = f"Intervals for the differences of {counted(len(pairs), 'pair')}. " + (
        f"These leave out 0: {differing}." if differing else "All of them include 0."
    )
    return Chart(title, description, rows_height(len(pairs), 0.27), draw)


def means_chart(
    title: str, groups: Sequence[AnomGroup], center: float, quantity: str, unit: str | None = None
) -> Chart:
    """The decision chart of an analysis of means."""
    scale = Scale.of(end for group in groups for end in (group.lower, group.value, group.upper))
    labels = short_names([group.name for group in groups])
    is_crowded = len(groups) > MOST_NAMED_ROWS

    def draw(canvas: "FigureBase") -> None:
        axes = canvas.add_subplot()
        edges = [row + half for row in range(len(groups)) for half in (-0.5, 0.5)]
        lower = [scale(group.lower) for group in groups for _ in range(2)]
        upper = [scale(group.upper) for group in groups for _ in range(2)]
        axes.fill_betweenx(edges, lower, upper, color=COOL_TINT, lw=0, zorder=0)
        axes.axvline(scale(center), color=INK, lw=1, label="Centre")
        lines = axes.plot(lower, edges, upper, edges, color=BLUE, lw=1.2, ls="--")
        lines[0].set_label("Decision lines")
        stems = ((scale(center), scale(group.value), row) for row, group in enumerate(groups))
        axes.plot(*strokes(stems), color=MUTED, lw=0.3 if is_crowded else 1)
        for outside, label, colour, shape in (
            (False, "Within the lines", BLUE, "o"),
            (True, "Outside", VERMILION, "D"),
        ):
            if rows := [row for row, group in enumerate(groups) if group.outside == outside]:
                values = scale.all(groups[row].value for row in rows)
                size = (4.5 if outside else 2.5) if is_crowded else 7
                axes.plot(values, rows, shape, color=colour, ms=size, label=label)
        name_rows(axes, labels)
        if is_crowded:
            _name_outsiders(axes, groups, labels, scale, center)
        axes.set_xlabel(scale.label(quantity[:1].upper() + quantity[1:], unit))
        add_legend(axes)

    outsiders = listing([group.name for group in groups if group.outside]) or "none"
    description = (
        f"The {quantity} of each of {len(groups):,} groups against the decision lines. "
        f"Outside the lines: {outsiders}."
    )
    return Chart(title, description, rows_height(len(groups)), draw)


def _draw_margins(axes: "Axes", row: int, effect: EffectResult, scale: Scale, end: float) -> None:
    band = (row - 0.26, row + 0.26)
    for start, stop, tint in ((0, effect.delta, COOL_TINT), (effect.delta_star, end, WARM_TINT)):
        axes.fill_betweenx(band, scale(start), scale(stop), color=tint, lw=0)
    has_room = effect.delta > end / 7
    for name, value, colour, side in (
        ("δ", effect.delta, BLUE, "right" if has_room else "left"),
        ("δ*", effect.delta_star, VERMILION, "left"),
    ):
        axes.plot([scale(value)] * 2, band, color=colour, lw=1.2, clip_on=False)
        # The legend names a δ whose label would run into that of δ*.
        if name == "δ*" or has_room or effect.delta_star - effect.delta > end / 7:
            axes.text(scale(value), band[0] - 0.07, f"{name} = {figure(value)}", ha=side, size=9)


def _name_outsiders(
    axes: "Axes", groups: Sequence[AnomGroup], labels: Sequence[str], scale: Scale, center: float
) -> None:
    """The farthest ones, as long as their names keep clear of each other."""
    outside = [row for row, group in enumerate(groups) if group.outside]
    named: dict[bool, list[int]] = {True: [], False: []}
    for row in sorted(outside, key=lambda row: -abs(groups[row].value - center)):
        is_above = groups[row].value > center
        if all(abs(row - other) >= len(groups) / MOST_NAMED_ROWS for other in named[is_above]):
            named[is_above].append(row)
            axes.annotate(
                labels[row],
                (scale(groups[row].value), row),
                (6 if is_above else -6, 0),
                textcoords="offset points",
                ha="left" if is_above else "right",
                va="center",
                size=8.5,
            )
    axes.margins(x=0.2)
