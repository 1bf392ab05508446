"""The tables of a study of the spread, with their explanations, for the terminal and the report."""

import heapq
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from stagesvc.common.names import ONE_WAY_FACTOR, counted, listing, quoted
from stagesvc.common.number_formatting import figure, p_value, percent, size, to_scale
from stagesvc.companions.results import ComparedPair
from stagesvc.reports.tables import Table, table_of
from stagesvc.stats.spread.quiet_groups import heavily_weighted
from stagesvc.stats.spread.results import (
    Decision,
    Difference,
    EffectResult,
    FactorMeans,
    GroupResult,
    Pair,
    Plan,
)
from stagesvc.stats.spread.wording import widest_difference


def _table(rows: Sequence[dict[str, str]], note: str = "") -> Table:
    return table_of(list(rows[0]), (list(row.values()) for row in rows), note=note)


def effect_name(name: str, among: Sequence[object]) -> str:
    """A study of plain groups has no effects to tell apart, which leaves their column out."""
    return "" if name == ONE_WAY_FACTOR and len(among) == 1 else name


def margins(plan: Plan) -> Table:
    return _table(
        [
            {
                "Effect": effect.name,
                "Negligible, δ": figure(effect.delta),
                "δ allows": figure(widest_difference(plan.layout, effect.name, effect.delta)),
                "To detect, δ*": figure(effect.delta_star),
                "δ* allows": figure(widest_difference(plan.layout, effect.name, effect.delta_star)),
            }
            for effect in plan.effects
        ],
        "Beside each spread is the largest difference that it allows between two levels of the "
        "factor; for an interaction, between two such differences.",
    )


def planned_tests(plan: Plan) -> Table:
    return _table(
        [
            {
                "Effect": effect_name(effect.name, plan.effects),
                "Critical value": figure(effect.critical_value, 6)
                + _plus_or_minus(effect.critical_value_se, 2),
                "Level": f"{effect.level:.4f}",
                "Power": f"{effect.power:.4f}" + _plus_or_minus(effect.power_se),
                "Source": effect.source,
            }
            for effect in plan.effects
        ],
        "The verdict is different when the test's statistic is above the critical value. The "
        "level is the chance of that at δ, and the power the chance at δ*.",
    )


def ranked(decision: Decision) -> list[GroupResult]:
    """The highest plain mean first. Under rules 1 there are none, and the plan's order stays."""
    return sorted(decision.groups, key=lambda group: -(group.mean or 0))


def means(decision: Decision) -> Table:
    scale = _scale(decision)
    has_surplus = any(group.surplus for group in decision.groups)
    return _table(
        [
            {
                "Group": group.name + " (control)" * (group.name == decision.control),
                "Mean": "" if group.mean is None else to_scale(group.mean, scale),
                "SD": "" if group.sd is None else figure(group.sd),
                "Used": size(group.count),
                "Surplus": size(group.surplus) * has_surplus,
            }
            for group in ranked(decision)
        ]
    )


def level_means(decision: Decision, factor: FactorMeans) -> Table:
    scale = _scale(decision)
    return Table(
        [factor.name, "Mean", "Used"],
        [
            [level.name, to_scale(level.mean, scale), size(level.count)]
            for level in sorted(factor.levels, key=lambda level: -level.mean)
        ],
    )


@dataclass(frozen=True)
class Family:
    """Intervals that hold together."""

    title: str
    comparisons: Sequence[Difference]
    decision: Decision

    @property
    def summary(self) -> str:
        differing = sum(pair.different for pair in self.comparisons)
        return (
            f"difference is shown in {differing:,} of {counted(len(self.comparisons), 'pair')}, "
            f"with {percent(1 - self.decision.alpha)} confidence for all together."
        )

    def largest(self, most: int) -> Sequence[Difference]:
        """All of them if they are few enough; else first those that differ."""
        if len(self.comparisons) <= most:
            return self.comparisons
        return heapq.nlargest(most, self.comparisons, lambda p: (p.different, abs(p.estimate)))

    def table(self, most: int) -> Table:
        scale = _scale(self.decision)
        return Table(
            ["Pair", "Difference", "Interval", "Differs"],
            [
                [
                    f"{pair.a} − {pair.b}",
                    to_scale(pair.estimate, scale),
                    " to ".join(to_scale(end, scale) for end in pair.interval),
                    "yes" if pair.different else "not established",
                ]
                for pair in self.largest(most)
            ],
        )


def level_family(decision: Decision, factor: FactorMeans) -> Family:
    return Family(f"Levels of {factor.name}", factor.comparisons, decision)


