"""What a reader of a decision should know about how it was reached."""

from collections.abc import Iterator, Sequence

from stagesvc.names import listing, quoted
from stagesvc.number_formatting import percent
from stagesvc.stats.question import Samples
from stagesvc.stats.within.comparisons import Comparisons
from stagesvc.stats.within.criterion import Criterion
from stagesvc.stats.within.results import WithinGroup, WithinPlan


def on_cutting_short(plan: WithinPlan, n0: int, power: float) -> Iterator[str]:
    yield (
        f"The study was cut short, which left a power of at least {percent(power)} where "
        f"{percent(plan.power)} was planned. Its chance of a wrong verdict holds only if the "
        "reason for stopping had nothing to do with how the values looked."
    )
    if n0 < plan.n0:
        yield (
            f"The first stage was not complete, so the variances come from the first {n0:,} "
            f"{'samples' if plan.paired else 'values of every group'} instead of {plan.n0:,}."
        )


def on_no_scatter(
    criterion: Criterion, groups: Sequence[WithinGroup], found: Comparisons
) -> Iterator[str]:
    if constant := [quoted(group.name) for group in groups if group.variance == 0]:
        yield (
            f"The values that give the variance of {listing(constant)} are all equal. If the "
            "readings are too coarse to show their scatter, rounding may have moved the mean by "
            "more than the intervals allow for."
        )
    blind = found.h == 0
    if blind.any():
        pairs = zip(found.a[blind].tolist(), found.b[blind].tolist(), strict=True)
        named = listing(
            [f"{quoted(groups[a].name)} with {quoted(groups[b].name)}" for a, b in pairs]
        )
        cause = "the differences are all the same" if criterion.paired else "neither group varies"
        yield (
            f"There is no interval for {named}: {cause}, so nothing shows how precise the "
            "comparison is. Record more digits, or use a finer instrument."
        )


def on_assumptions(
    criterion: Criterion, names: Sequence[str], recorded: Samples, analysed: Samples, n0: int | None
) -> Sequence[str]:
    return ()
