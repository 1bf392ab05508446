"""Overall tests of whether the groups of a finished data set differ."""

from functools import partial

from stagesvc.common.number_formatting import exact, percent
from stagesvc.common.number_formatting import p_value as shown_p_value
from stagesvc.common.progress import Progress, silent
from stagesvc.companions import cautions
from stagesvc.companions.laws.tails import bounded
from stagesvc.companions.methods import Family, Method
from stagesvc.companions.options import AnalyzeKeywords, TestName
from stagesvc.companions.results import TestResult
from stagesvc.companions.samples import Data
from stagesvc.companions.tests import normal_theory, pairings, randomization, ranks, robust
from stagesvc.companions.tests.outcome import Outcome

_VARIANCES = cautions.unequal_variances("`test='james'`", "`test='brown-forsythe'`")
_OUTLIERS = cautions.outliers("`test='huber'`")
_SKEWNESS = cautions.skewness("The describe command suggests the test of means that suffers least.")
_MEANS = (_OUTLIERS, _SKEWNESS, cautions.constant_groups)
_SMALL_FOR_RANKS = cautions.small_groups("the p-value is only a rough approximation")
_RANKS = (_VARIANCES, _SMALL_FOR_RANKS)
_FOR_SMALL_GROUPS = (
    "compare with `method='tamhane'` or, if the variances are alike, `test='permutation-welch'`"
)

TESTS: dict[TestName, Method[Outcome]] = {
    "anova": Method("the classical F test", normal_theory.anova, (_VARIANCES, *_MEANS)),
    "welch": Method(
        "Welch's test",
        normal_theory.welch,
        (*_MEANS, cautions.rough_variances(cautions.WELCH_LIMIT, "`test='james'`")),
    ),
    "brown-forsythe": Method(
        "the Brown–Forsythe test",
        normal_theory.brown_forsythe,
        (cautions.brown_forsythe_variances, *_MEANS),
    ),
    "james": Method(
        "James's second-order test",
        normal_theory.james,
        (*_MEANS, cautions.rough_variances(cautions.JAMES_LIMIT, _FOR_SMALL_GROUPS)),
    ),
    "james-1": Method(
        "James's first-order test",
        partial(normal_theory.james, order=1),
        (
            *_MEANS,
            cautions.rough_variances(cautions.WELCH_LIMIT, "`test='james'`", exempt_groups=0),
        ),
    ),
    "kruskal-wallis": Method(
        "the Kruskal–Wallis test", ranks.kruskal_wallis, _RANKS, ("approximation",)
    ),
    "van-der-waerden": Method("van der Waerden's test", ranks.van_der_waerden, _RANKS),
    "mood-brown": Method("the Mood–Brown median test", ranks.mood_brown, _RANKS),
    "sen": Method("Sen's median test", ranks.sen, (_SMALL_FOR_RANKS,), ("dispersion",)),
    "adaptive": Method("the adaptive rank test", ranks.adaptive, _RANKS, ("selection",)),
    "trimmed": Method("the F test of trimmed means", robust.trimmed, (_VARIANCES,), ("trim",)),
    "winsorized": Method(
        "the F test of Winsorized means",
        partial(robust.trimmed, winsorize=True),
        (_VARIANCES,),
        ("trim",),
    ),
    "huber": Method("Huber's robust F test", robust.huber, (_VARIANCES, cautions.small_for_huber)),
    "manly": Method(
        "Manly's randomization test",
        randomization.manly,
        (cautions.manly_model, *_MEANS),
        ("variant", "scales"),
    ),
    "all-pairings-t": Method("the all-pairings t test", pairings.all_pairings_t, _MEANS),
    "scramble-relabel": Method(
        "the scramble-relabel test", pairings.scramble_relabel, (_OUTLIERS,), ("balance",)
    ),
    "permutation-welch": Method(
        "Welch's statistic under permutation",
        randomization.permutation_welch,
        (cautions.small_for_permutation, _OUTLIERS),
    ),
}
_FAMILY = Family(methods=TESTS, keywords=AnalyzeKeywords, key="test")


def analyze(data: Data, keywords: AnalyzeKeywords, progress: Progress = silent) -> TestResult:
    """Test whether the groups' means, or locations, are all equal.

    >>> analyze({"a": [1, 2, 3, 4], "b": [5, 7, 9, 11]}, {"test": "welch"}).different
    True
    """
    run = _FAMILY.apply(data, keywords, progress)
    settings, outcome = run.settings, run.outcome
    unsafe = run.unsafe + outcome.warnings
    significance = outcome.significance
    p_value, is_bound = bounded(significance.p_value)
    conclusion = _conclusion(run.title, outcome.quantity, p_value, settings.alpha)
    return TestResult(
        test=run.name,
        title=run.title,
        conclusion=cautions.qualified(conclusion, unsafe),
        different=p_value <= settings.alpha,
        alpha=settings.alpha,
        statistic=significance.statistic,
        df=tuple(map(float, significance.df)),
        p_value=p_value,
        p_value_is_bound=is_bound,
        critical_value=significance.critical_value,
        quantity=outcome.quantity,
        groups=run.groups.estimates(outcome.estimates),
        details=outcome.details,
        exact=significance.sampling.exact,
        seed=significance.sampling.seed,
        draws=significance.sampling.draws,
        p_value_se=significance.sampling.p_value_se,
        warnings=(*run.missing, *unsafe, *significance.sampling.warnings),
    )


def _conclusion(title: str, quantity: str, p_value: float, alpha: float) -> str:
    subject = "means" if quantity == "mean" else "typical values"
    evidence = f"{_p_text(p_value, alpha)} by {title}"
    if p_value <= alpha:
        return (
            f"The groups' {subject} differ ({evidence}); if they were all equal, the test would "
            f"wrongly say so about {percent(alpha)} of the time."
        )
    return (
        f"No difference between the groups' {subject} was found at the "
        f"{percent(alpha)} level ({evidence}), which is no proof that they are equal."
    )


def _p_text(p_value: float, alpha: float) -> str:
    text = shown_p_value(*bounded(p_value))
    if text.startswith("<"):
        return f"p {text}"
    # Rounding must not seem to carry it to the other side of alpha.
    return f"p = {text if (float(text) <= alpha) == (p_value <= alpha) else exact(p_value)}"
