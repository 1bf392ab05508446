"""The papers' worked examples, and every method with each of its settings."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from stagesvc.companions.anom import analysis
from stagesvc.companions.comparisons import compare
from stagesvc.companions.tests import analyze

FOLDER = Path(__file__).parents[2] / "examples"
EXPECTED = json.loads((Path(__file__).parents[1] / "data" / "companions.json").read_bytes())
TWO_GROUP_TESTS = ("all-pairings-t", "scramble-relabel")

EVERY_METHOD = {
    **{name: (analyze.analyze, {"test": name}) for name in analyze.TESTS},
    **{name: (compare.compare, {"method": name}) for name in compare.METHODS},
    **{name: (analysis.anom, {"method": name}) for name in analysis.METHODS},
    "wallace": (analyze.analyze, {"test": "kruskal-wallis", "approximation": "beta"}),
    "sen-deviation": (analyze.analyze, {"test": "sen", "dispersion": "mean-deviation"}),
    "adaptive-centered": (analyze.analyze, {"test": "adaptive", "selection": "centered"}),
    "manly-1": (analyze.analyze, {"test": "manly", "variant": 1}),
    "manly-2": (analyze.analyze, {"test": "manly", "variant": 2}),
    "tamhane-pooled": (compare.compare, {"method": "tamhane", "pool_df": True}),
    "huber-range": (compare.compare, {"method": "multiple-range", "huber": True}),
    "huber-f": (compare.compare, {"method": "multiple-f", "huber": True}),
    "james-subsets": (compare.compare, {"method": "multiple-james", "all_subsets": True}),
}


def run(method, data, **keywords):
    """A two-group test gets the two groups that come first by name."""
    function, own = EVERY_METHOD[method]
    if method in TWO_GROUP_TESTS:
        data = {name: values for name, values in data.items() if name in sorted(data)[:2]}
    quick = {} if function is compare.compare else {"draws": 999, "seed": 1}
    return function(data, {**quick, **own, **keywords})


def load(name):
    data = {}
    with (FOLDER / name).open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            data.setdefault(row["group"], []).append(float(row["value"]))
    return data


def files_with(key):
    return [name for name, entry in EXPECTED.items() if name.endswith(".csv") and key in entry]


def normal_groups(sizes, sds=1, means=0, seed=0):
    rng = np.random.default_rng(seed)
    shapes = zip(*np.broadcast_arrays(means, sds, sizes), strict=True)
    return {f"g{index:03}": rng.normal(*shape) for index, shape in enumerate(shapes)}


def close(expected, rel=1e-9):
    """Relative only: pytest's default absolute tolerance would pass any tiny p-value."""
    return pytest.approx(expected, rel=rel, abs=0)
