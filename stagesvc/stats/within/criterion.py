"""What counts as agreement: which groups are compared, on what scale, and within what limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal

from stagesvc.common.names import quoted
from stagesvc.common.number_formatting import exact
from stagesvc.errors import InputError

Scale = Literal["difference", "ratio"]
Limits = tuple[float | None, float | None]

_LARGEST_EXPONENT = 700.0  # a first stage of two values can make an interval wider than a float


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """Which groups are compared, on what scale, and within what limits."""

    scale: Scale
    """Whether groups are compared by the difference of means or the ratio of geometric means."""
    limits: Limits
    """Lower and upper, as differences or as ratios. None is an open end."""
    control: str | None
    """The group that every other is compared with; None compares all pairs."""
    paired: bool
    """Whether each sample is measured once in every group."""
    alpha: float
    """The accepted chance of a wrong `equivalent`, and also of a wrong `different`."""

    @staticmethod
    def of(result: "Criterion") -> "Criterion":
        """That part of a plan or a decision."""
        return Criterion(**{each.name: getattr(result, each.name) for each in fields(Criterion)})

    @property
    def on_log_scale(self) -> bool:
        return self.scale == "ratio"

    @property
    def setting(self) -> str:
        """The one that gave the limits."""
        return "within_ratio" if self.on_log_scale else "within"

    @property
    def bounds(self) -> tuple[float, float]:
        """The limits on the scale analysed."""
        lower, upper = self.limits
        return (
            -math.inf if lower is None else self.analysed(lower),
            math.inf if upper is None else self.analysed(upper),
        )

    @property
    def nearer_bound(self) -> float:
        return min(map(abs, self.bounds))

    def analysed(self, value: float) -> float:
        return math.log(value) if self.on_log_scale else value

    def reported(self, value: float) -> float:
        """From the scale analysed back to the user's."""
        if not self.on_log_scale:
            return value
        return math.exp(min(max(value, -_LARGEST_EXPONENT), _LARGEST_EXPONENT))

    def analysed_values(self, name: str, values: Sequence[float]) -> list[float]:
        if not self.on_log_scale:
            return list(values)
        for position, value in enumerate(values, 1):
            if value <= 0:
                raise InputError(
                    f"Value number {position:,} of {quoted(name)} is {exact(value)}, and ratios "
                    "need values above 0. Correct it, or compare differences with `within`.",
                    field="data",
                )
        return [math.log(value) for value in values]

    def comparisons_among(self, groups: int) -> int:
        return groups * (groups - 1) // 2 if self.control is None else groups - 1

    def level_of_different(self, groups: int) -> float:
        """α, shared among all the ways in which a comparison can be outside."""
        ends = sum(limit is not None for limit in self.limits)
        return self.alpha / (self.comparisons_among(groups) * ends)
