"""Limits, promises and verdicts in plain words, in the data's units."""

import math
from collections.abc import Sequence

from stagesvc.common.names import listing, quoted
from stagesvc.common.number_formatting import figure, p_value, percent, to_scale
from stagesvc.stats.within.criterion import Criterion
from stagesvc.stats.within.results import (
    SMALLEST_P,
    WithinComparison,
    WithinDecision,
    WithinGroup,
    WithinPlan,
)

RESULTS = {"equivalent": "pass", "different": "fail", "inconclusive": "undecided"}

_MOST_NAMED = 4


def amount(criterion: Criterion, value: float, unit: str | None = None) -> str:
    """A limit or an assumption: a difference with its unit, or a ratio as a percentage."""
    if criterion.on_log_scale:
        return f"{_trimmed(to_scale(100 * value, 100 * min(criterion.nearer_bound, 0.5)))}%"
    return f"{figure(value, 6)} {unit or ''}".rstrip().replace("-", "−", value < 0)


def limits_in_words(criterion: Criterion, unit: str | None = None) -> str:
    """Such as "±2 mg/L", "80% to 125%" or "below 105%"."""
    lower, upper = criterion.limits
    if lower is None or upper is None:
        side = "below" if lower is None else "above"
        return f"{side} {amount(criterion, lower or upper or 0, unit)}"
    if lower == -upper:
        return f"±{amount(criterion, upper, unit)}"
    return f"{amount(criterion, lower)} to {amount(criterion, upper, unit)}"


def claim(criterion: Criterion, unit: str | None = None) -> str:
    """What `equivalent` asserts, as a clause."""
    (lower, upper), limits = criterion.limits, limits_in_words(criterion, unit)
    if criterion.control is None:
        if criterion.on_log_scale:
            return f"every group is within {limits} of every other"
        return f"no two groups differ by more than {amount(criterion, upper or 0, unit)}"
    control = quoted(criterion.control)
    is_closed = lower is not None and upper is not None
    if criterion.on_log_scale or limits.startswith("±"):
        return f"every group is {'within ' * is_closed}{limits} of {control}"
    ends = [
        f"more than {amount(criterion, abs(limit), unit)} {side}"
        for limit, side in ((lower, "below"), (upper, "above"))
        if limit is not None
    ]
    return f"no group is {' or '.join(ends)} {control}"


def assumption(plan: WithinPlan, unit: str | None = None) -> str:
    """The truth under which the plan has its power, as a clause."""
    if not plan.analysed(plan.assume):
        return "the true means are equal"
    source = "" if plan.control is None else f" from {quoted(plan.control)}"
    if plan.on_log_scale:
        span = f"{amount(plan, 1 / plan.assume)} to {amount(plan, plan.assume)}"
        return f"every true ratio{source.replace('from', 'to', 1)} is within {span}"
    return f"no true difference{source} is larger than {amount(plan, plan.assume, unit)}"


def promise(plan: WithinPlan, unit: str | None = None) -> str:
    return (
        f"The study asks whether {claim(plan, unit)}. Whatever the variances, it wrongly says "
        f"'equivalent' at most {percent(plan.alpha)} of the time (α). If {assumption(plan, unit)}, "
        f"it says 'equivalent' at least {percent(plan.power)} of the time (the power)."
    )


def power_left(power: float, planned: float) -> str:
    """Of a study that is cut short. The figure is a lower bound."""
    left = f"a power of at least {percent(power)}" if power >= 0.001 else "no assured power"
    return f"{left}, where {percent(planned)} was planned"


def procedure(plan: WithinPlan) -> str:
    """What to measure, and how the sizes follow."""
    groups, n0 = plan.layout.size, f"{plan.n0:,}"
    sd = math.sqrt(plan.n0 * plan.z)
    # The SD of logarithms is close to the coefficient of variation, which users know.
    scatter = (
        f"a CV of about {figure(100 * sd, 2)}%"
        if plan.on_log_scale
        else f"an SD of {figure(sd, 3)}"
    )
    fewest = f"about {n0}" if plan.n0 % plan.looks else n0
    size = f"{fewest} in all up to {scatter}, and four times as many for each doubling of that."
    if plan.paired:
        steps = (
            f"Measure {n0} samples, each once in each of the {groups} groups. The more the "
            f"{'ratio' if plan.on_log_scale else 'difference'} between two groups varies from "
            f"sample to sample, the more samples are needed: {size}"
        )
    else:
        steps = (
            f"Measure each of the {groups} groups {n0} times. The noisier a group is in those "
            f"values, the more it needs: {size}"
        )
    if plan.looks == 1:
        return steps
    return (
        f"{steps} That is the most: the data are judged at {plan.looks} looks on the way, and the "
        "study stops at the first with a clear answer."
    )


def ending(decision: WithinDecision) -> str:
    how = "was cut short before" if decision.cut_short else "stopped at"
    return f"The study {how} look {decision.look} of {decision.looks}."


def label(criterion: Criterion, comparison: WithinComparison) -> str:
    return f"{comparison.a} {'/' if criterion.on_log_scale else '−'} {comparison.b}"


