"""Verdicts in plain words, in the data's units and with their error rates."""

from typing import Any

from stagesvc.documents import fields_of
from stagesvc.names import EFFECT_SEPARATOR, ONE_WAY_FACTOR, listing
from stagesvc.number_formatting import at_most, percent, with_unit
from stagesvc.stats.spread.results import Conclusion, Decision, EffectResult


def conclude(decision: Decision, *, unit: str | None = None, **details: Any) -> Conclusion:
    statements = tuple(_statement(decision, effect, unit) for effect in decision.effects)
    return Conclusion(**{**fields_of(decision), **details}, unit=unit, conclusions=statements)


def _statement(decision: Decision, effect: EffectResult, unit: str | None) -> str:
    subject, spread = _subject(effect.name)
    delta, delta_star = with_unit(effect.delta, unit), with_unit(effect.delta_star, unit)
    units = "" if unit else " in the data's units"
    is_interaction = EFFECT_SEPARATOR in effect.name
    # Cutting short leaves the error rates approximate, unless nothing rests on the random z*.
    approximate = decision.procedure == "single_stage" or effect.source == "simulate"
    bound = "at most about" if approximate else "at most"
    if effect.verdict == "different":
        claim = "matters" if is_interaction else "are different"
        return (
            f"{subject} {claim}: {spread} is more than {delta}{units}. Were it {delta} or less, "
            f"this verdict would come {bound} {at_most(effect.level)} of the time."
        )
    if effect.verdict == "equivalent":
        claim = "is negligible" if is_interaction else "are equivalent for practical purposes"
        return (
            f"{subject} {claim}: {spread} is less than {delta_star}{units}. Were it {delta_star} "
            f"or more, this verdict would come {bound} {at_most(1 - decision.requested_power)} "
            "of the time."
        )
    return (
        f"The result for {subject[0].lower()}{subject[1:]} is inconclusive: the data show neither "
        f"that {spread} is more than {delta} nor that it is less than {delta_star}{units}. The "
        f"chance of detecting a spread of {delta_star} was {percent(effect.power)}, where "
        f"{percent(decision.requested_power)} was asked for."
    )


def _subject(effect: str) -> tuple[str, str]:
    if EFFECT_SEPARATOR in effect:
        return f"The interaction of {listing(effect.split(EFFECT_SEPARATOR))}", "its spread"
    subject = "The groups" if effect == ONE_WAY_FACTOR else f"The levels of {effect}"
    return subject, "the spread of their means"
