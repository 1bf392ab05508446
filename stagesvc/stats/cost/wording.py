"""A plan's forecast in sentences, the same in the terminal and on the pages."""

from collections.abc import Iterator

from stagesvc.common.number_formatting import figure, percent, size
from stagesvc.common.settings import mention
from stagesvc.stats.forecasts import Expected, ExpectedGroup, LooksForecast
from stagesvc.stats.question import AnyPlan


def sentences(plan: AnyPlan) -> list[str]:
    """They name settings in backticks, as messages do."""
    return [] if plan.expected is None else list(_sentences(plan, plan.expected))


def whole(mean: float) -> str:
    """An expected number of measurements."""
    return size(round(mean))


def scatter(group: ExpectedGroup) -> tuple[str, str]:
    """What a group's guessed scatter is called, and its figure."""
    return ("SD", figure(group.sd)) if group.cv is None else ("CV", percent(group.cv))


def _sentences(plan: AnyPlan, expected: Expected) -> Iterator[str]:
    opening = "If the groups are equal, expect" if plan.looks > 1 else "Expect"
    samples = f" ({whole(expected.groups[0].size)} samples)" * plan.paired
    doubt = " Those two allow for the pilot's own uncertainty." * expected.from_pilot
    yield (
        f"{opening} about {whole(expected.total)} measurements in all{samples}: half of such "
        f"studies need at most {size(expected.total_median)}, and nine in ten at most "
        f"{size(expected.total_p90)}.{doubt}"
    )
    if expected.looks:
        yield _on_looks(plan, expected.looks)
    if cost := expected.cost:
        yield (
            f"The expected cost is {figure(cost.mean)} (median {figure(cost.median)}, nine in ten "
            f"at most {figure(cost.p90)})."
        )
    if budget := expected.budget:
        goal = "reaching even the last look" if plan.looks > 1 else "finishing"
        yield (
            f"The chance of {goal} within the budget of {figure(budget.amount)} is "
            f"{percent(budget.chance)}. {budget.advice}"
        )
    if best := expected.best_n0:
        price = f", costing {figure(best.cost)}" if expected.cost else ""
        advice = "as planned" if best.n0 == plan.n0 else f"so consider {mention('n0', best.n0)}"
        yield (
            f"The cheapest first stage is {best.n0:,} a group (about {whole(best.total)} "
            f"measurements{price}), {advice}."
        )


def _on_looks(plan: AnyPlan, looks: LooksForecast) -> str:
    others = (
        f"If one group is off by twice the limit, expect about {whole(looks.far_apart)}. A study "
        f"that runs to its last look, as most near the limit do, takes about "
        f"{whole(looks.largest)} (nine in ten at most {size(looks.largest_p90)})"
    )
    if plan.looks > 1:
        return f"{others}, where a single look would take {whole(looks.one_look)}."
    return (
        f"With {mention('looks', looks.looks)} the study can stop early, and takes about "
        f"{whole(looks.equal)} if the groups are equal: {1 - looks.equal / looks.one_look:.0%} "
        f"fewer. {others}."
    )
