"""The paper's solvent study."""

import csv
from importlib.resources import files

STAGE_ONE = files("stagesvc.data") / "solvents-stage-one.csv"
STAGE_TWO = files("stagesvc.data") / "solvents-stage-two.csv"
GROUPS = ["Solvent 1", "Solvent 2", "Solvent 3", "Solvent 4"]
DESIGN = {"groups": GROUPS, "n0": 15, "delta": 0.5, "delta_star": 1, "power": 0.85}


def rows(path):
    records = csv.DictReader(path.read_text().splitlines())
    return [(record["group"], float(record["value"])) for record in records]


def first(sizes):
    """The first so many observations of each group, across both stages."""
    both = rows(STAGE_ONE) + rows(STAGE_TWO)
    return [
        row
        for group, size in zip(GROUPS, sizes, strict=True)
        for row in [row for row in both if row[0] == group][:size]
    ]
