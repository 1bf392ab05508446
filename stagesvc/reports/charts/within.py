"""The charts of a limit on pairs: the intervals against the limits, and the plan's power."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from stagesvc.common.names import counted
from stagesvc.common.number_formatting import percent
from stagesvc.reports.charts.canvas import BLUE, COOL_TINT, INK, MUTED, VERMILION, Chart, is_narrow
from stagesvc.reports.charts.parts import (
    Mark,
    Scale,
    add_legend,
    draw_intervals,
    name_rows,
    rows_height,
    short_names,
)
from stagesvc.stats.within import wording
from stagesvc.stats.within.criterion import Criterion
from stagesvc.stats.within.results import WithinComparison, WithinDecision, WithinPlan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

_MARKS = {"equivalent": (BLUE, "o"), "inconclusive": (MUTED, "s"), "different": (VERMILION, "D")}
_WIDEST_ON_A_PLAIN_AXIS = 8  # as a ratio of the ends; past that, ratios get a logarithmic axis
_FARTHEST_RATIO = 1e6


def intervals_chart(decision: WithinDecision, shown: Sequence[WithinComparison]) -> Chart:
    names = [group.name for group in decision.groups]
    short = dict(zip(names, short_names(names, 18), strict=True))
    labels = [wording.label(decision, replace(c, a=short[c.a], b=short[c.b])) for c in shown]
    ends = [end for each in shown for end in each.interval or [each.estimate]]
    ends += [decision.reported(0), *filter(None, decision.limits)]
    place, title = _axis(decision, ends, decision.unit)
    low, high = place(min(ends)), place(max(ends))

    def draw(canvas: "FigureBase") -> None:
        axes = canvas.add_subplot()
        if decision.on_log_scale and high > _WIDEST_ON_A_PLAIN_AXIS * low:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:,g}")
            axes.xaxis.set_minor_formatter("")
        for verdict, (colour, shape) in _MARKS.items():
            rows = {
                row: (each.estimate, each.interval)
                for row, each in enumerate(shown)
                if each.verdict == verdict
            }
            mark = Mark(wording.RESULTS[verdict].capitalize(), colour, shape)
            draw_intervals(axes, rows, place, mark)
        axes.axvline(place(decision.reported(0)), color=MUTED, lw=0.8, zorder=1)
        _draw_limits(axes, decision, place)
        name_rows(axes, labels)
        axes.set_xlabel(title)
        add_legend(axes)

    limits = wording.limits_in_words(decision, decision.unit)
    passing = sum(each.verdict == "equivalent" for each in shown)
    description = (
        f"The intervals of {counted(len(shown), 'comparison')} against the limits, {limits}. "
        f"Inside the limits: {passing:,} of them. The table has the figures."
    )
    height = rows_height(len(shown), 0.3) + 0.3
    return Chart("The intervals against the limits", description, height, draw)


def power_chart(plan: WithinPlan, unit: str | None = None) -> Chart:
    from stagesvc.stats.within.planning import power_curve

    differences, powers = zip(*power_curve(plan), strict=True)
    place, _ = _axis(plan, differences, unit)
    start, assumed, limit = map(place, (differences[0], plan.assume, differences[-1]))
    quantity = f"Largest true {plan.scale}" + (plan.control is not None) * ", either way"
    title = f"{quantity} (%)" if plan.on_log_scale else Scale.of(differences).label(quantity, unit)

    def draw(canvas: "FigureBase") -> None:
        axes = canvas.add_subplot()
        axes.plot(list(map(place, differences)), powers, color=BLUE, lw=2.2, clip_on=False)
        axes.axvline(limit, color=BLUE, lw=1.2, ls="--")
        axes.axvspan(start, assumed, color=COOL_TINT, lw=0, zorder=0, label="Assumed")
        at_most = "≤ " if is_narrow(canvas) else "at most "  # clear of the curve
        for at, chance, words, side, offset in (
            (assumed, plan.power, percent(plan.power), "left", (8, 3)),
            (limit, plan.alpha, at_most + percent(plan.alpha), "right", (-6, 10)),
        ):
            axes.plot(at, chance, "o", color=INK, ms=5.5, clip_on=False)
            axes.annotate(
                words, (at, chance), offset, textcoords="offset points", ha=side, weight="bold"
            )
        axes.text(limit, 1.03, "Limit", ha="center", transform=axes.get_xaxis_transform())
        axes.set(xlim=(start, limit + (limit - start) / 20), ylim=(0, 1))
        axes.set(xlabel=title, ylabel="Least chance of “equivalent”")
        axes.set_yticks([0, 0.25, 0.5, 0.75, 1], ["0%", "25%", "50%", "75%", "100%"])
        axes.grid(axis="y")
        if assumed > start:
            add_legend(axes)

    heading = f"Power against the true {plan.scale}"
    return Chart(heading, f"{heading}. {wording.promise(plan, unit)}", 3.3, draw)


def _axis(
    criterion: Criterion, values: Sequence[float], unit: str | None
) -> tuple[Callable[[float], float], str]:
    """Where a value goes, and the axis's title."""
    if criterion.on_log_scale:
        title = "Ratio of geometric means (%)"
        return lambda ratio: 100 * min(max(ratio, 1 / _FARTHEST_RATIO), _FARTHEST_RATIO), title
    scale = Scale.of(values)
    return scale, scale.label("Difference of means", unit)


def _draw_limits(axes: "Axes", decision: WithinDecision, place: Callable[[float], float]) -> None:
    for limit in filter(None, decision.limits):
        axes.axvline(place(limit), color=BLUE, lw=1.2, ls="--")
        words = wording.amount(decision, limit)
        axes.text(place(limit), 1.02, words, ha="center", transform=axes.get_xaxis_transform())
    edges = axes.get_xlim()
    band = [
        e if limit is None else place(limit)
        for e, limit in zip(edges, decision.limits, strict=True)
    ]
    axes.axvspan(*band, color=COOL_TINT, lw=0, zorder=0)
    axes.set_xlim(edges)
