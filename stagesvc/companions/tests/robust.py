"""F tests that resist outliers, for groups of equal variances: trimmed, Winsorized and Huber's."""

from dataclasses import replace

import numpy as np

from stagesvc.companions.diagnostics import Diagnosis
from stagesvc.companions.groups import Fit, Groups, mad_scale
from stagesvc.companions.methods import Settings
from stagesvc.companions.tests.normal_theory import pooled_f
from stagesvc.companions.tests.outcome import Outcome
from stagesvc.errors import InputError
from stagesvc.numerics.array_roots import find_zeros
from stagesvc.numerics.arrays import Floats, Indices
from stagesvc.numerics.roots import find_root

HUBER_BEND = 1.345
_SMALLEST_SCALE_SHARE = 1e-6


def trimmed(groups: Groups, settings: Settings, *, winsorize: bool = False) -> Outcome:
    cuts = np.floor(settings.trim * groups.sizes + 1e-9).astype(np.intp)  # 0.29 × 100 is 29
    kept = groups.sizes - 2 * cuts
    if (few := kept < 2).any():
        raise InputError(
            f"Fewer than two values are left in {groups.named(few)} after trimming. "
            "Lower `trim`, add values, or use `test='kruskal-wallis'`.",
            field="trim",
        )
    lowest = groups.residuals[groups.starts + cuts]
    highest = groups.residuals[groups.starts + cuts + kept - 1]
    pulled_in = np.clip(groups.residuals, groups.each_value(lowest), groups.each_value(highest))
    offsets, squares = groups.moments(pulled_in)
    if not squares.any():
        raise InputError(
            "No group's values vary once the ends are cut off. "
            "Lower `trim`, or use `test='kruskal-wallis'`.",
            field="trim",
        )
    if not winsorize:
        offsets = (groups.sums(pulled_in) - cuts * (lowest + highest)) / kept
    quantity = "Winsorized mean" if winsorize else "trimmed mean"
    fit = Fit(offsets, float(squares.sum()) / (int(kept.sum()) - groups.k), quantity)
    outcome = pooled_f(groups, fit, kept, settings.alpha)
    return replace(
        outcome,
        details={**outcome.details, "trim": settings.trim},
        warnings=_suspects_left(groups, cuts),
    )


def huber(groups: Groups, settings: Settings) -> Outcome:
    scale = huber_scale(groups)
    outcome = pooled_f(groups, huber_fit(groups, scale), groups.sizes, settings.alpha)
    return replace(outcome, details={**outcome.details, "scale": scale})


def huber_scale(groups: Groups) -> float:
    """The σ that equals the MAD scale of the residuals from the locations that it gives.

    It is solved for, because alternating between σ and the locations can cycle for ever.
    """
    start = mad_scale(groups.about_medians)
    if start == 0:
        raise InputError(
            "Most values equal their group's median, so Huber's method has no measure of scatter. "
            "Record more digits, or use a method that is not Huber's.",
            field="data",
        )

    def excess(scale: float) -> float:
        shifts = _huber_shifts(groups, scale)
        return mad_scale(groups.about_medians - groups.each_value(shifts)) - scale

    rising = excess(start) > 0
    factor = 1.5 if rising else 1 / 1.5
    near = start
    while (excess(near * factor) > 0) == rising:
        near *= factor
        if not _SMALLEST_SCALE_SHARE < near / start < 1 / _SMALLEST_SCALE_SHARE:
            raise InputError(
                "Huber's measure of scatter does not settle on these data. Use another method.",
                field="data",
            )
    return find_root(excess, *sorted((near, near * factor)), rtol=1e-13)


def huber_fit(groups: Groups, scale: float | None = None) -> Fit:
    scale = scale or huber_scale(groups)
    shifts = _huber_shifts(groups, scale)
    distances = np.abs(groups.about_medians - groups.each_value(shifts))
    bend = HUBER_BEND * scale
    inside = np.mean(distances <= bend * (1 + 1e-9))
    correction = 1 + groups.k * (1 - inside) / (groups.total * inside)
    variance = (np.minimum(distances, bend) ** 2).sum() / groups.df * (correction / inside) ** 2
    return Fit(groups.median_offsets + shifts, float(variance), "Huber location")


def _huber_shifts(groups: Groups, scale: float) -> Floats:
    """Each group's location, counted from its median, which is never more than a bend away."""
    bend = HUBER_BEND * scale

    def pull(shifts: Floats) -> Floats:
        return groups.sums(np.clip(groups.about_medians - groups.each_value(shifts), -bend, bend))

    # Where the two middle values are far apart, a whole interval solves it: take its middle.
    reach = np.where(-groups.median_offsets >= bend, 0.0, bend)
    return find_zeros(pull, -reach, reach, rtol=0, atol=1e-14 * scale)


def _suspects_left(groups: Groups, cuts: Indices) -> tuple[str, ...]:
    left = np.array(
        [
            any(cut <= suspect.index < size - cut for suspect in suspects)
            for suspects, cut, size in zip(
                Diagnosis(groups).suspects, cuts, groups.sizes, strict=True
            )
        ]
    )
    if not left.any():
        return ()
    return (
        f"There are more outliers at one end of {groups.named(left)} than `trim` reaches, so the "
        "error rate may be far from the stated one. Raise `trim`, or use `test='huber'`.",
    )
