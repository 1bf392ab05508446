"""Likely outliers and slips of the decimal point. No numpy: `log` runs this.

A value is measured against the mean and standard deviation of the others by Student's t, so the
rate of false alarms on normal data holds at every sample size.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from stagesvc.common.names import quoted
from stagesvc.numerics.decimal_step import common_step

FALSE_ALARMS_A_SAMPLE = 0.005
FALSE_ALARMS_A_VALUE = 0.0001

_FEWEST_OTHERS = 2
_NEAR = 3.0  # standard deviations within which a value is ordinary
# A slip among values that agree to this many standard deviations is evidence in itself, so it may
# be far less improbable than a plain outlier. That is what catches slips in tiny samples.
_TIGHT = 12.0
_SLIP_ALLOWANCE = 200.0
_MOST_SLIP_CHANCE = 0.02
_MOST_SLIPPED_PLACES = 6

Kind = Literal["outlier", "decimal_slip", "sign_slip"]


@dataclass(frozen=True, kw_only=True)
class Suspect:
    index: int
    """Where the value stands in its sample, from 0. A judged value stands after the others."""
    value: float
    kind: Kind
    meant: float | None
    """For a slip, the same digits with the point or sign that fits the other values."""


def find_suspects(
    values: Sequence[float], *, false_alarms: float = FALSE_ALARMS_A_SAMPLE
) -> list[Suspect]:
    """The suspects in a finished sample. A clean one has any with about the chance `false_alarms`.

    Values join a central core from the inside out, as in Rosner's generalised extreme Studentized
    deviate test, so that several wrong values cannot hide each other.
    """
    if len(values) <= _FEWEST_OTHERS:
        return []
    inner, outer = _split(sorted(values))
    core = _Core(inner)
    for position, value in enumerate(outer):
        is_outermost = position == len(outer) - 1
        share = 0.8 if is_outermost else 0.2 / min(len(outer), 4)
        if core.rejects(value, share * false_alarms / len(values)):
            rejected = set(outer[position:])
            return [core.explain(i, each) for i, each in enumerate(values) if each in rejected]
        core.add(value)
    return []


def judge(value: float, others: Sequence[float]) -> Suspect | None:
    """Whether a new value is suspect beside earlier ones, whose own suspects are set aside."""
    if len(others) < _FEWEST_OTHERS:
        return None
    core = _Core(sorted(others))
    # Wrong values that are still on record would hide the next one.
    earlier = find_suspects(others, false_alarms=FALSE_ALARMS_A_VALUE)
    if aside := {suspect.index for suspect in earlier}:
        trusted = _Core(sorted(each for i, each in enumerate(others) if i not in aside))
        core = trusted if trusted.count > _FEWEST_OTHERS else core
    return core.explain(len(others), value) if core.rejects(value, FALSE_ALARMS_A_VALUE) else None


def describe_suspect(suspect: Suspect, group: str) -> str:
    """A plain sentence. It quotes only the value itself, so it gives no mean away."""
    opening = f"The value {suspect.value:.15g} in group {quoted(group)} is far from the others"
    if suspect.meant is None:
        return f"{opening}. Check it against the original record."
    slip = "a slip of the decimal point" if suspect.kind == "decimal_slip" else "a wrong sign"
    return f"{opening} and looks like {slip}: was it meant as {suspect.meant:.15g}?"


def _split(ordered: list[float]) -> tuple[list[float], list[float]]:
    """The two thirds nearest the median, and the rest from the nearest to the farthest."""
    low, high = 0, len(ordered) - 1
    median = (ordered[high // 2] + ordered[(high + 1) // 2]) / 2
    outer = []
    for _ in range(max(1, high // 3)):
        if median - ordered[low] > ordered[high] - median:
            outer.append(ordered[low])
            low += 1
        else:
            outer.append(ordered[high])
            high -= 1
    return ordered[low : high + 1], outer[::-1]


class _Core:
    """A running summary of the values taken as sound."""

    def __init__(self, ordered: list[float]) -> None:
        self.count = len(ordered)
        self.low, self.high = ordered[0], ordered[-1]
        self.mean = self.low + math.fsum([each - self.low for each in ordered]) / self.count
        self.root_sum_of_squares = math.dist(ordered, [self.mean] * self.count)
        self.step = min([b - a for a, b in pairwise(ordered) if b > a], default=math.inf)

    def add(self, value: float) -> None:
        if gap := max(value - self.high, self.low - value):
            self.step = min(self.step, gap)
            self.low, self.high = min(self.low, value), max(self.high, value)
        deviation = value - self.mean
        self.count += 1
        self.mean += deviation / self.count
        self.root_sum_of_squares = math.hypot(
            self.root_sum_of_squares, deviation * math.sqrt(1 - 1 / self.count)
        )

    def rejects(self, value: float, level: float) -> bool:
        distance = abs(value - self.mean)
        if distance * math.sqrt(self.count) <= _NEAR * self.root_sum_of_squares:
            return False
        t = distance / self._sd_beside(value) / math.sqrt(1 + 1 / self.count)
        chance = _two_sided_tail(t, self.count - 1)
        return chance < level or (
            chance < min(level * _SLIP_ALLOWANCE, _MOST_SLIP_CHANCE)
            and abs(self.mean) > _TIGHT * self._sd
            and self._meant(value) is not None
        )

    def explain(self, index: int, value: float) -> Suspect:
        meant = self._meant(value)
        kind: Kind = (
            "outlier" if meant is None else "sign_slip" if meant == -value else "decimal_slip"
        )
        return Suspect(index=index, value=float(value), kind=kind, meant=meant)

    @property
    def _sd(self) -> float:
        return self.root_sum_of_squares / math.sqrt(self.count - 1)

    def _sd_beside(self, value: float) -> float:
        """Rounded readings can agree exactly, so never less than half the instrument's step."""
        step = self.step if self.high > self.low else common_step([self.low, value])
        return max(self._sd, step / 2, math.ulp(self.mean))

    def _meant(self, value: float) -> float | None:
        # Among values that straddle 0, any outlier would fit once it is divided by ten.
        if value == 0 or abs(self.mean) <= 2 * self._sd:
            return None
        if (value < 0) != (self.mean < 0):
            meant = float(-value)
        else:
            places = round(math.log10(abs(self.mean)) - math.log10(abs(value)))
            if not 0 < abs(places) <= _MOST_SLIPPED_PLACES:
                return None
            meant = float(f"{value * 10.0**places:.15g}")
        # A few values can understate their scatter badly, so a near miss also counts.
        reach = max(_NEAR * self._sd, 0.05 * abs(self.mean))
        return meant if abs(meant - self.mean) <= reach else None


def _two_sided_tail(t: float, df: int) -> float:
    """Mills' bound on P(|T| > t): never too small, and close in the far tail that matters here."""
    t = min(max(t, 1.0), 1e100)
    log_peak = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df * math.pi) / 2
    return 2 * math.exp(log_peak - (df - 1) / 2 * math.log1p(t * t / df)) / t