def figures(criterion: Criterion, comparison: WithinComparison) -> tuple[str, str, str]:
    """The estimate, the interval and the p-value, with enough digits to set beside the limits."""
    scale = _scale(criterion, comparison)

    def shown(value: float) -> str:
        if criterion.on_log_scale:
            return f"{to_scale(100 * value, 100 * min(scale, 1))}%"
        return to_scale(value, scale)

    if comparison.interval is None or (p := comparison.p_equivalence) is None:
        return shown(comparison.estimate), "none", "none"
    interval = " to ".join(map(shown, comparison.interval))
    chance = "> 0.999" if p > 0.999 else p_value(p, p <= SMALLEST_P)
    return shown(comparison.estimate), interval, chance


def statement(decision: WithinDecision) -> str:
    unit, counts = decision.unit, decision.counts
    bound = "at most" if decision.procedure == "two_stage" or decision.paired else "at most about"
    proviso = ", provided that the values did not prompt the early end" * decision.cut_short
    rate = f"this verdict would come {bound} {percent(decision.alpha)} of the time{proviso}"
    if decision.verdict == "equivalent":
        return f"The data show that {claim(decision, unit)}. Were that not so, {rate}."
    inside = _inside(decision, unit)
    if decision.verdict == "different":
        return (
            f"The data show that {_named(decision, counts.different)} "
            f"{'is' if counts.different == 1 else 'are'} not {inside}. Were every true "
            f"{decision.scale} {inside}, {rate}."
        )
    if counts.total == 1:
        return f"The data do not settle whether {_named(decision, 1)} is truly {inside}."
    others = f"{counts.equivalent:,} comparisons" if counts.equivalent > 1 else "comparison"
    passed = f"; the other {others} passed" * bool(counts.equivalent)
    return (
        f"The data do not settle whether every {decision.scale} is {inside}. The verdict is held "
        f"up by {_named(decision, counts.inconclusive)}{passed}."
    )


def _inside(criterion: Criterion, unit: str | None) -> str:
    return "within " * (None not in criterion.limits) + limits_in_words(criterion, unit)


def result(comparison: WithinComparison) -> str:
    return RESULTS[comparison.verdict]


def interval_name(decision: WithinDecision) -> str:
    return f"{percent(1 - 2 * decision.alpha)} interval"


def key_to_results(decision: WithinDecision, shown: int) -> str:
    counts = decision.counts
    key = (
        f"A comparison passes if its whole interval is {_inside(decision, decision.unit)}, fails "
        "if it is outside with room to spare for making several tests, and is otherwise "
        "undecided. The limit is on means, not on single values."
    )
    if shown == counts.total:
        return key
    return (
        f"{key} Of {counts.total:,} comparisons, {counts.equivalent:,} pass, {counts.different:,} "
        f"fail and {counts.inconclusive:,} are undecided; these are the worst {shown}."
    )


def mean_and_sd(decision: WithinDecision, group: WithinGroup) -> tuple[str, str]:
    scale = 10_000 * digits_for_checking(decision)
    if not decision.on_log_scale:
        return to_scale(group.mean, scale), figure(group.sd)
    sd = to_scale(group.sd, min(math.log(group.sd), 1))
    return to_scale(group.mean, min(scale, 1) * group.mean), sd


def digits_for_checking(decision: WithinDecision) -> float:
    """A scale for `to_scale`, that leaves four more digits than any interval is shown with."""
    return min(_scale(decision, each) for each in decision.comparisons) / 10_000


def worst(decision: WithinDecision, most: int) -> Sequence[WithinComparison]:
    """All the comparisons in order, or of too many those furthest from passing, worst first."""
    return decision.comparisons if decision.counts.total <= most else _worst_first(decision)[:most]


def _scale(criterion: Criterion, comparison: WithinComparison) -> float:
    """The limit, unless the interval is wider than that or far narrower."""
    reach = comparison.constant * comparison.h
    return min(max(criterion.nearer_bound, reach), 10 * reach or math.inf)


def _worst_first(decision: WithinDecision) -> list[WithinComparison]:
    order = ("different", "inconclusive", "equivalent")
    lower, upper = decision.bounds

    def badness(each: WithinComparison) -> tuple[int, float]:
        estimate = decision.analysed(each.estimate)
        room = min(upper - estimate, estimate - lower)
        return order.index(each.verdict), room / each.h if each.h else 0.0

    return sorted(decision.comparisons, key=badness)


def _named(decision: WithinDecision, count: int) -> str:
    """The `count` comparisons that gave the study its verdict, each with its estimate."""
    unit = f" {decision.unit}" if decision.unit and not decision.on_log_scale else ""
    names = [
        f"{label(decision, each)} ({figures(decision, each)[0]}{unit})"
        for each in _worst_first(decision)[: min(count, _MOST_NAMED)]
    ]
    return listing(names + [f"{count - len(names):,} more"] * (count > len(names)))


def _trimmed(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number and "e" not in number else number
