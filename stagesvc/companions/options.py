"""The companion methods' names and settings. No numpy: the command line imports this at start.

A missing key, or None, takes the default. A switch that is False counts as not given.
"""

from collections.abc import Sequence
from typing import Literal

from typing_extensions import TypedDict

TestName = Literal[
    "single-stage",
    "anova",
    "welch",
    "brown-forsythe",
    "james",
    "james-1",
    "kruskal-wallis",
    "van-der-waerden",
    "mood-brown",
    "sen",
    "adaptive",
    "trimmed",
    "winsorized",
    "huber",
    "manly",
    "all-pairings-t",
    "scramble-relabel",
    "permutation-welch",
]
CompareMethod = Literal[
    "games-howell",
    "tamhane",
    "ury-wiggins",
    "tukey-kramer",
    "hayter",
    "hayter-james",
    "huber-kramer",
    "huber-sidak",
    "multiple-range",
    "multiple-f",
    "multiple-james",
]
AnomMethod = Literal["anom", "anomr", "anomtr", "panom", "panom-asymmetric"]

Approximation = Literal["chi2", "beta"]
Dispersion = Literal["sd", "mean-deviation"]
Selection = Literal["pooled", "centered"]
Balance = Literal["drop", "group"]

DEFAULT_TEST: TestName = "james"
DEFAULT_COMPARE_METHOD: CompareMethod = "games-howell"
DEFAULT_ANOM_METHOD: AnomMethod = "anom"
DEFAULT_DRAWS = 99_999
MIN_DRAWS = 99
DEFAULT_TRIM = 0.2


class AnalyzeKeywords(TypedDict, total=False):
    test: TestName | None
    """The test of equal means. Default: james."""
    alpha: float | None
    """The accepted chance of finding a difference where there is none. Default: 0.05."""
    draws: int | None
    """Random rearrangements, for tests that use them. Default: 99,999, fewer for large data."""
    seed: int | None
    """Repeats a random test exactly. Default: a fresh one, which the result reports."""
    approximation: Approximation | None
    """kruskal-wallis: the p-value from chi2 (the default) or from Wallace's beta."""
    dispersion: Dispersion | None
    """sen: each group's scale, as sd (the default) or mean-deviation from its median."""
    selection: Selection | None
    """adaptive: judge the tails on the pooled data (A-P, the default) or centered groups (A-C)."""
    trim: float | None
    """trimmed, winsorized: the share of each group treated at each end. Default: 0.2."""
    variant: int | None
    """manly: Test 1, 2 or 3 (the default), which estimate the groups' scales in different ways."""
    scales: Sequence[float] | None
    """manly: the groups' known scales, in the order of the groups, in place of a variant."""
    balance: Balance | None
    """scramble-relabel: drop or group values to even the sizes. Default: group where it can."""


class CompareKeywords(TypedDict, total=False):
    method: CompareMethod | None
    """How the pairs are compared. Default: games-howell."""
    alpha: float | None
    """The accepted chance of any false difference among all the pairs. Default: 0.05."""
    huber: bool | None
    """multiple-range, multiple-f: use Huber's estimates, which resist outliers."""
    all_subsets: bool | None
    """multiple-f, multiple-james: test every set of groups, not only runs of ordered means."""
    pool_df: bool | None
    """tamhane, ury-wiggins: pool the degrees of freedom of pairs that are nearly balanced."""


class AnomKeywords(TypedDict, total=False):
    method: AnomMethod | None
    """The kind of analysis of means. Default: anom."""
    alpha: float | None
    """The accepted chance that any group falls outside its lines by luck. Default: 0.05."""
    draws: int | None
    """Random rearrangements, for methods that use them. Default: 99,999, fewer for large data."""
    seed: int | None
    """Repeats a random method exactly. Default: a fresh one, which the result reports."""
