"""Warnings for critical values that miss the level, the power or the accuracy asked for."""

import math
from collections.abc import Mapping, Sequence

from stagesvc.names import listing, quoted
from stagesvc.stats.design import Method
from stagesvc.stats.law import ACCURACY
from stagesvc.stats.results import EffectPlan

_ROUGH = 0.1  # a standard error, as a share of the error rate that it belongs to
_SOURCES: dict[Method, str] = {
    "exact": "exact",
    "simulate": "simulated",
    "table": "tabulated",
    "chi2": "chi-square",
}


def level_warnings(effects: Sequence[EffectPlan], alpha: float, is_factorial: bool) -> list[str]:
    warnings = []
    if liberal := [effect for effect in effects if effect.level > alpha + ACCURACY]:
        worst = max(liberal, key=lambda effect: effect.level)
        warnings.append(
            f"With the {_SOURCES[worst.source]} critical value{about(liberal, is_factorial)}, the "
            f"chance of a wrong 'different' is up to {_percent(worst.level, alpha)}, above the "
            f"{100 * alpha:g}% asked for. --method exact holds the level."
        )
    if rough := [effect for effect in effects if (effect.level_se or 0) > _ROUGH * alpha]:
        se = max(effect.level_se or 0 for effect in rough)
        warnings.append(
            f"The simulated critical value{about(rough, is_factorial)} is rough: its level of "
            f"{100 * alpha:g}% has a standard error of {100 * se:.2g}%. More --runs reduce that."
        )
    return warnings


def power_warnings(
    effects: Sequence[EffectPlan], power: float, is_factorial: bool, remedy: str
) -> list[str]:
    weak = [effect for effect in effects if effect.power < power - ACCURACY]
    if not weak:
        return []
    least = min(effect.power for effect in weak)
    return [
        f"The power{about(weak, is_factorial)} is {'as low as ' if len(weak) > 1 else ''}"
        f"{_percent(least, power)}, below the {100 * power:g}% asked for. {remedy}"
    ]


def accuracy_warnings(errors: Mapping[str, float]) -> list[str]:
    error = max(errors.values(), default=0.0)
    if error <= ACCURACY:
        return []
    return [
        f"The probabilities here could be computed only to about {min(error, 1):.1g}, not to the "
        f"usual {ACCURACY:g}. This happens when the margins are huge beside the noise and "
        "--n0 is very small."
    ]


def about(effects: Sequence[EffectPlan], is_factorial: bool) -> str:
    """ " for 'a' and 'b'", or nothing when the study has only one effect."""
    return f" for {listing([quoted(effect.name) for effect in effects])}" if is_factorial else ""


def _percent(value: float, requested: float) -> str:
    """With enough decimals to tell it from the request."""
    decimals = max(1, math.ceil(-math.log10(100 * abs(value - requested))))
    return f"{100 * value:.{decimals}f}%"
