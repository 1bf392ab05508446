"""Results that look ahead: expected sizes and costs, a budget's best use, simulated studies.

No numpy here: `log` and `status` import these types and must start quickly.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal

from typing_extensions import TypedDict

from stagesvc.settings import Setting

Errors = Literal["normal", "heavy-tailed", "skewed"]


_cost = partial(Setting, section="Cost")
_truth = partial(Setting, section="The truth to simulate")


class CostKeywords(TypedDict, total=False):
    sd: Annotated[
        float | Sequence[float] | None,
        _cost(
            "Guessed standard deviations: one for all groups, or one a group.",
            "Standard deviations",
            "S,S",
        ),
    ]
    cost: Annotated[
        float | Sequence[float] | None,
        _cost(
            "The cost of an observation: one for all groups, or one a group.",
            "Cost of a measurement",
            "C,C",
        ),
    ]
    budget: Annotated[
        float | None,
        _cost("What you can spend; without `cost`, a number of observations.", "Budget", "B"),
    ]
    best_n0: Annotated[
        bool | None,
        _cost(
            "Find the first-stage size with the least expected cost.",
            "Find the cheapest first stage",
        ),
    ]


class PilotSettings(TypedDict, total=False):
    pilot: Annotated[
        Mapping[str, Sequence[float]] | None,
        _cost("Take the standard deviations from these pilot data.", metavar="FILE", is_file=True),
    ]


class SimulationKeywords(TypedDict, total=False):
    means: Annotated[
        float | Sequence[float] | None, _truth("The true means, one a group.", metavar="M,M")
    ]
    sd: Annotated[
        float | Sequence[float] | None,
        _truth("The true standard deviations: one for all, or one a group.", metavar="S,S"),
    ]
    errors: Annotated[Errors | None, _truth("The errors' shape.", default="normal")]
    cap: Annotated[
        int | None, _truth("Cut a study short at this many observations in all.", metavar="N")
    ]
    runs: Annotated[int | None, _truth("How many studies to simulate.", metavar="N")]
    seed: Annotated[int | None, _truth("The seed of the simulation.", metavar="N")]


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
    question: str = "spread"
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
