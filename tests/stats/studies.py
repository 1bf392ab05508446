"""The solvent study and other designs that the tests of planning and deciding share."""

import csv
from importlib import resources

from stagesvc.stats.spread.design import check_design
from stagesvc.stats.spread.planning import make_plan

SOLVENTS = {"groups": 4, "n0": 15, "delta": 0.5, "delta_star": 1, "power": 0.85}


def plan_for(**keywords):
    return make_plan(check_design(keywords))


def solvent_plan(**changes):
    return plan_for(**{**SOLVENTS, **changes})


def factors(*shape):
    return {"abcdefgh"[axis]: list(range(levels)) for axis, levels in enumerate(shape)}


def solvent_samples(sizes=(None,) * 4):
    groups = {}
    for stage in ("one", "two"):
        file = resources.files("stagesvc.data") / f"solvents-stage-{stage}.csv"
        for row in csv.DictReader(file.read_text("utf-8").splitlines()):
            groups.setdefault(row["group"], []).append(float(row["value"]))
    return [values[:size] for values, size in zip(groups.values(), sizes, strict=True)]


# Made-up readings on which the F̃ test alone misleads, each with its design.
QUIET = {
    "A": [99.1, 99.2, 99.1, 99.0, 99.1, 99.2, 99.1, 99.1, 99.0, 99.1, 99.3],
    "B": [99.1, 99.0, 99.1, 99.2, 99.1, 99.1, 99.0, 99.1, 99.2, 99.1, 98.9],
}
QUIET_DESIGN = {"groups": [*QUIET], "n0": 10, "delta": 1, "delta_star": 3}
PRECISE = {
    "A": [100.02, 99.95, 100.08, 99.97, 100.05, 99.93, 99.90],
    "B": [100.41, 100.35, 100.47, 100.38, 100.44, 100.33, 100.42],
    "C": [101.12, 101.05, 101.18, 101.09, 101.15, 101.03, 101.25],
}
PRECISE_DESIGN = {"groups": [*PRECISE], "n0": 6, "delta": 0.4, "delta_star": 0.816}
NO_INFORMATION = {"A": [93, 136, 88, 50, 104], "B": [100, 111, 84, 83, 93]}
NO_INFORMATION_DESIGN = {"groups": [*NO_INFORMATION], "delta": 0, "delta_star": 0.1}
WIDE_PAIR = {
    name: [mean + error for error in (-2, 2, -1, 1, 0, 1.5, -1.5, 0.5, -0.5, 0, 0)]
    for name, mean in {"A": 50, "B": 51.4, "C": 51.5, "D": 52.9}.items()
}
WIDE_PAIR_DESIGN = {"groups": [*WIDE_PAIR], "delta": 1, "delta_star": 2}
