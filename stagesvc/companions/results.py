"""What the companion analyses return. The fields are the JSON. No numpy here.

Groups are always in the order given, and a count never includes a missing value.
"""

from dataclasses import dataclass, field

from stagesvc.common.result import Result
from stagesvc.companions.options import AnomName, ComparisonName, TestName


@dataclass(frozen=True, kw_only=True)
class GroupDescription:
    """One group's summary, without its missing values."""

    name: str
    """The group's name."""
    count: int
    """Its number of values."""
    mean: float
    """Their mean."""
    sd: float | None
    """None for a group of one."""
    minimum: float
    """The smallest."""
    lower_quartile: float
    """A quarter of the values lie below this."""
    median: float
    """Half of them lie below this."""
    upper_quartile: float
    """Three quarters lie below this."""
    maximum: float
    """The largest."""
    mad_scale: float
    """1.4826 × the median distance from the median: a standard deviation that ignores outliers."""
    suspects: tuple[float, ...]
    """Likely typing errors, the most extreme first; at most ten."""


@dataclass(frozen=True, kw_only=True)
class Levene:
    """Levene's test of equal spread, on distances from the group medians."""

    statistic: float
    """F."""
    df: tuple[float, ...]
    """Its two degrees of freedom."""
    p_value: float
    """A small one says that the groups' scatter differs."""
    p_value_is_bound: bool
    """True when the p-value is too small to resolve, and `p_value` is an upper bound."""


@dataclass(frozen=True, kw_only=True)
class Description(Result):
    """Each group's summary, and the test that suits the data."""

    groups: tuple[GroupDescription, ...]
    """In the order given."""
    levene: Levene | None
    """None when the groups are too few, too small or too tied for it."""
    alpha: float
    """The level at which Levene's test counts towards the advice."""
    suggested_test: TestName | None
    """None when no test can run on these data."""
    reason: str
    """Why that test, in words."""
    warnings: tuple[str, ...] = ()
    """What to know about the data."""


@dataclass(frozen=True, kw_only=True)
class GroupEstimate:
    """A group as a method sees it."""

    name: str
    """The group's name."""
    count: int
    """Its number of values."""
    value: float
    """What the method compares; the result's `quantity` names it."""


@dataclass(frozen=True, kw_only=True)
class TestResult(Result):
    """A test of whether the groups differ."""

    __test__ = False  # pytest would take the name for a test class

    test: TestName
    """The test, as `analyze` names it."""
    title: str
    """The test's name in a sentence, such as "Welch's test"."""
    conclusion: str
    """The finding in words."""
    different: bool
    """Whether the p-value is at most alpha."""
    alpha: float
    """The accepted chance of a false difference."""
    statistic: float
    """The test's statistic."""
    df: tuple[float, ...]
    """Two for F, one for χ² and t, none for a randomization test or a Beta law."""
    p_value: float
    """The chance of so extreme a statistic if the groups did not differ."""
    p_value_is_bound: bool
    """True when the p-value is too small to resolve, and `p_value` is an upper bound."""
    critical_value: float | None
    """The test rejects when the statistic's size passes it; None if no one value does that."""
    quantity: str
    """What each group's `value` is, such as "mean" or "mean rank"."""
    groups: tuple[GroupEstimate, ...]
    """In the order given."""
    details: dict[str, float | str] = field(default_factory=dict)
    """Figures and settings that only this test has."""
    exact: bool = False
    """Whether the p-value counts every possible rearrangement of the data."""
    seed: int | None = None
    """It repeats a random method exactly."""
    draws: int | None = None
    """How many random rearrangements were made."""
    p_value_se: float | None = None
    """The Monte Carlo standard error; with `seed` and `draws`, set when random numbers are used."""
    warnings: tuple[str, ...] = ()
    """What to know before relying on the conclusion."""


@dataclass(frozen=True, kw_only=True)
class ComparedPair:
    """Two groups, and whether they differ."""

    a: str
    """A group."""
    b: str
    """Another."""
    difference: float
    """a − b."""
    interval: tuple[float, float] | None
    """Simultaneous for all pairs; None for methods that work in steps, which have none."""
    p_value: float
    """Adjusted for all the pairs: the smallest alpha at which this pair differs."""
    p_value_is_bound: bool
    """True when the p-value is too small to resolve, and `p_value` is an upper bound."""
    different: bool
    """Whether the p-value is at most alpha."""


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """Which pairs of groups differ."""

    method: ComparisonName
    """The method, as `compare` names it."""
    title: str
    """The method's name in a sentence."""
    conclusion: str
    """The finding in words."""
    alpha: float
    """The accepted chance of any false difference among all the pairs."""
    quantity: str
    """What each group's `value` is, such as "mean"."""
    groups: tuple[GroupEstimate, ...]
    """In the order given."""
    pairs: tuple[ComparedPair, ...]
    """Every pair of groups."""
    sets: tuple[tuple[str, ...], ...] | None = None
    """Step-down methods only: the largest sets of groups in which no difference was found."""
    warnings: tuple[str, ...] = ()
    """What to know before relying on the conclusion."""


@dataclass(frozen=True, kw_only=True)
class AnomGroup(GroupEstimate):
    """A group against its decision lines."""

    lower: float
    """The lower decision line."""
    upper: float
    """The upper one. The lines are further apart for a smaller group."""
    outside: bool
    """Whether `value` lies outside the lines."""


@dataclass(frozen=True, kw_only=True)
class Anom(Result):
    """An analysis of means: which groups stand apart from the overall mean."""

    method: AnomName
    """The method, as `anom` names it."""
    title: str
    """The method's name in a sentence."""
    conclusion: str
    """The finding in words."""
    alpha: float
    """The accepted chance that any group lies outside by chance alone."""
    quantity: str
    """What `center`, the values and the lines measure: the label of the chart's axis."""
    center: float
    """The centre line, over all groups."""
    groups: tuple[AnomGroup, ...]
    """In the order given."""
    p_value: float
    """The smallest alpha at which some group lies outside its lines."""
    p_value_is_bound: bool
    """True when the p-value is too small to resolve, and `p_value` is an upper bound."""
    critical_value: float | None = None
    """The multiplier h of the standard errors; None when the lines come from rearrangements."""
    exact: bool = False
    """Whether the lines count every possible rearrangement of the data."""
    seed: int | None = None
    """It repeats a random method exactly."""
    draws: int | None = None
    """How many random rearrangements were made."""
    p_value_se: float | None = None
    """The Monte Carlo standard error; with `seed` and `draws`, set when random numbers are used."""
    warnings: tuple[str, ...] = ()
    """What to know before relying on the conclusion."""
