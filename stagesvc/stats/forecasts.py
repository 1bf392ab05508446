"""Results that look ahead: expected sizes and costs, a budget's best use, simulated studies.

No numpy here: `log` and `status` import these types and must start quickly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from typing_extensions import TypedDict

from stagesvc.stats.design import Configuration

Errors = Literal["normal", "heavy-tailed", "skewed"]


class TableKeywords(TypedDict, total=False):
    """The grid of a table of critical values. A missing key, or None, takes the paper's values."""

    groups: Sequence[int] | None
    n0: Sequence[int] | None
    margin_ratio: Sequence[float] | None
    """Values of δ/δ*."""
    effect_size: Sequence[float] | None
    """Values of δ*/√z."""
    alpha: Sequence[float] | None
    configuration: Configuration | None


class CostKeywords(TypedDict, total=False):
    """`sd` and `cost` are one number for all groups, or one a group."""

    sd: float | Sequence[float] | None
    """Guessed standard deviations."""
    cost: float | Sequence[float] | None
    """The cost of one observation."""
    budget: float | None
    """What can be spent; without `cost`, a number of observations."""
    best_n0: bool | None
    """Find the first-stage size with the least expected cost."""


class SimulationKeywords(TypedDict, total=False):
    """`means` and `sd` are one number for all groups, or one a group; `runs` counts studies."""

    means: float | Sequence[float] | None
    """The true means."""
    sd: float | Sequence[float] | None
    """The true standard deviations."""
    errors: Errors | None
    cap: int | None
    """Cut a study short at this many observations in all."""
    runs: int | None
    seed: int | None


@dataclass(frozen=True, kw_only=True)
class ExpectedGroup:
    name: str
    sd: float
    size: float


@dataclass(frozen=True, kw_only=True)
class Cost:
    """The total cost's mean, median and 90% point."""

    mean: float
    median: float
    p90: float


@dataclass(frozen=True, kw_only=True)
class Budget:
    amount: float
    chance: float
    """Of finishing both stages within the amount."""
    likely: float
    """The chance that counts as likely for the two fields below."""
    affordable_delta_star: float | None
    """The smallest δ* that is likely to fit, for the effect that sets z; None if none does."""
    affordable_z: float | None


@dataclass(frozen=True, kw_only=True)
class FirstStageOption:
    n0: int
    z: float
    total: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class Expected:
    groups: tuple[ExpectedGroup, ...]
    total: float
    total_median: int
    total_p90: int
    cost: Cost | None = None
    budget: Budget | None = None
    best_n0: FirstStageOption | None = None
    n0_options: tuple[FirstStageOption, ...] = ()
    """The first-stage sizes tried for `best_n0`, in order."""


@dataclass(frozen=True, kw_only=True)
class Share:
    name: str
    additional: int


@dataclass(frozen=True, kw_only=True)
class EffectPower:
    name: str
    power: float


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """How to spend `budget` further observations, and what a decision would then be worth."""

    budget: int
    groups: tuple[Share, ...]
    completes: bool
    """Whether that finishes stage two, so that nothing is cut short."""
    n0: int
    z: float
    """z*, or the planned z if it completes."""
    effects: tuple[EffectPower, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Rate:
    rate: float
    se: float


@dataclass(frozen=True, kw_only=True)
class SimulatedEffect:
    name: str
    spread: float
    """Of the true means."""
    delta: float
    delta_star: float
    different: Rate
    equivalent: Rate
    inconclusive: Rate


@dataclass(frozen=True, kw_only=True)
class Simulation:
    runs: int
    seed: int
    errors: Errors
    cap: int | None
    n0: int
    z: float
    effects: tuple[SimulatedEffect, ...]
    groups: tuple[ExpectedGroup, ...]
    total: float
    total_median: int
    total_p90: int
    cut_short: Rate
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PowerCurve:
    effect: str
    spreads: tuple[float, ...]
    powers: tuple[float, ...]
