"""What a reader of a decision should know about how it was reached."""

import statistics
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stagesvc.common.names import listing, named_groups, quoted
from stagesvc.common.number_formatting import exact
from stagesvc.numerics.decimal_step import common_step
from stagesvc.stats.diagnostics.assumptions import Series, check_assumptions
from stagesvc.stats.diagnostics.outliers import Suspect, find_suspects
from stagesvc.stats.question import Samples
from stagesvc.stats.within.comparisons import Comparisons, rounding_noise
from stagesvc.stats.within.criterion import Criterion
from stagesvc.stats.within.results import WithinGroup, WithinPlan
from stagesvc.stats.within.wording import power_left

_STEPS_OF_BLUR = 2.5
_VALUES_FOR_A_STEP = 200


def on_cutting_short(plan: WithinPlan, n0: int, power: float) -> Iterator[str]:
    yield (
        f"The study was cut short, which left {power_left(power, plan.power)}. Its chance of a "
        "wrong verdict holds only if the reason for stopping had nothing to do with how the values "
        "looked."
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
    """On the scale analysed; if paired, of each group's differences from one reference group."""
    by_name = dict(zip(names, recorded, strict=True))
    if not criterion.paired:
        series = _Derived(criterion, by_name, None) if criterion.on_log_scale else None
        return check_assumptions(names, analysed, n0, series)
    reference = criterion.control or names[0]
    table = np.array(analysed)
    differences = table - table[names.index(reference)]
    others = [row for row, name in enumerate(names) if name != reference]
    differences[np.ptp(differences, axis=1) <= rounding_noise(criterion, table).max()] = 0
    series = _Derived(criterion, by_name, reference)
    return check_assumptions([names[row] for row in others], list(differences[others]), n0, series)


class _Derived(Series):
    """Logarithms, or differences from a reference group, spoken of by the recorded values."""

    are_recorded = False

    def __init__(
        self, criterion: Criterion, recorded: Mapping[str, Sequence[float]], reference: str | None
    ) -> None:
        self._criterion, self._recorded, self._reference = criterion, recorded, reference
        self.are_independent = reference is None

    def named(self, names: list[str]) -> str:
        logarithms = "the logarithms of " * self._criterion.on_log_scale
        if self._reference is None:
            return logarithms + named_groups(names)
        reference = quoted(self._reference)
        return f"the differences between {logarithms}{named_groups(names)} and {reference}"

    def suspects(self, name: str, values: list[float], false_alarms: float) -> list[Suspect]:
        if not (found := find_suspects(values, false_alarms=false_alarms)):
            return []
        # These values have lost the instrument's step, so a tick of it could pass for an outlier.
        blur = max(self._step(each) for each in (name, self._reference or name))
        middle = statistics.median(values)
        slips = {} if self._reference else {e.index: e for e in find_suspects(self._recorded[name])}
        return [
            slips.get(each.index)
            or Suspect(
                index=each.index, value=self._recorded[name][each.index], kind="outlier", meant=None
            )
            for each in found
            if abs(each.value - middle) > _STEPS_OF_BLUR * blur
        ]

    def describe(self, suspect: Suspect, name: str) -> str:
        if self._reference is None:
            return super().describe(suspect, name)
        other = self._recorded[self._reference][suspect.index]
        return (
            f"One sample gave {exact(suspect.value)} in group {quoted(name)} and {exact(other)} in "
            f"{quoted(self._reference)}, which is far out of step with the other samples. Check "
            "both values against the original record."
        )

    def _step(self, name: str) -> float:
        values = self._recorded[name]
        digits = [*values[:_VALUES_FOR_A_STEP], min(values), max(values)]
        step = common_step(digits) if min(values) < max(values) else 0.0
        return step / statistics.median(values) if self._criterion.on_log_scale else step
