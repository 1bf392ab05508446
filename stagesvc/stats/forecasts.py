"""Results that look ahead: expected sizes and costs, a budget's best use, simulated studies.

No numpy here: `log` and `status` import these types and must start quickly.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal, SupportsFloat

from typing_extensions import TypedDict

from stagesvc.common.result import Result
from stagesvc.common.settings import Setting

if TYPE_CHECKING:  # an array will do, though it is no Sequence; flags and schemas need one
    Numbers = Collection[SupportsFloat]
else:
    Numbers = Sequence[float]

Errors = Literal["normal", "heavy-tailed", "skewed"]


_cost = partial(Setting, section="Cost")
_truth = partial(Setting, section="The truth to simulate")


class CostKeywords(TypedDict, total=False):
    sd: Annotated[
        float | Numbers | None,
        _cost(
            "Guessed standard deviations: one for all groups, or one a group. If paired, those of "
            "repeated readings of one sample.",
            "Standard deviations",
            "S,S",
        ),
    ]
    cv: Annotated[
        float | Numbers | str | None,
        _cost(
            "For ratios, in place of `sd`: guessed coefficients of variation, as 0.3 or 30%.",
            "Coefficients of variation",
            "C,C",
        ),
    ]
    cost: Annotated[
        float | Numbers | None,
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
        float | Numbers | None,
        _truth("The true means, one a group; for ratios, geometric.", metavar="M,M"),
    ]
    sd: Annotated[
        float | Numbers | None,
        _truth("The true standard deviations: one for all, or one a group.", metavar="S,S"),
    ]
    cv: Annotated[
        float | Numbers | str | None,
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
    """The measurements that one group is expected to need."""

    name: str
    """The group's name."""
    sd: float
    """For ratios, that of the natural logarithms."""
    size: float
    """Its mean number of observations."""
    cv: float | None = None
    """For ratios, the coefficient of variation."""


@dataclass(frozen=True, kw_only=True)
class Cost:
    """The total cost's mean, median and 90% point."""

    mean: float
    """The expected cost."""
    median: float
    """Half of such studies cost at most this."""
    p90: float
    """Nine in ten cost at most this."""


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Whether a plan fits a budget, and what would."""

    amount: float
    """What can be spent."""
    chance: float
    """Of finishing both stages within the amount."""
    likely: float
    """The chance that counts as likely for the fields below."""
    affordable_delta_star: float | None = None
    """The smallest δ* that is likely to fit, for the effect that sets z; None if none does."""
    affordable_limits: tuple[float | None, float | None] | None = None
    """For a limit on pairs, the closest limits that are likely to fit; None if none do."""
    affordable_z: float | None
    """The smallest z that is likely to fit; None if none does."""
    advice: str = ""
    """What is affordable, in a sentence."""


@dataclass(frozen=True, kw_only=True)
class FirstStageOption:
    """The same design with another first stage."""

    n0: int
    """Observations a group in the first stage."""
    z: float
    """The z that gives the planned power with it."""
    total: float
    """The expected number of observations."""
    cost: float
    """Their expected cost."""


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
    """Each group's expected size."""
    total: float
    """The expected number of observations."""
    total_median: int
    """Half of such studies need at most this many."""
    total_p90: int
    """Nine in ten need at most this many."""
    cost: Cost | None = None
    """If the cost of an observation was given."""
    budget: Budget | None = None
    """If a budget was given."""
    best_n0: FirstStageOption | None = None
    """The first stage with the least expected cost, if that was asked for."""
    n0_options: tuple[FirstStageOption, ...] = ()
    """The first-stage sizes tried for `best_n0`, in order."""
    looks: LooksForecast | None = None
    """What stopping early does to the size."""
    from_pilot: bool = False
    """If so, the medians, 90% points and budget allow for the error of the pilot's variances."""


@dataclass(frozen=True, kw_only=True)
class Share:
    """One group's part of a budget."""

    name: str
    """The group's name."""
    additional: int
    """The further observations to take."""


@dataclass(frozen=True, kw_only=True)
class EffectPower:
    """The power of one effect's test."""

    name: str
    """The effect's name."""
    power: float
    """The chance of the right verdict, as the plan defines it."""


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """How to spend `budget` further observations, and what a decision would then be worth."""

    budget: int
    """The further observations on offer."""
    groups: tuple[Share, ...]
    """How many each group gets."""
    completes: bool
    """Whether that finishes stage two, so that nothing is cut short."""
    n0: int
    """The first stage that the decision would use."""
    z: float
    """z*, or the planned z if it completes."""
    effects: tuple[EffectPower, ...]
    """The power that each test would have."""
    warnings: tuple[str, ...] = ()
    """What to know before following it."""


@dataclass(frozen=True, kw_only=True)
class Rate:
    """A share of the simulated studies."""

    rate: float
    """The share, from 0 to 1."""
    se: float
    """Its standard error."""


@dataclass(frozen=True, kw_only=True)
class SimulatedEffect:
    """How often each verdict on one effect came."""

    name: str
    """The effect's name."""
    spread: float
    """Of the true means."""
    delta: float
    """δ: a spread too small to matter."""
    delta_star: float
    """δ*: a spread that must be detected."""
    different: Rate
    """The share of studies with this verdict."""
    equivalent: Rate
    """The share of studies with this verdict."""
    inconclusive: Rate
    """The share of studies with this verdict."""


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
class Simulation(Result):
    """The verdicts and sizes of many simulated studies of one design."""

    question: str = "spread"
    """What the design asks: spread or within."""
    runs: int
    """How many studies were simulated."""
    seed: int
    """It repeats the simulation exactly."""
    errors: Errors
    """The errors' shape."""
    cap: int | None
    """The number of observations at which a study was cut short, if any."""
    n0: int
    """Observations a group in the first stage."""
    z: float
    """The plan's z."""
    effects: tuple[SimulatedEffect, ...] = ()
    """For the spread."""
    verdicts: SimulatedVerdicts | None = None
    """For a limit on pairs."""
    groups: tuple[ExpectedGroup, ...]
    """Each group's mean size."""
    total: float
    """The mean number of observations."""
    total_median: int
    """Half of the studies took at most this many."""
    total_p90: int
    """Nine in ten took at most this many."""
    cut_short: Rate
    """The share that the cap cut short."""
    warnings: tuple[str, ...] = ()
    """What to know before relying on the figures."""


@dataclass(frozen=True, kw_only=True)
class PowerCurve:
    effect: str
    spreads: tuple[float, ...]
    powers: tuple[float, ...]
