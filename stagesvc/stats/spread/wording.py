"""Promises and verdicts in plain words, in the data's units and with their error rates."""

import math
from typing import Any

from stagesvc.common.names import EFFECT_SEPARATOR, ONE_WAY_FACTOR, listing
from stagesvc.common.number_formatting import at_most, figure, percent, with_unit
from stagesvc.documents import fields_of
from stagesvc.stats.layout import Layout
from stagesvc.stats.spread.results import Conclusion, Decision, EffectResult, Plan

SPREAD = (
    "The spread says how far apart the means are: it is their root mean square distance from "
    "their average, and for two groups half their difference."
)
PATTERNS = {
    "worst": "the least favourable arrangement of the means",
    "paper": "the arrangements of the means that Chen, Chen and Ding used",
}
OTHER_QUESTION = "To set a limit on the difference of every pair instead, use `within`."


def widest_difference(layout: Layout, effect: str, spread: float) -> float:
    """The most by which two groups or levels can differ at this spread.

    For an interaction it is a difference of differences, between two levels of each factor.

    >>> from stagesvc.stats.design import check_layout
    >>> widest_difference(check_layout(8, None), "group", 0.5)
    2.0
    """
    return spread * math.sqrt(math.prod(2 * layout.shape[axis] for axis in layout.effects[effect]))


def promises(plan: Plan, unit: str | None) -> list[str]:
    """What the plan guarantees. A factorial study's margins are left to a table."""
    if plan.layout.is_factorial:
        binding = f" The effect {plan.z_set_by} needs the most data." if plan.z_set_by else ""
        return [
            f"Each effect has its own test: α = {plan.alpha:g} is per effect.{binding}",
            "Whatever the variances, an effect whose spread is δ or less is wrongly called "
            f"different at most {at_most(max(each.level for each in plan.effects))} of the time, "
            "and one of δ* or more is wrongly called equivalent at most "
            f"{at_most(1 - plan.power)} of the time (1 − power).",
        ]
    (effect,) = plan.effects
    near, far = (
        with_unit(widest_difference(plan.layout, effect.name, spread), unit)
        for spread in (effect.delta, effect.delta_star)
    )
    negligible = (
        f"A spread of δ = {with_unit(effect.delta, unit)} or less does not matter; it allows two "
        f"groups to differ by up to {near}. Whatever the variances, it is"
        if effect.delta
        else "With δ = 0, any difference counts. Whatever the variances, equal means are"
    )
    return [
        f"{negligible} wrongly called different at most {at_most(effect.level)} of the time.",
        f"A spread of δ* = {with_unit(effect.delta_star, unit)} or more must be detected. It is "
        f"called different at least {percent(effect.power)} of the time, and wrongly called "
        f"equivalent at most {at_most(1 - plan.power)} of the time (1 − power). The verdict "
        f"equivalent still allows two groups to differ by up to {far}.",
    ]


def size_rule(plan: Plan) -> str:
    fewest = plan.n0 + 1
    return (
        f"The noisier a group is in its first {plan.n0:,} values, the more it needs: {fewest:,} in "
        f"all up to an SD of {figure(math.sqrt(fewest * plan.z), 3)}, and four times as many for "
        "each doubling of that SD."
    )


def conclude(
    decision: Decision, layout: Layout, *, unit: str | None = None, **details: Any
) -> Conclusion:
    statements = tuple(
        " ".join(filter(None, _Statement(decision, layout, effect, unit).sentences()))
        for effect in decision.effects
    )
    return Conclusion(**{**fields_of(decision), **details, "unit": unit, "conclusions": statements})


