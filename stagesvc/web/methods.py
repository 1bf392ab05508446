"""How a study was done, twice: as a paragraph for a paper, and as the command that plans it."""

import shlex

from stagesvc.checks import flag
from stagesvc.experiments.results import Conclusion, Protocol
from stagesvc.figures import figure, percent, size, with_unit
from stagesvc.names import ONE_WAY_FACTOR, listing
from stagesvc.stats.results import Plan

_SOURCES = {
    "exact": "computed from the exact distribution of the statistic",
    "simulate": "found by simulation",
    "table": "taken from a table",
    "chi2": "taken from the noncentral χ² approximation",
}
_PATTERNS = {
    "worst": "the least favourable of three patterns of means",
    "paper": "the patterns of means used by Chen, Chen and Ding",
}


def methods_paragraph(protocol: Protocol, decision: Conclusion | None) -> str:
    """In the past tense once there is a decision, and before that in the future."""
    plan = protocol.plan
    was, were = ("was", "were") if decision else ("will be", "will be")
    sentences = [
        f"{_subject(plan)} {were} compared by the two-stage procedure of Chen, Chen and Ding "
        "(2000), which assumes independent, normally distributed observations and allows unknown, "
        "unequal variances.",
        _hypotheses(plan, protocol.unit, was),
        f"The plan {'called' if decision else 'calls'} for a first stage of n₀ = {plan.n0:,} "
        "observations a group, and a total of max(n₀ + 1, ⌊S²/z⌋ + 1) for a group with "
        f"first-stage variance S², where z = {figure(plan.z, 6)}.",
    ]
    if decision:
        sentences += _conduct(decision)
    basis = decision or plan
    sources = [_SOURCES[each] for each in dict.fromkeys(each.source for each in basis.effects)]
    runs = f" ({basis.runs:,} simulated runs, seed {basis.seed})" if basis.runs else ""
    return " ".join(
        [
            *sentences,
            f"Critical values were {' or '.join(sources)}{runs}, at "
            f"{_PATTERNS[plan.configuration]}.",
            f"Calculations used stagesvc {(decision or protocol).version}.",
        ]
    )


def plan_command(plan: Plan) -> list[str]:
    """In the parts between which a line may break."""
    words = ["stagesvc plan", *_layout_flags(plan)]
    pairs = {(effect.delta, effect.delta_star) for effect in plan.effects}
    if len(pairs) == 1:
        ((delta, delta_star),) = pairs
        words += [_option("delta", delta), _option("delta_star", delta_star)]
    else:
        words += [_option("margin", f"{e.name}={e.delta},{e.delta_star}") for e in plan.effects]
    if len(plan.effects) < len(plan.layout.effects):
        words += [_option("effect", effect.name) for effect in plan.effects]
    settings = ["n0", "alpha", "power", "method", "configuration"]
    settings += ["z"] * (plan.z_set_by is None) + ["runs", "seed"] * (plan.runs is not None)
    return [*words, *(_option(key, getattr(plan, key)) for key in settings)]


def _layout_flags(plan: Plan) -> list[str]:
    """Names play no part in a plan, so numbers stand in for the groups and levels."""
    if [factor.name for factor in plan.factors] == [ONE_WAY_FACTOR]:
        return [_option("groups", plan.layout.size)]
    return [
        _option("factor", f"{factor.name}={','.join(map(str, range(1, len(factor.levels) + 1)))}")
        for factor in plan.factors
    ]


def _option(key: str, value: object) -> str:
    return f"{flag(key)} {shlex.quote(str(value))}"


def _subject(plan: Plan) -> str:
    layout = plan.layout
    if not layout.is_factorial:
        return f"The means of {layout.size:,} groups"
    factors = listing([factor.name for factor in layout.factors])
    return f"The cell means of a {' × '.join(map(str, layout.shape))} layout of {factors}"


def _hypotheses(plan: Plan, unit: str | None, was: str) -> str:
    rates = f"at level α = {plan.alpha:g}, with a requested power of {percent(plan.power)}"
    if not plan.layout.is_factorial:
        (effect,) = plan.effects
        return (
            "The hypothesis that the spread of the means (their root mean square deviation from "
            f"their average) is at most δ = {with_unit(effect.delta, unit)} {was} tested {rates} "
            f"at a spread of δ* = {with_unit(effect.delta_star, unit)}."
        )
    margins = listing(
        [
            f"{each.name} (δ = {figure(each.delta)}, δ* = {with_unit(each.delta_star, unit)})"
            for each in plan.effects
        ]
    )
    return (
        f"For each of the effects {margins}, the hypothesis that its spread (its root mean square "
        f"over the cells) is at most δ {was} tested {rates} at a spread of δ*. The level was not "
        "adjusted for the number of effects."
    )


def _conduct(decision: Conclusion) -> list[str]:
    counts = [group.count for group in decision.groups]
    each = size(min(counts)) + (f" to {size(max(counts))}" if len(set(counts)) > 1 else "")
    sentences = [f"The analysis used {size(sum(counts))} observations, {each} a group."]
    if decision.cut_short:
        sentences.append(
            "Sampling stopped before the planned sizes were reached, so the single-stage form of "
            f"the procedure was used, with n₀ = {decision.n0:,} and z* = {figure(decision.z, 6)}."
        )
    return [
        *sentences,
        "Where the hypothesis was not rejected, equivalence was concluded only if a spread of δ* "
        f"or more was rejected at level {figure(1 - decision.requested_power)}.",
        "Differences between the groups' weighted means were estimated with simultaneous "
        f"{percent(1 - decision.alpha)} confidence intervals.",
    ]
