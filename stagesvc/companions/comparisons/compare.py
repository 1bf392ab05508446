"""Which pairs of groups differ, with the chance of any false difference held to alpha."""

from collections.abc import Sequence

from stagesvc.common.names import listing, quoted
from stagesvc.common.number_formatting import percent
from stagesvc.common.progress import Progress, silent
from stagesvc.companions import cautions
from stagesvc.companions.comparisons import pairwise, stepdown
from stagesvc.companions.comparisons.pairwise import PairOutcome
from stagesvc.companions.groups import Groups
from stagesvc.companions.laws.tails import bounded
from stagesvc.companions.methods import Family, Method
from stagesvc.companions.options import CompareKeywords, ComparisonName
from stagesvc.companions.results import ComparedPair, Comparison
from stagesvc.companions.samples import Data

_MOST_NAMED = 4
_VARIANCES = cautions.unequal_variances("`method='games-howell'`")
_MEANS = (
    cautions.outliers("`method='huber-kramer'`"),
    cautions.skewness("If the variances are alike, use anom with `method='panom-asymmetric'`."),
    cautions.constant_groups,
)
_POOLED = (_VARIANCES, *_MEANS)
_WELCH = (*_MEANS, cautions.small_groups("a false difference may be found more often than stated"))
_JAMES = (*_MEANS, cautions.rough_variances(cautions.JAMES_LIMIT, "`method='tamhane'`"))
_HUBER = (_VARIANCES, cautions.small_for_huber)

METHODS: dict[ComparisonName, Method[PairOutcome]] = {
    "games-howell": Method(
        "the Games–Howell method", pairwise.games_howell, (*_WELCH, cautions.many_small_pairs)
    ),
    "tamhane": Method("Tamhane's method", pairwise.tamhane, _WELCH, ("pool_df",)),
    "ury-wiggins": Method("the Ury–Wiggins method", pairwise.ury_wiggins, _WELCH, ("pool_df",)),
    "tukey-kramer": Method("the Tukey–Kramer method", pairwise.tukey_kramer, _POOLED),
    "hayter": Method("Hayter's method", pairwise.hayter, _POOLED),
    "hayter-james": Method("Hayter's method after James's test", pairwise.hayter_james, _JAMES),
    "huber-kramer": Method("the Huber–Kramer method", pairwise.huber_kramer, _HUBER),
    "huber-sidak": Method("the Huber–Šidák method", pairwise.huber_sidak, _HUBER),
    "multiple-range": Method(
        "the multiple range test", stepdown.multiple_range, _POOLED, ("huber",), _HUBER
    ),
    "multiple-f": Method(
        "the multiple F test", stepdown.multiple_f, _POOLED, ("huber", "all_subsets"), _HUBER
    ),
    "multiple-james": Method(
        "the multiple James test", stepdown.multiple_james, _JAMES, ("all_subsets",)
    ),
}
_FAMILY = Family(methods=METHODS, keywords=CompareKeywords, key="method")


def compare(data: Data, keywords: CompareKeywords, progress: Progress = silent) -> Comparison:
    """Compare every pair of groups.

    >>> compare({"a": [1, 2, 3, 4], "b": [5, 7, 9, 11]}, {}).pairs[0].difference
    -5.5
    """
    run = _FAMILY.apply(data, keywords, progress)
    settings, groups, outcome = run.settings, run.groups, run.outcome
    unsafe = run.unsafe + outcome.warnings
    pairs = _pairs(groups, outcome, settings.alpha)
    different = [(pair.a, pair.b) for pair in pairs if pair.different]
    conclusion = _conclusion(run.title, different, len(pairs), settings.alpha)
    return Comparison(
        method=run.name,
        title=run.title,
        conclusion=cautions.qualified(conclusion, unsafe),
        alpha=settings.alpha,
        quantity=outcome.quantity,
        groups=groups.estimates(groups.anchors + outcome.offsets),
        pairs=pairs,
        sets=None
        if outcome.sets is None
        else tuple(tuple(groups.names[index] for index in members) for members in outcome.sets),
        warnings=(*run.missing, *unsafe),
    )


def _pairs(groups: Groups, outcome: PairOutcome, alpha: float) -> tuple[ComparedPair, ...]:
    first, second = pairwise.all_pairs(groups)
    differences = groups.gaps(outcome.offsets, first, second).tolist()
    widths = [None] * len(first) if outcome.half_widths is None else outcome.half_widths.tolist()
    p_values = map(bounded, outcome.p_values.tolist())
    return tuple(
        ComparedPair(
            a=groups.names[a],
            b=groups.names[b],
            difference=difference,
            interval=None if width is None else (difference - width, difference + width),
            p_value=p_value,
            p_value_is_bound=is_bound,
            different=p_value <= alpha,
        )
        for a, b, difference, width, (p_value, is_bound) in zip(
            first, second, differences, widths, p_values, strict=True
        )
    )


def _conclusion(title: str, different: Sequence[tuple[str, str]], pairs: int, alpha: float) -> str:
    if not different:
        return (
            f"No two groups were found to differ at the {percent(alpha)} level by {title}, "
            "which is no proof that they are equal."
        )
    if pairs == 1:
        finding = "the two groups differ"
    else:
        finding = f"{len(different):,} of the {pairs:,} pairs differ{'s' * (len(different) == 1)}"
        if len(different) <= _MOST_NAMED:
            finding += f" ({listing([f'{quoted(a)} from {quoted(b)}' for a, b in different])})"
    return (
        f"By {title}, {finding}; the chance of any false difference is held to about "
        f"{percent(alpha)}."
    )