class _Statement:
    def __init__(
        self, decision: Decision, layout: Layout, effect: EffectResult, unit: str | None
    ) -> None:
        self.decision, self.layout, self.effect, self.unit = decision, layout, effect, unit
        self.delta = with_unit(effect.delta, unit)
        self.delta_star = with_unit(effect.delta_star, unit)
        self.is_interaction = EFFECT_SEPARATOR in effect.name
        self.spread = "its spread" if self.is_interaction else "the spread of their means"
        self.subject, self.parts = f"levels of {effect.name}", "two levels"
        if self.is_interaction:
            self.subject = f"interaction of {listing(effect.name.split(EFFECT_SEPARATOR))}"
            self.parts = "the effect of one factor, from level to level of the rest,"
        elif effect.name == ONE_WAY_FACTOR:
            self.subject, self.parts = "groups", "two groups"

    def sentences(self) -> list[str | None]:
        effect = self.effect
        if effect.verdict == "different":
            claim = "matters" if self.is_interaction else "are different"
            return [
                self._claim(claim, self.delta, "more", "less", effect.level),
                self._between(f"less than {self.delta_star}, the spread that had to be detected"),
                f"A spread of {self.delta} {self._allows(effect.delta)}." if effect.delta else None,
            ]
        if effect.verdict == "equivalent":
            claim = (
                "is negligible" if self.is_interaction else "are equivalent for practical purposes"
            )
            risk = 1 - self.decision.requested_power
            return [
                self._claim(claim, self.delta_star, "less", "more", risk),
                self._between(f"more than {self.delta}, the spread that does not matter"),
                f"A spread below {self.delta_star} still {self._allows(effect.delta_star)}.",
                self._largest_seen(),
            ]
        return [
            f"The result for the {self.subject} is inconclusive: {self._obstacle()}.",
            self._plain_finding(),
        ]

    def _claim(self, claim: str, margin: str, side: str, other_side: str, risk: float) -> str:
        # A random z* leaves the error rates approximate, and so does a simulated critical value.
        is_rough = self.decision.procedure == "single_stage" or self.effect.source == "simulate"
        units = "" if self.unit else " in the data's units"
        return (
            f"The {self.subject} {claim}: {self.spread} is {side} than {margin}{units}. Were it "
            f"{margin} or {other_side}, this verdict would come at most {'about ' * is_rough}"
            f"{at_most(risk)} of the time."
        )

    def _between(self, other_claim: str) -> str | None:
        """Both claims hold when a whole interval lies between the margins."""
        effect = self.effect
        if effect.plain_spread is None or effect.plain_spread_interval is None:
            return None
        intervals = {"plain": effect.plain_spread_interval, "weighted": effect.spread_interval}
        for means, (low, high) in intervals.items():
            ends = (low, high, effect.plain_spread)
            if effect.delta < min(ends) and max(ends) < effect.delta_star:
                where = self._range(low, high)
                return f"It is also {other_claim}: by the {means} means it lies {where}."
        return None

    def _obstacle(self) -> str:
        effect = self.effect
        if effect.guard == "too_noisy":
            return (
                f"the data are too noisy to show that {self.spread} is less than "
                f"{self.delta_star}. Even a spread of 0 would usually fail that test"
            )
        if effect.guard == "contradicted":
            said, shown = (
                ("different", f"no more than {self.delta}, which does not matter")
                if effect.statistic > effect.critical_value
                else ("equivalent", f"at least {self.delta_star}, which does matter")
            )
            return (
                f"the test on weighted means says '{said}', but the plain means contradict it, "
                f"and show a spread of {shown}"
            )
        return (
            f"the data show neither that {self.spread} is more than {self.delta} nor that it is "
            f"less than {self.delta_star}. The chance of detecting a spread of {self.delta_star} "
            f"was {percent(effect.power)}, where {percent(self.decision.requested_power)} was "
            "asked for"
        )

    def _plain_finding(self) -> str | None:
        if (interval := self.effect.plain_spread_interval) is None:
            return None
        return (
            f"By the plain means, the spread lies {self._range(*interval)}. That "
            f"{self._allows(interval[1])}, where δ* allows {self._widest(self.effect.delta_star)}."
        )

    def _largest_seen(self) -> str | None:
        if not (pairs := self.decision.comparisons_within(self.effect.name)):
            return None
        largest = max(abs(pair.estimate) for pair in pairs)
        if largest < 1e-9 * self.effect.delta_star:  # rounding error
            largest = 0
        return (
            f"The largest difference between their means here is {with_unit(largest, self.unit)}."
        )

    def _range(self, low: float, high: float) -> str:
        confidence = percent(1 - 2 * self.decision.alpha)
        return f"between {figure(low)} and {with_unit(high, self.unit)} ({confidence} confidence)"

    def _allows(self, spread: float) -> str:
        return f"allows {self.parts} to differ by up to {self._widest(spread)}"

    def _widest(self, spread: float) -> str:
        return with_unit(widest_difference(self.layout, self.effect.name, spread), self.unit)
