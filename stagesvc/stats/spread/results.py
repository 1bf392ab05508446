"""Plans and decisions of the spread. Their fields are the JSON, and both are stored as they stand.

No numpy here: `log` and `status` read a plan and must start quickly.
"""

from dataclasses import dataclass
from typing import Literal

from stagesvc.stats.forecasts import Expected
from stagesvc.stats.layout import Factor
from stagesvc.stats.question import AnyDecision, AnyPlan, Procedure, Record, Verdict, verdict_of
from stagesvc.stats.spread.design import Configuration, CriticalSource, Margin

Rules = Literal[1, 2]
"""1 is version 0.1.0. With 2, a plan has the cyclic pattern and a stratified simulation, and a
decision has the plain means and the guards. A document that names no rules is of the first."""
RULES: Rules = 2
Guard = Literal["too_noisy", "contradicted"]


@dataclass(frozen=True, kw_only=True)
class EffectPlan(Margin):
    """The planned test of one effect."""

    critical_value: float
    """The test finds a difference if its statistic F̃ passes this."""
    power: float
    """The true power of this critical value at δ*, whichever source gave it."""
    level: float
    """Its true chance of a wrong `different` at δ."""
    source: CriticalSource
    """Where the critical value came from; an effect without an exact law is always simulated."""
    source_power: float | None = None
    """The power that a table, χ² or a simulation claims."""
    critical_value_se: float | None = None
    """The standard error of a simulated critical value."""
    level_se: float | None = None
    """The standard error of a simulated `level`."""
    power_se: float | None = None
    """The standard error of a simulated `power`."""


@dataclass(frozen=True, kw_only=True)
class Plan(AnyPlan):
    """The plan of a study of whether the spread of the group means matters."""

    question: Literal["spread"] = "spread"
    """Which question this answers."""
    rules: Rules = 1
    """The version of the rules that made it."""
    n0: int
    """Observations a group in the first stage."""
    alpha: float
    """The accepted chance of `different` at a spread of δ."""
    power: float
    """As requested; each effect has the power that it gets."""
    z: float
    """A group with the first-stage variance S² needs about S²/z observations in all."""
    method: CriticalSource
    """The source of critical values that was asked for."""
    configuration: Configuration
    """How the means are taken to lie when the error rates are set."""
    factors: tuple[Factor, ...]
    """The layout. Plain groups are the levels of one factor."""
    effects: tuple[EffectPlan, ...]
    """The tests, one an effect."""
    z_set_by: str | None
    """The effect that needs the smallest z; None when the user gave z."""
    runs: int | None = None
    """The size of any simulation behind the critical values."""
    seed: int | None = None
    """With `runs`, set whenever anything is simulated, so that the decision can be repeated."""
    defaults: tuple[str, ...] = ()
    """The settings that the user left to their defaults."""
    warnings: tuple[str, ...] = ()
    """What to know before relying on the plan."""
    expected: Expected | None = None
    """The forecast of its cost, if standard deviations were guessed."""


@dataclass(frozen=True, kw_only=True)
class GroupResult:
    """A group's values, as a decision used them."""

    name: str
    """The group's name."""
    count: int
    """The observations used."""
    surplus: int
    """Those kept but not used."""
    mean: float | None = None
    """The plain mean of the values used. Like all plain figures, None under rules 1."""
    sd: float | None = None
    """The standard deviation of the values used."""
    variance: float
    """S², of its first stage."""
    first_weight: float
    """The weight of each first-stage value in `weighted_mean`."""
    second_weight: float
    """The weight of each later value."""
    weighted_mean: float
    """What the F̃ test compares. The weights make every group's equally precise."""


@dataclass(frozen=True, kw_only=True)
class EffectResult(Margin):
    """The test of one effect."""

    statistic: float
    """F̃, which grows with the spread of the weighted means."""
    critical_value: float
    """The test finds a difference if `statistic` passes this."""
    source: CriticalSource
    """Where the critical value came from."""
    p_value: float
    """The chance of so large a statistic at a true spread of δ."""
    p_value_is_bound: bool
    """True when the p-value is too small to resolve, and `p_value` is an upper bound."""
    p_equivalence: float
    """The chance of so small a statistic at a true spread of δ*."""
    p_equivalence_is_bound: bool
    """As `p_value_is_bound`, for `p_equivalence`."""
    p_value_se: float | None = None
    """The standard error of a simulated p-value."""
    level: float
    """The chance of a wrong `different` that this critical value carries."""
    power: float
    """The chance of passing the critical value at δ*."""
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
    """`different` is a spread above δ, and `equivalent` one below δ*."""


@dataclass(frozen=True, kw_only=True)
class Difference:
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
    comparisons: tuple[Difference, ...]
    """Every pair of its levels."""


@dataclass(frozen=True, kw_only=True)
class Pair:
    """The difference of two weighted means."""

    a: str
    """A group."""
    b: str
    """Another; the control, in `control_pairs`."""
    difference: float
    """a − b."""
    interval: tuple[float, float]
    """All of a family's intervals hold together."""
    different: bool
    """Whether the interval leaves out 0."""


@dataclass(frozen=True, kw_only=True)
class MeansChart:
    """The analysis-of-means lines, and the groups that lie outside them."""

    center: float
    """The average of the weighted means."""
    lower: float
    """The lower line."""
    upper: float
    """The upper line."""
    outside: tuple[str, ...]
    """The groups whose weighted means lie outside the lines."""


@dataclass(frozen=True, kw_only=True)
class Decision:
    """The figures of a decision on the spread of the group means."""

    question: Literal["spread"] = "spread"
    """Which question this answers."""
    rules: Rules = 1
    """The version of the rules that made it, which `verify` uses."""
    procedure: Procedure
    """`single_stage` for finished data, and for a study that was cut short."""
    n0: int
    """The observations a group that gave its variance."""
    z: float
    """z* for a single-stage decision."""
    alpha: float
    """The accepted chance of `different` at a spread of δ."""
    requested_power: float
    """The power that was asked for; each effect has the power that it got."""
    method: CriticalSource
    """The source of critical values that was asked for."""
    configuration: Configuration
    """How the means are taken to lie when the error rates are set."""
    runs: int | None = None
    """The size of any simulation behind the critical values."""
    seed: int | None = None
    """The seed of that simulation."""
    groups: tuple[GroupResult, ...]
    """In the plan's order."""
    effects: tuple[EffectResult, ...]
    """The tests and their verdicts, one an effect."""
    comparisons: tuple[Difference, ...] = ()
    """On plain means: each group against the control, or without one every pair."""
    pair_comparisons: tuple[Difference, ...] = ()
    """With a control, every pair as a family of its own; empty without one."""
    factors: tuple[FactorMeans, ...] = ()
    """Empty unless the study is factorial."""
    pairs: tuple[Pair, ...] = ()
    """On weighted means, as are `control_pairs` and `anom`."""
    control: str | None = None
    """The group that every other is compared with, if there is one."""
    control_pairs: tuple[Pair, ...] = ()
    """Each group against the control: a family of its own, with narrower intervals."""
    anom: MeansChart | None = None
    """The analysis of the weighted means."""
    warnings: tuple[str, ...] = ()
    """What to know before relying on the verdict."""
    version: str
    """Of the program that made the decision."""

    def comparisons_within(self, effect: str) -> tuple[Difference, ...]:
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
        return verdict_of(verdicts == {"equivalent"}, "different" in verdicts)
