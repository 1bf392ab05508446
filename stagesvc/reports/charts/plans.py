"""The charts of a plan: power against spread, and expected cost against the first stage."""

import math
from typing import TYPE_CHECKING

from stagesvc.common.number_formatting import at_most, figure, percent, with_unit
from stagesvc.reports.charts.canvas import (
    BLUE,
    COOL_TINT,
    INK,
    VERMILION,
    WARM_TINT,
    Chart,
    is_narrow,
)
from stagesvc.reports.charts.parts import Scale, add_legend, margin_legend, short_names
from stagesvc.stats.forecasts import FirstStageOption, PowerCurve
from stagesvc.stats.question import AnyPlan
from stagesvc.stats.spread.results import EffectPlan, Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import FigureBase

_MOST_CURVES = 9
_DEAREST_SHOWN = 3  # times the least cost; a tiny first stage can cost a thousand times as much


def power_chart(plan: Plan, unit: str | None = None) -> Chart:
    from stagesvc.stats.spread.planning import power_curve

    effects = sorted(plan.effects, key=lambda effect: effect.name != plan.z_set_by)[:_MOST_CURVES]
    effects.sort(key=plan.effects.index)
    curves = [power_curve(plan, effect.name) for effect in effects]
    titles = short_names([effect.name for effect in effects], 16)
    columns = 2 if len(effects) == 4 else min(len(effects), 3)
    rows = math.ceil(len(effects) / columns)
    is_factorial = plan.layout.is_factorial

    def draw(canvas: "FigureBase") -> None:
        down, across = (len(effects), 1) if is_narrow(canvas) else (rows, columns)
        for place, (effect, curve) in enumerate(zip(effects, curves, strict=True)):
            axes = canvas.add_subplot(down, across, place + 1)
            _draw_curve(axes, effect, curve, unit, is_wide=columns == 1)
            if is_factorial:
                axes.set_title(titles[place], pad=20)
            if place % across == 0:
                axes.set_ylabel("Chance of “different”")
        add_legend(axes, *margin_legend())

    sentences = [
        f"{f'For {effect.name}, the' if is_factorial else 'The'} chance of the verdict "
        f"“different” is at most {at_most(effect.level)} at a spread of "
        f"{with_unit(effect.delta, unit)} and rises to {percent(effect.power)} at "
        f"{with_unit(effect.delta_star, unit)}."
        for effect in effects
    ]
    title, key = "Power against the true spread", ""
    if len(effects) < len(plan.effects):
        title += f", for {len(effects)} of {len(plan.effects)} effects"
        key = f"It shows {len(effects)} of the {len(plan.effects)} effects."
    description = " ".join([f"{title}.", *sentences])
    return Chart(title, description, 1.2 + 2.1 * rows, draw, 1 + 2.4 * len(effects), key)


def cost_chart(plan: AnyPlan) -> Chart | None:
    """None unless first-stage sizes were compared."""
    if plan.expected is None or (best := plan.expected.best_n0) is None:
        return None
    tried = plan.expected.n0_options
    options = [option for option in tried if option.cost <= _DEAREST_SHOWN * best.cost]
    quantity = "Expected cost" if plan.expected.cost else "Expected measurements"
    scale = Scale.of([0, *(option.cost for option in options)])

    def mark(axes: "Axes", option: FirstStageOption, role: str, shape: str, colour: str) -> None:
        label = f"{role}: {figure(option.cost)} at n₀ = {option.n0:,}"
        if option in options:
            axes.plot(option.n0, scale(option.cost), shape, color=colour, ms=8, label=label)
        else:
            axes.plot([], [], " ", label=f"{label} (off the chart)")

    def draw(canvas: "FigureBase") -> None:
        axes = canvas.add_subplot()
        sizes = [option.n0 for option in options]
        costs = scale.all(option.cost for option in options)
        axes.plot(sizes, costs, ".-", color=BLUE, lw=2)
        mark(axes, best, "Cheapest", "D", VERMILION)
        for option in tried:
            if option.n0 == plan.n0 != best.n0:
                mark(axes, option, "As planned", "s", INK)
        if sizes[-1] > 20 * sizes[0]:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:,.0f}")
        else:
            axes.locator_params(axis="x", integer=True)
        axes.set_ylim(0, 1.12 * max(costs))
        axes.set(xlabel="First-stage size a group, n₀", ylabel=scale.label(quantity))
        axes.grid(axis="y")
        add_legend(axes)

    title = f"{quantity} against the first-stage size"
    least = f"The least is {figure(best.cost)}, with {best.n0:,} a group."
    return Chart(title, f"{title}. {least}", 3.0, draw)


def _draw_curve(
    axes: "Axes", effect: EffectPlan, curve: PowerCurve, unit: str | None, *, is_wide: bool
) -> None:
    scale = Scale.of(curve.spreads)
    delta, delta_star, end = scale.all((effect.delta, effect.delta_star, curve.spreads[-1]))
    axes.axvspan(0, delta, color=COOL_TINT, lw=0, zorder=0)
    axes.axvspan(delta_star, end, color=WARM_TINT, lw=0, zorder=0)
    # A steep curve would otherwise cut the corner at δ*, and miss its own point.
    points = [*zip(curve.spreads, curve.powers, strict=True), (effect.delta_star, effect.power)]
    spreads, powers = zip(*sorted(points), strict=True)
    axes.plot(scale.all(spreads), powers, color=BLUE, lw=2.2, clip_on=False)
    has_room = delta > end / 6
    for name, margin, chance, side, rise in (
        ("δ", effect.delta, effect.level, "right" if has_room else "left", 8),
        ("δ*", effect.delta_star, effect.power, "left", -14 if effect.power > 0.15 else 8),
    ):
        at, offset = scale(margin), (5 if side == "left" else -4, rise)
        axes.plot(at, chance, "o", color=INK, ms=5.5, clip_on=False)
        anchor = (0 if name == "δ" and not has_room else at, chance)  # clear of the rising curve
        axes.annotate(
            percent(chance), anchor, offset, textcoords="offset points", ha=side, weight="bold"
        )
        label = f"{name} = {figure(margin)}" if is_wide else name
        axes.text(at, 1.03, label, ha=side, transform=axes.get_xaxis_transform())
    axes.set(xlim=(0, end), ylim=(0, 1))
    axes.set_xlabel(scale.label("True spread of the means" if is_wide else "True spread", unit))
    axes.set_yticks([0, 0.25, 0.5, 0.75, 1], ["0%", "25%", "50%", "75%", "100%"])
    axes.locator_params(axis="x", nbins=7 if is_wide else 3)
    axes.grid(axis="y")
