"""The companion methods' names and settings. No numpy: the command line imports this at start.

A missing key, or None, takes the default. A switch that is False counts as not given.
"""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Literal

from typing_extensions import TypedDict

from stagesvc.common.settings import Setting
from stagesvc.stats.design import DEFAULT_ALPHA

TestName = Literal[
    "single-stage",
    "tost",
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
ComparisonName = Literal[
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
AnomName = Literal["anom", "anomr", "anomtr", "panom", "panom-asymmetric"]

Approximation = Literal["chi2", "beta"]
Dispersion = Literal["sd", "mean-deviation"]
Selection = Literal["pooled", "centered"]
Balance = Literal["drop", "group"]

DEFAULT_COMPARE_METHOD: ComparisonName = "games-howell"
DEFAULT_DRAWS = 99_999
MIN_DRAWS = 99
DEFAULT_TRIM = 0.2

_own = partial(Setting, section="Settings of particular methods")
_Draws = Annotated[
    int | None,
    _own(
        "Random rearrangements, for methods that use them. Default: 99,999, fewer for large data.",
        metavar="N",
    ),
]
_Seed = Annotated[
    int | None,
    _own(
        "Repeats a random method exactly. Default: a fresh one, which the result reports.",
        metavar="N",
    ),
]


class AnalyzeKeywords(TypedDict, total=False):
    test: Annotated[
        TestName | None, Setting("The test of equal means.", metavar="TEST", default="james")
    ]
    alpha: Annotated[
        float | None,
        Setting(
            "The accepted chance of finding a difference where there is none.",
            metavar="A",
            default=DEFAULT_ALPHA,
        ),
    ]
    draws: _Draws
    seed: _Seed
    approximation: Annotated[
        Approximation | None,
        _own("kruskal-wallis: the p-value from chi2 (the default) or from Wallace's beta."),
    ]
    dispersion: Annotated[
        Dispersion | None,
        _own("sen: each group's scale, as sd (the default) or mean-deviation from its median."),
    ]
    selection: Annotated[
        Selection | None,
        _own(
            "adaptive: judge the tails on the pooled data (A-P, the default) or centered groups "
            "(A-C)."
        ),
    ]
    trim: Annotated[
        float | None,
        _own(
            "trimmed, winsorized: the share of each group treated at each end.",
            metavar="F",
            default=DEFAULT_TRIM,
        ),
    ]
    variant: Annotated[
        int | None,
        _own(
            "manly: Test 1, 2 or 3 (the default), which estimate the groups' scales in different "
            "ways.",
            metavar="1|2|3",
        ),
    ]
    scales: Annotated[
        Sequence[float] | None,
        _own(
            "manly: the groups' known scales, in the order of the groups, in place of a variant.",
            metavar="B,B",
        ),
    ]
    balance: Annotated[
        Balance | None,
        _own(
            "scramble-relabel: drop or group values to even the sizes. Default: group where it can."
        ),
    ]


class CompareKeywords(TypedDict, total=False):
    method: Annotated[
        ComparisonName | None,
        Setting("How the pairs are compared.", metavar="METHOD", default=DEFAULT_COMPARE_METHOD),
    ]
    alpha: Annotated[
        float | None,
        Setting(
            "The accepted chance of any false difference among all the pairs.",
            metavar="A",
            default=DEFAULT_ALPHA,
        ),
    ]
    huber: Annotated[
        bool | None,
        _own("multiple-range, multiple-f: use Huber's estimates, which resist outliers."),
    ]
    all_subsets: Annotated[
        bool | None,
        _own(
            "multiple-f, multiple-james: test every set of groups, not only runs of ordered means."
        ),
    ]
    pool_df: Annotated[
        bool | None,
        _own(
            "tamhane, ury-wiggins: pool the degrees of freedom of pairs that are nearly balanced."
        ),
    ]


class AnomKeywords(TypedDict, total=False):
    method: Annotated[
        AnomName | None,
        Setting("The kind of analysis of means.", metavar="METHOD", default="anom"),
    ]
    alpha: Annotated[
        float | None,
        Setting(
            "The accepted chance that any group falls outside its lines by luck.",
            metavar="A",
            default=DEFAULT_ALPHA,
        ),
    ]
    draws: _Draws
    seed: _Seed
