"""What the companion analyses return. The fields are the JSON. No numpy here.

Groups are always in the order given, and a count never includes a missing value. Where
`p_value_is_bound` is true, the p-value is too small to resolve and `p_value` is an upper bound.
"""

from dataclasses import dataclass, field

from stagesvc.companions.options import AnomName, ComparisonName, TestName


@dataclass(frozen=True, kw_only=True)
class GroupDescription:
    name: str
    count: int
    mean: float
    sd: float | None
    """None for a group of one."""
    minimum: float
    lower_quartile: float
    median: float
    upper_quartile: float
    maximum: float
    mad_scale: float
    """1.4826 × the median distance from the median: a standard deviation that ignores outliers."""
    suspects: tuple[float, ...]
    """Likely typing errors, the most extreme first; at most ten."""


@dataclass(frozen=True, kw_only=True)
class Levene:
    """Levene's test of equal spread, on distances from the group medians."""

    statistic: float
    df: tuple[float, ...]
    p_value: float
    p_value_is_bound: bool


@dataclass(frozen=True, kw_only=True)
class Description:
    groups: tuple[GroupDescription, ...]
    levene: Levene | None
    """None when the groups are too few, too small or too tied for it."""
    alpha: float
    """The level at which Levene's test counts towards the advice."""
    suggested_test: TestName | None
    """None when no test can run on these data."""
    reason: str
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class GroupEstimate:
    name: str
    count: int
    value: float
    """What the method compares; the result's `quantity` names it."""


@dataclass(frozen=True, kw_only=True)
class TestResult:
    __test__ = False  # pytest would take the name for a test class

    test: TestName
    title: str
    """The test's name in a sentence, such as "Welch's test"."""
    conclusion: str
    different: bool
    """Whether the p-value is at most alpha."""
    alpha: float
    statistic: float
    df: tuple[float, ...]
    """Two for F, one for χ² and t, none for a randomization test or a Beta law."""
    p_value: float
    p_value_is_bound: bool
    critical_value: float | None
    """The test rejects when the statistic's size passes it; None if no one value does that."""
    quantity: str
    """What each group's `value` is, such as "mean" or "mean rank"."""
    groups: tuple[GroupEstimate, ...]
    details: dict[str, float | str] = field(default_factory=dict)
    """Figures and settings that only this test has."""
    exact: bool = False
    """Whether the p-value counts every possible rearrangement of the data."""
    seed: int | None = None
    draws: int | None = None
    p_value_se: float | None = None
    """The Monte Carlo standard error; with `seed` and `draws`, set when random numbers are used."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ComparedPair:
    a: str
    b: str
    difference: float
    """a − b."""
    interval: tuple[float, float] | None
    """Simultaneous for all pairs; None for methods that work in steps, which have none."""
    p_value: float
    """Adjusted for all the pairs: the smallest alpha at which this pair differs."""
    p_value_is_bound: bool
    different: bool


@dataclass(frozen=True, kw_only=True)
class Comparison:
    method: ComparisonName
    title: str
    conclusion: str
    alpha: float
    quantity: str
    groups: tuple[GroupEstimate, ...]
    pairs: tuple[ComparedPair, ...]
    sets: tuple[tuple[str, ...], ...] | None = None
    """Step-down methods only: the largest sets of groups in which no difference was found."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class AnomGroup:
    name: str
    count: int
    value: float
    lower: float
    upper: float
    """The decision lines; they are wider for a smaller group."""
    outside: bool


@dataclass(frozen=True, kw_only=True)
class Anom:
    method: AnomName
    title: str
    conclusion: str
    alpha: float
    quantity: str
    """What `center`, the values and the lines measure: the label of the chart's axis."""
    center: float
    groups: tuple[AnomGroup, ...]
    p_value: float
    """The smallest alpha at which some group lies outside its lines."""
    p_value_is_bound: bool
    critical_value: float | None = None
    """The multiplier h of the standard errors; None when the lines come from rearrangements."""
    exact: bool = False
    """Whether the lines count every possible rearrangement of the data."""
    seed: int | None = None
    draws: int | None = None
    p_value_se: float | None = None
    """The Monte Carlo standard error; with `seed` and `draws`, set when random numbers are used."""
    warnings: tuple[str, ...] = ()