def group_families(decision: Decision) -> list[Family]:
    """Against the control if there is one, then all pairs."""
    found = [decision.comparisons, decision.pair_comparisons]
    basis = ""
    if decision.rules == 1 and not decision.comparisons:
        found = [as_differences(decision.control_pairs), as_differences(decision.pairs)]
        basis = ", on weighted means"
    titles = [f"Against the control {quoted(decision.control)}"] * (decision.control is not None)
    titles.append("All pairs of cells" if decision.factors else "All pairs")
    return [
        Family(title + basis, pairs, decision)
        for title, pairs in zip(titles, filter(None, found), strict=False)
    ]


def as_differences(pairs: Iterable[Pair | ComparedPair]) -> tuple[Difference, ...]:
    """Those that have an interval."""
    return tuple(
        Difference(a=p.a, b=p.b, estimate=p.difference, interval=p.interval, different=p.different)
        for p in pairs
        if p.interval
    )


def is_informative(effect: EffectResult) -> bool:
    """Whether the F̃ interval says anything. Noise alone can shrink it to 0, or near it."""
    return effect.spread_interval[1] > 0 and effect.guard != "too_noisy"


def spreads(decision: Decision) -> Table:
    interval = f"{percent(1 - 2 * decision.alpha)} interval"
    rows = [
        {
            "Effect": effect_name(effect.name, decision.effects),
            "Spread": _plain_spread(effect),
            interval: " to ".join(map(figure, effect.plain_spread_interval or ())),
            f"{interval} by the test": " to ".join(map(figure, effect.spread_interval))
            if is_informative(effect)
            else "none",
            "Negligible, δ": figure(effect.delta),
            "To detect, δ*": figure(effect.delta_star),
        }
        for effect in decision.effects
    ]
    notes = []
    if decision.comparisons:
        notes.append(
            "The spread and its first interval come from the plain means. The test's interval "
            "comes from weighted means, which are noisier where a group varies little."
        )
    if not all(map(is_informative, decision.effects)):
        notes.append(
            "The test gives no interval when its means happen to agree more closely than their "
            "noise would explain; that does not show that the spread is 0."
        )
    return _table(rows, " ".join(notes))


def tests(decision: Decision) -> Table:
    return _table(
        [
            {
                "Effect": effect_name(effect.name, decision.effects),
                "Statistic, F̃": figure(effect.statistic),
                "Critical value": figure(effect.critical_value),
                "p for different": p_value(effect.p_value, effect.p_value_is_bound)
                + _plus_or_minus(effect.p_value_se),
                "p for equivalent": p_value(effect.p_equivalence, effect.p_equivalence_is_bound),
                "Power": percent(effect.power),
            }
            for effect in decision.effects
        ],
        "F̃ measures how far apart the weighted means are, against their noise. Above the critical "
        "value, the test says different. A small p for different is evidence of a spread above δ, "
        "and a small p for equivalent of one below δ*. The power is the chance of detecting δ*."
        + " The plain means or their noise overruled the test here, as the verdict explains."
        * any(effect.guard for effect in decision.effects),
    )


def weights(decision: Decision) -> Table:
    is_negative = any(min(each.first_weight, each.second_weight) < 0 for each in decision.groups)
    return _table(
        [
            {
                "Group": group.name,
                "Stage-one variance": figure(group.variance),
                "Stage-one weight": figure(group.first_weight),
                "Later weight": figure(group.second_weight),
                "Weighted mean": to_scale(group.weighted_mean, 10 * math.sqrt(decision.z)),
            }
            for group in decision.groups
        ],
        "The test weights each value by its stage, so that every group's mean is equally precise."
        + " A negative weight is part of that, and can put a weighted mean outside its group's "
        "values." * is_negative,
    )


def decision_lines(decision: Decision) -> str:
    """The analysis of means, in a sentence; nothing where the weighted means would mislead."""
    is_overruled = any(effect.guard for effect in decision.effects)
    if (chart := decision.anom) is None or is_overruled or heavily_weighted(decision):
        return ""
    lower, upper = (to_scale(at, 10 * math.sqrt(decision.z)) for at in (chart.lower, chart.upper))
    return (
        f"A weighted mean outside {lower} to {upper} differs from the average of all (analysis of "
        f"means): {listing([quoted(name) for name in chart.outside]) or 'none does'}."
    )


def _plain_spread(effect: EffectResult) -> str:
    if effect.plain_spread is None or effect.plain_spread_interval is None:
        return ""
    is_rounding_error = effect.plain_spread < 1e-9 * effect.plain_spread_interval[1]
    return figure(0 if is_rounding_error else effect.plain_spread)


def _scale(decision: Decision) -> float:
    """For `to_scale`: digits enough for quiet groups too."""
    error = max(math.sqrt(group.variance / group.count) for group in decision.groups)
    return min(10 * math.sqrt(decision.z), 100 * error)


def _plus_or_minus(error: float | None, digits: int = 1) -> str:
    return f" ± {figure(error, digits)}" if error else ""
