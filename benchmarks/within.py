"""A limit on pairs: the time that a plan takes, and the measurements that a study takes."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import stagesvc
from benchmarks.measuring import Figure, race
from stagesvc.common.limits import MAX_N0
from stagesvc.stats.spread import planning
from stagesvc.stats.within import constants

_STUDIES = 400_000
_POTVIN_B = 89.9  # Power2Stage's mean total for this design, with a first stage of 24


def _plan(**design: Any) -> None:
    planning.clear_caches()
    constants.clear_caches()
    stagesvc.plan(n0=15, power=0.85, **design)


def within_plan() -> Iterator[Figure]:
    for groups, words, design in (
        (2, "one look", {}),
        (2, "3 looks", {"looks": 3}),
        (4, "all pairs", {}),
        (4, "a control, 3 looks", {"control": "1", "looks": 3}),
        (500, "all pairs", {}),
        (500, "a control, 10 looks", {"control": "1", "looks": 10}),
    ):
        yield Figure(
            f"A `--within` plan, {groups} groups, {words}, no cache",
            "the F̃ plan of the same size",
            *race(
                partial(_plan, groups=groups, within=2, **design),
                partial(_plan, groups=groups, delta=0.5, delta_star=1),
            ),
            target=1,
        )


def within_measurements() -> Iterator[Figure]:
    three = {"groups": 3, "within": 2}
    # The largest first stage knows the variances, to within 0.03% of the size.
    known = 3 * 4**2 / stagesvc.plan(**three, n0=MAX_N0).z
    study = stagesvc.simulate(**three, n0=20, looks=3, means=0, sd=4, runs=_STUDIES)
    yield Figure(
        "3 equal groups with SD 4, within 2, n₀ = 20, 3 looks",
        "a fixed design that knows the variances",
        study.total,
        known,
        target=0.85,
        counts=True,
    )
    lots = {"groups": 2, "within_ratio": 1.25, "assume": 0.95, "power": 0.8, "n0": 12}
    study = stagesvc.simulate(**lots, looks=2, means=[0.95, 1], cv=0.3, runs=_STUDIES)
    power = study.verdicts.equivalent.rate
    yield Figure(
        "2 groups with CV 30% and ratio 0.95, within 80 to 125%, 2 looks, power of 0.8 or more",
        "Potvin's method B, whose power is 0.794",
        study.total if power >= 0.8 else math.inf,
        _POTVIN_B,
        target=1,
        note=f"; power {power:.3f}",
        counts=True,
    )
