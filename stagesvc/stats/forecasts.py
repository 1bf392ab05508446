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
            "Guessed standard deviations: one for all groups, or one a group. If paired, those of "
            "repeated readings of one sample.",
            "Standard deviations",
            "S,S",
        ),
    ]
    cv: Annotated[
        float | Sequence[float] | str | None,
        _cost(
            "For ratios, in place of `sd`: guessed coefficients of variation, as 0.3 or 30%.",
            "Coefficients of variation",
            "C,C",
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
        float | Sequence[float] | None,
        _truth("The true means, one a group; for ratios, geometric.", metavar="M,M"),
    ]
    sd: Annotated[
        float | Sequence[float] | None,
        _truth("The true standard deviations: one for all, or one a group.", metavar="S,S"),
    ]
    cv: Annotated[
        float | Sequence[float] | str | None,
        _truth("For ratios, in place of `sd`: the true coefficients of variation.", metavar="C,C"),
    ]
    errors: Annotated[Errors | None, _truth("The errors' shape.", default="normal")]
    cap: Annotated[
        int | None, _truth("Cut a study short at this many observations in all.", metavar="N")
    ]
    runs: Annotated[int | None, _truth("How many studies to simulate.", metavar="N")]
    seed: Annotated[int | None, _truth("The seed of the simulation.", metavar="N")]


class ForecastSettings(CostKeywords, PilotSettings):
    pass


@dataclass(frozen=True, kw_only=True)
class ExpectedGroup:
    name: str
    sd: float
    """For ratios, that of the natural logarithms."""
    size: float
    cv: float | None = None
    """For ratios, the coefficient of variation."""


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
    """The chance that counts as likely for the fields below."""
    affordable_delta_star: float | None = None
    """The smallest δ* that is likely to fit, for the effect that sets z; None if none does."""
    affordable_limits: tuple[float | None, float | None] | None = None
    """For a limit on pairs, the closest limits that are likely to fit; None if none do."""
    affordable_z: float | None
    advice: str = ""
    """What is affordable, in a sentence."""


@dataclass(frozen=True, kw_only=True)
class FirstStageOption:
    n0: int
    z: float
    total: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class LooksForecast:
    """The expected number of measurements of a study that can stop early."""

    looks: int
    """The plan's own number of looks, or one that would save 15% or more."""
    equal: float
    """If the true means are equal."""
    far_apart: float
    """If one group is off by twice the limit."""
    largest: float
    """If the study runs to its last look."""
    largest_p90: int
    """Nine in ten such studies need at most this."""
    one_look: float
    """Of the same design with a single look."""


@dataclass(frozen=True, kw_only=True)
class Expected:
    """A plan's forecast. With looks, sizes and costs are for equal true means."""

    groups: tuple[ExpectedGroup, ...]
    total: float
    total_median: int
    total_p90: int
    cost: Cost | None = None
    budget: Budget | None = None
    best_n0: FirstStageOption | None = None
    n0_options: tuple[FirstStageOption, ...] = ()
    """The first-stage sizes tried for `best_n0`, in order."""
    looks: LooksForecast | None = None
    """What stopping early does to the size."""
    from_pilot: bool = False
    """If so, the medians, 90% points and budget allow for the error of the pilot's variances."""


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
class SimulatedVerdicts:
    """How often each verdict on a limit on pairs came."""

    worst: float
    """The true difference or ratio that is nearest to a limit, or furthest past it."""
    is_within: bool
    """Whether that lies inside the limits, so that `equivalent` is right."""
    equivalent: Rate
    """The share of studies with this verdict."""
    different: Rate
    """The share of studies with this verdict."""
    inconclusive: Rate
    """The share of studies with this verdict."""
    looks: tuple[Rate, ...]
    """The share that stopped at each look."""


@dataclass(frozen=True, kw_only=True)
class Simulation:
    question: str = "spread"
    runs: int
    seed: int
    errors: Errors
    cap: int | None
    n0: int
    z: float
    effects: tuple[SimulatedEffect, ...] = ()
    """For the spread."""
    verdicts: SimulatedVerdicts | None = None
    """For a limit on pairs."""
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
