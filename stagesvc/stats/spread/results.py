"""Plans and decisions of the spread. Their fields are the JSON, and both are stored as they stand.

No numpy here: `log` and `status` read a plan and must start quickly.
"""

from dataclasses import dataclass
from typing import Literal

from stagesvc.stats.forecasts import Expected
from stagesvc.stats.layout import Factor
from stagesvc.stats.question import AnyDecision, AnyPlan, Procedure, Record, Verdict
from stagesvc.stats.spread.design import Configuration, CriticalSource

Rules = Literal[1, 2]
"""1 is version 0.1.0. With 2, a plan has the cyclic pattern and a stratified simulation, and a
decision has the plain means and the guards. A document that names no rules is of the first."""
RULES: Rules = 2
Guard = Literal["too_noisy", "contradicted"]


@dataclass(frozen=True, kw_only=True)
class EffectPlan:
    name: str
    delta: float
    delta_star: float
    critical_value: float
    power: float
    """The true power of this critical value at δ*, whichever source gave it."""
    level: float
    """Its true chance of a wrong `different` at δ."""
    source: CriticalSource
    """Where the critical value came from; an effect without an exact law is always simulated."""
    source_power: float | None = None
    """The power that a table, χ² or a simulation claims."""
    critical_value_se: float | None = None
    level_se: float | None = None
    power_se: float | None = None


@dataclass(frozen=True, kw_only=True)
class Plan(AnyPlan):
    question: Literal["spread"] = "spread"
    rules: Rules = 1
    """The version of the rules that made it."""
    n0: int
    alpha: float
    power: float
    """As requested; each effect has the power that it gets."""
    z: float
    method: CriticalSource
    configuration: Configuration
    factors: tuple[Factor, ...]
    effects: tuple[EffectPlan, ...]
    z_set_by: str | None
    """The effect that needs the smallest z; None when the user gave z."""
    runs: int | None = None
    seed: int | None = None
    """With `runs`, set whenever anything is simulated, so that the decision can be repeated."""
    defaults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    expected: Expected | None = None


@dataclass(frozen=True, kw_only=True)
class GroupResult:
    name: str
    count: int
    """The observations used."""
    surplus: int
    """Those kept but not used."""
    mean: float | None = None
    """The plain mean of the values used. Like all plain figures, None under rules 1."""
    sd: float | None = None
    """The standard deviation of the values used."""
    variance: float
    first_weight: float
    second_weight: float
    weighted_mean: float


@dataclass(frozen=True, kw_only=True)
class EffectResult:
    name: str
    delta: float
    delta_star: float
    statistic: float
    critical_value: float
    source: CriticalSource
    p_value: float
    p_value_is_bound: bool
    """True when the p-value is too small to resolve, and `p_value` is an upper bound."""
    p_equivalence: float
    p_equivalence_is_bound: bool
    p_value_se: float | None = None
    level: float
    """The chance of a wrong `different` that this critical value carries."""
    power: float
    spread: float
    """The observed spread of the weighted means."""
    spread_interval: tuple[float, float]
    """By the F̃ tests. (0, 0) means that they reject every spread, which says nothing."""
    plain_spread: float | None = None
    """The observed spread of the plain means."""
    plain_spread_interval: tuple[float, float] | None = None
    """From the plain means; it covers with a chance of at least 1 − 2α."""
    guard: Guard | None = None
    """Why the F̃ test's own verdict became `inconclusive`, if it did."""
    verdict: Verdict


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The difference of two plain means, with an interval that holds for its whole family."""

    a: str
    """A group, or a level of a factor."""
    b: str
    """Another; the control, if there is one."""
    estimate: float
    """a − b."""
    interval: tuple[float, float]
    """All of a family's intervals cover together with a chance of at least 1 − α."""
    different: bool
    """Whether the interval leaves out 0."""


@dataclass(frozen=True, kw_only=True)
class Level:
    """One level of a factor, over all of its cells."""

    name: str
    """As in the plan."""
    count: int
    """The observations used."""
    mean: float
    """The average of its cells' plain means, each cell counting alike."""


@dataclass(frozen=True, kw_only=True)
class FactorMeans:
    """A factor's level means, and which of them differ."""

    name: str
    """Of the factor."""
    levels: tuple[Level, ...]
    """In the plan's order."""
    comparisons: tuple[Comparison, ...]
    """Every pair of its levels."""


@dataclass(frozen=True, kw_only=True)
class Pair:
    a: str
    b: str
    difference: float
    """a − b."""
    interval: tuple[float, float]
    different: bool
    """Whether the interval leaves out 0."""


@dataclass(frozen=True, kw_only=True)
class MeansChart:
    """The analysis-of-means lines, and the groups that lie outside them."""

    center: float
    lower: float
    upper: float
    outside: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Decision:
    question: Literal["spread"] = "spread"
    rules: Rules = 1
    """The version of the rules that made it, which `verify` uses."""
    procedure: Procedure
    n0: int
    z: float
    """z* for a single-stage decision."""
    alpha: float
    requested_power: float
    method: CriticalSource
    configuration: Configuration
    runs: int | None = None
    seed: int | None = None
    groups: tuple[GroupResult, ...]
    effects: tuple[EffectResult, ...]
    comparisons: tuple[Comparison, ...] = ()
    """On plain means: each group against the control, or without one every pair."""
    pair_comparisons: tuple[Comparison, ...] = ()
    """With a control, every pair as a family of its own; empty without one."""
    factors: tuple[FactorMeans, ...] = ()
    """Empty unless the study is factorial."""
    pairs: tuple[Pair, ...] = ()
    """On weighted means, as are `control_pairs` and `anom`."""
    control: str | None = None
    control_pairs: tuple[Pair, ...] = ()
    """Each group against the control: a family of its own, with narrower intervals."""
    anom: MeansChart | None = None
    warnings: tuple[str, ...] = ()
    version: str
    """Of the program that made the decision."""

    def comparisons_within(self, effect: str) -> tuple[Comparison, ...]:
        """Every pair of the levels of a main effect; none for an interaction."""
        if not self.factors:
            return self.pair_comparisons or self.comparisons
        return next((each.comparisons for each in self.factors if each.name == effect), ())


@dataclass(frozen=True, kw_only=True)
class Conclusion(Record, Decision, AnyDecision):
    """A decision with its verdicts in words."""

    @property
    def verdict(self) -> Verdict:
        """Over all effects: `different` if any is, and `equivalent` if all are."""
        verdicts = {effect.verdict for effect in self.effects}
        if len(verdicts) == 1:
            return verdicts.pop()
        return "different" if "different" in verdicts else "inconclusive"
