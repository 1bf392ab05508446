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
