"""What is guessed of each group before a study, or learnt from a pilot."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stagesvc.common import checks, limits
from stagesvc.common.names import counted, listing, quoted
from stagesvc.common.settings import mention
from stagesvc.common.typed_settings import FORM_SEPARATORS
from stagesvc.errors import InputError, LimitError
from stagesvc.numerics.arrays import Floats
from stagesvc.stats.forecasts import ExpectedGroup
from stagesvc.stats.layout import Layout
from stagesvc.stats.question import AnyPlan, Request
from stagesvc.stats.sizes import first_stage_variance

_RELIABLE_PILOT = 10
_LARGEST_USUAL_CV = 1.5


@dataclass(frozen=True, kw_only=True)
class Guess:
    """The groups' scatter, on the scale analysed."""

    sds: Floats
    setting: str = "sd"
    """The one that gave it."""
    pilot_sizes: Floats | None = None
    mixing: Floats | None = None
    """From a paired pilot: the matrix that turns standard errors into ones related as its are."""
    warnings: tuple[str, ...] = ()

    @property
    def sources(self) -> int:
        """How many standard errors make one for every group."""
        return len(self.sds if self.mixing is None else self.mixing)

    def errors_from(self, standard: Floats) -> Floats:
        return standard * self.sds if self.mixing is None else standard @ self.mixing

    def doubt(self, costs: Floats, runs: int) -> Floats:
        """A column of factors by which the true variances may exceed the pilot's.

        A total cost follows Σ cost·S², whose degrees of freedom are Satterthwaite's. A factor for
        each group would add up all their upper tails, and overstate the total severalfold.
        """
        if self.pilot_sizes is None:
            return np.ones((runs, 1))
        df = self.pilot_sizes.min() - 1
        if self.mixing is None:
            shares = costs / costs.max() * (self.sds / self.sds.max()) ** 2
            df = 1 / np.sum((shares / shares.sum()) ** 2 / (self.pilot_sizes - 1))
        return np.asarray(df / np.random.default_rng(1946).chisquare(df, (runs, 1)))

    def groups(self, plan: AnyPlan, sizes: Floats) -> tuple[ExpectedGroup, ...]:
        return tuple(
            ExpectedGroup(name=name, sd=sd, size=size, cv=_cv(sd) if plan.on_log_scale else None)
            for name, sd, size in zip(
                plan.layout.cells, self.sds.tolist(), sizes.tolist(), strict=True
            )
        )


def check_guess(plan: AnyPlan, request: Request) -> Guess | None:
    given = [key for key in ("sd", "cv", "pilot") if request.get(key) is not None]
    if len(given) > 1:
        raise InputError(
            f"Give {mention(given[0])} or {mention(given[1])}, not both.", field=given[1]
        )
    if given == ["pilot"]:
        return _from_pilot(plan, request["pilot"])
    if given == ["cv"]:
        return _from_cvs(plan, request["cv"])
    if not given:
        return None
    of_logs = (
        "In a study of ratios, `sd` is that of the values' natural logarithms, not of the values. "
        "If you know the standard deviation as a share of the mean, give that as `cv`.",
    )
    sds = positive_per_group(request["sd"], "sd", plan.layout)
    return Guess(sds=sds, warnings=of_logs * plan.on_log_scale)


def _from_cvs(plan: AnyPlan, given: object) -> Guess:
    if not plan.on_log_scale:
        raise InputError(
            "`cv` goes with `within_ratio`. This study is in the data's units, so give `sd`.",
            field="cv",
        )
    if isinstance(given, str):
        given = FORM_SEPARATORS.split(given.strip()) if " " in given.strip() else given.split(",")
    members = [given] if isinstance(given, numbers.Number) else checks.items(given, "cv")
    cvs = positive_per_group([checks.share(each, "cv") for each in members], "cv", plan.layout)
    largest = float(cvs.max())
    doubt = (
        f"A `cv` of {largest:g} is {100 * largest:g}%. For {largest:g}%, give {largest / 100:g}."
    )
    warnings = (doubt,) * (largest > _LARGEST_USUAL_CV)
    return Guess(sds=np.sqrt(np.log1p(cvs**2)), setting="cv", warnings=warnings)


def _cv(sd: float) -> float:
    return math.sqrt(math.expm1(min(sd * sd, 700)))


def _from_pilot(plan: AnyPlan, pilot: Mapping[str, object]) -> Guess:
    by_cell = {plan.layout.cell_index(name, "pilot"): values for name, values in pilot.items()}
    samples = [
        _pilot_values(plan, name, by_cell.get(cell, ()))
        for cell, name in enumerate(plan.layout.cells)
    ]
    sizes = np.array([len(values) for values in samples], float)
    mixing = _mixing(samples) if plan.paired else None
    if mixing is None:
        sds = np.sqrt([first_stage_variance(values) for values in samples])
    else:
        sds = np.linalg.norm(mixing, axis=0) * math.sqrt(len(samples) / (len(samples) - 1))
    if sds.max() < limits.MIN_MARGIN:
        raise InputError(
            "The pilot data show no scatter to go by. Record more digits, or guess with `sd`.",
            field="pilot",
        )
    rough = (
        f"The pilot has as few as {sizes.min():.0f} values in a group, so its standard deviations "
        "are rough, and the real sizes may be far from those expected.",
    )
    return Guess(
        sds=np.maximum(sds, limits.MIN_MARGIN),
        setting="pilot",
        pilot_sizes=sizes,
        mixing=mixing,
        warnings=rough * bool(sizes.min() < _RELIABLE_PILOT),
    )


def _pilot_values(plan: AnyPlan, name: str, given: object) -> list[float]:
    check = checks.positive if plan.on_log_scale else checks.number
    label = f"A pilot value of {quoted(name)}"
    values = [check(value, "pilot", label) for value in checks.items(given, "pilot")]
    if len(set(values)) < 2:
        raise InputError(
            f"The pilot data need at least two different values for group {quoted(name)}. "
            "Add some, or guess the standard deviations with `sd`.",
            field="pilot",
        )
    return list(map(math.log, values)) if plan.on_log_scale else values


def _mixing(samples: Sequence[Sequence[float]]) -> Floats:
    if len(set(map(len, samples))) > 1:
        raise InputError(
            "A paired pilot needs one value of each sample in every group, in step.", field="pilot"
        )
    table = np.transpose(samples)
    noise = 4 * np.spacing(np.abs(table).max())
    table = table - table.mean(axis=1, keepdims=True)
    table = (table - table.mean(axis=0)) * (np.ptp(table, axis=0).max() > noise)
    return np.asarray(np.linalg.qr(table / math.sqrt(len(table) - 1), mode="r"))


def per_group(given: object, field: str, layout: Layout) -> Floats:
    """From one number for all groups, or one a group."""
    members = [given] if isinstance(given, numbers.Number) else checks.items(given, field)
    if len(members) not in (1, layout.size):
        raise InputError(
            f"{mention(field)} has {counted(len(members), 'number')}. Give one for all groups, "
            f"or {layout.size} in this order: {listing(layout.cells)}.",
            field=field,
        )
    return np.resize([checks.number(member, field) for member in members], layout.size)


def positive_per_group(given: object, field: str, layout: Layout) -> Floats:
    values = per_group(given, field, layout)
    if checks.positive(float(values.min()), field) < limits.MIN_MARGIN:
        raise LimitError(
            f"{mention(field)} is below the limit of {limits.MIN_MARGIN:g}. Use smaller units.",
            field=field,
        )
    return values
