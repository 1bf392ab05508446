"""Plans and decisions of the `within` question. Their fields are the JSON, stored as they stand.

No numpy here: `log` and `status` read a plan and must start quickly.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from stagesvc.stats.forecasts import Expected
from stagesvc.stats.layout import Factor
from stagesvc.stats.question import AnyDecision, AnyPlan, Record, Verdict
from stagesvc.stats.within.criterion import Criterion
from stagesvc.stats.within.design import Design

Rules = Literal[1]
"""The versions of the rules that this program can follow. It refuses a document with another."""
SMALLEST_P = 1e-12
"""A smaller p-value is given as this one."""


@dataclass(frozen=True, kw_only=True)
class WithinPlan(Design, AnyPlan):
    """The plan of a study of whether every pair of groups agrees within a limit."""

    question: Literal["within"] = "within"
    """Which question this answers."""
    rules: Rules = 1
    """The version of the rules that made it."""
    factors: tuple[Factor, ...]
    """One factor, whose levels are the groups."""
    z: float
    """A group with the first-stage variance S² needs S²/z observations, by the last look."""
    constant: float
    """c: an interval is its estimate ± c·h."""
    different_constant: float
    """g: a comparison is `different` if its estimate ± g·h is wholly outside the limits."""
    warnings: tuple[str, ...] = ()
    """What to know before relying on the plan."""
    expected: Expected | None = None
    """The forecast of its cost, if standard deviations were guessed."""

    def required_size(self, variance: float, look: int) -> int:
        """max(n₀, l·⌈S²/(M·z)⌉), in exact arithmetic so that nothing overflows."""
        return max(self.n0, look * math.ceil(Fraction(variance) / (self.looks * Fraction(self.z))))


@dataclass(frozen=True, kw_only=True)
class WithinGroup:
    """A group's values, as a decision used them."""

    name: str
    """The group's name."""
    count: int
    """The observations used."""
    surplus: int
    """Those kept but not used."""
    mean: float
    """Of the observations used; geometric for ratios, as `sd` is."""
    sd: float
    """Their standard deviation; for ratios, the exponential of that of their logarithms."""
    variance: float | None
    """The S² behind h, on the scale analysed. None if paired: h then comes from differences."""


@dataclass(frozen=True, kw_only=True)
class WithinComparison:
    """Two groups against the limits."""

    a: str
    """The group that comes first in the plan, or that is not the control."""
    b: str
    """The other group."""
    estimate: float
    """a − b, or a/b."""
    interval: tuple[float, float] | None
    """None, as the p-value is, if the values show no scatter to judge by."""
    p_equivalence: float | None
    """Of the two one-sided tests, the larger p-value. Below α, the comparison passes."""
    verdict: Verdict
    """Of this comparison."""
    h: float
    """The unit of the interval's width, on the scale analysed."""
    df: float
    """The degrees of freedom behind h."""
    constant: float
    """c. On finished data each comparison has its own, and its own g."""
    different_constant: float
    """g: the comparison is `different` if its estimate ± g·h is wholly outside the limits."""


@dataclass(frozen=True, kw_only=True)
class VerdictCounts:
    """How many comparisons got each verdict."""

    equivalent: int
    """Those that pass."""
    different: int
    """Those that fail."""
    inconclusive: int
    """Those that are undecided."""

    @property
    def total(self) -> int:
        return self.equivalent + self.different + self.inconclusive


@dataclass(frozen=True, kw_only=True)
class WithinDecision(Record, Criterion, AnyDecision):
    """Whether every pair of groups agrees within a limit, in figures and in words."""

    question: Literal["within"] = "within"
    """Which question this answers."""
    rules: Rules = 1
    """The version of the rules that made it."""
    procedure: Literal["two_stage", "finished_data"]
    """A planned study, or `tost` on finished data."""
    verdict: Verdict
    """`equivalent` if every comparison is, and `different` if any is."""
    look: int
    """The one at which the study stopped."""
    looks: int
    """The most that the plan allowed."""
    n0: int
    """Lower than planned if a study was cut short in its first stage; 0 for finished data."""
    groups: tuple[WithinGroup, ...]
    """In the plan's order."""
    comparisons: tuple[WithinComparison, ...]
    """In the plan's order. Of over 500, only the 100 that are furthest from passing."""
    counts: VerdictCounts
    """Of all the comparisons."""
    warnings: tuple[str, ...] = ()
    """What to know before relying on the verdict."""
    version: str
    """Of the program that made the decision."""
