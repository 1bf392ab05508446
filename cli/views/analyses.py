"""The companion analyses as text: the conclusion first, then the figures."""

from collections.abc import Iterable, Sequence

from stagesvc.cli.terminal import in_flags, say, show_omission, show_table, show_warnings
from stagesvc.cli.views import show_decision
from stagesvc.common.names import listing
from stagesvc.common.number_formatting import figure, p_value, size, to_scale
from stagesvc.common.settings import mention
from stagesvc.companions.results import (
    Anom,
    Comparison,
    Description,
    GroupEstimate,
    TestResult,
)
from stagesvc.stats.question import AnyDecision

MOST_PAIRS_SHOWN = 15


def show_description(description: Description) -> None:
    suggestion = description.suggested_test
    opening = f"Suggested: {mention('test', suggestion)}. " if suggestion else ""
    say(in_flags(opening + description.reason))
    scale = _range(end for each in description.groups for end in (each.minimum, each.maximum))
    scale = min((each.mad_scale for each in description.groups if each.mad_scale), default=scale)
    show_table(
        ["Group", "Count", "Mean", "SD", "MAD scale", "Min", "Q1", "Median", "Q3", "Max"],
        (
            [
                each.name,
                size(each.count),
                to_scale(each.mean, 10 * scale),
                "-" if each.sd is None else figure(each.sd),
                figure(each.mad_scale),
                *(
                    to_scale(value, 10 * scale)
                    for value in (
                        each.minimum,
                        each.lower_quartile,
                        each.median,
                        each.upper_quartile,
                        each.maximum,
                    )
                ),
            ]
            for each in description.groups
        ),
    )
    if levene := description.levene:
        say()
        say(
            f"Levene's test of equal variances: F = {figure(levene.statistic)}{_df(levene.df)}, "
            f"{_p(levene.p_value, levene.p_value_is_bound)}."
        )
    show_warnings(description.warnings)


def show_test(result: TestResult | AnyDecision) -> None:
    if isinstance(result, AnyDecision):
        show_decision(result)
        return
    say(result.conclusion)
    show_warnings(result.warnings)
    _show_estimates(result.groups, result.quantity)
    say()
    critical = (
        "" if result.critical_value is None else f", critical value {figure(result.critical_value)}"
    )
    say(
        f"Statistic {figure(result.statistic)}{_df(result.df)}{critical}, "
        f"{_p(result.p_value, result.p_value_is_bound)}{_randomness(result)}."
    )
    details = [
        f"{key.replace('_', ' ')} = {value if isinstance(value, str) else figure(value, 6)}"
        for key, value in result.details.items()
    ]
    if details:
        say(f"Details: {listing(details)}.")


def show_comparison(comparison: Comparison) -> None:
    say(comparison.conclusion)
    show_warnings(comparison.warnings)
    scale = _show_estimates(comparison.groups, comparison.quantity)
    pairs = comparison.pairs
    if len(pairs) > 3 * MOST_PAIRS_SHOWN:
        pairs = tuple(sorted(pairs, key=lambda pair: pair.p_value)[:MOST_PAIRS_SHOWN])
        say()
        show_omission(f"These are the {MOST_PAIRS_SHOWN} clearest pairs")
    show_table(
        ["Pair", "Difference", "Interval", "Adjusted p", "Differs"],
        (
            [
                f"{pair.a} − {pair.b}",
                to_scale(pair.difference, scale),
                " to ".join(to_scale(end, scale) for end in pair.interval or ()),
                p_value(pair.p_value, pair.p_value_is_bound),
                "yes" if pair.different else "-",
            ]
            for pair in pairs
        ),
    )
    if comparison.sets:
        say()
        sets = [f"{{{', '.join(names)}}}" for names in comparison.sets]
        say(f"No difference was found within {listing(sets)}.")


def show_anom(result: Anom) -> None:
    say(result.conclusion)
    show_warnings(result.warnings)
    scale = min(group.upper - group.lower for group in result.groups)
    show_table(
        ["Group", "Count", result.quantity.capitalize(), "Lower line", "Upper line", "Outside"],
        (
            [
                group.name,
                size(group.count),
                *(to_scale(value, scale) for value in (group.value, group.lower, group.upper)),
                "-" if not group.outside else "above" if group.value > result.center else "below",
            ]
            for group in result.groups
        ),
    )
    say()
    critical = "" if result.critical_value is None else f", h = {figure(result.critical_value)}"
    say(
        f"Centre {to_scale(result.center, scale)}{critical}, "
        f"{_p(result.p_value, result.p_value_is_bound)}{_randomness(result)}."
    )


def _show_estimates(groups: Sequence[GroupEstimate], quantity: str) -> float:
    """Returns the scale to which the values were rounded."""
    values = [group.value for group in groups]
    # One wild group must not round the others' digits away.
    scale = min(_range(values), 10 * min(filter(None, map(abs, values)), default=0))
    show_table(
        ["Group", "Count", quantity.capitalize()],
        ([group.name, size(group.count), to_scale(group.value, scale)] for group in groups),
    )
    return scale


def _range(values: Iterable[float]) -> float:
    ordered = sorted(values)
    return ordered[-1] - ordered[0]


def _df(df: Sequence[float]) -> str:
    return f" on {' and '.join(map(figure, df))} df" if df else ""


def _p(value: float, is_bound: bool) -> str:
    return f"p {'' if is_bound else '= '}{p_value(value, is_bound)}"


def _randomness(result: TestResult | Anom) -> str:
    if result.draws is None:
        return " (exact)" if result.exact else ""
    return f" ± {figure(result.p_value_se or 0, 2)} ({result.draws:,} draws, seed {result.seed})"
