"""Seeded plain files, long and wide, each with what it holds.

`python -m tests.files.plain_files 2000` prints how the reader fares on so many of each class.
"""

import itertools
import sys
from collections import Counter

import numpy as np

from stagesvc.errors import InputError
from tests.files.helpers import plain, read

READINGS = {
    "Likert scores": lambda rng, n: [
        str(score) for score in 1 + rng.binomial(4, rng.uniform(0.25, 0.75), n)
    ],
    "counts": lambda rng, n: list(map(str, rng.poisson(rng.choice([1, 3, 8, 40]), n))),
    "one decimal": lambda rng, n: [
        f"{round(value, 1):g}"
        for value in rng.normal(rng.normal(7.2, 0.3), rng.choice([0.05, 0.1, 0.5]), n)
    ],
    "large offsets": lambda rng, n: [
        f"{1e12 + value:.1f}" for value in rng.normal(rng.normal(0.4, 0.1), 0.1, n)
    ],
}
GROUPS = {
    "ordinary": ["Control", "Low", "High", "Drug A", "Drug B", "WT", "KO", "Site 1", "Site 2", "B"],
    "awkward": [
        *("Run", "Walk", "Max", "Min", "Day", "Night", "N", "Total", "Average", "Time", "Batch"),
        *("Treatment", "Sample", "No", "Order", "SD", "Note", "Range", "Lot", "None", "Level"),
    ],
}
HEADERS = {
    "ordinary": [("group", "value"), ("Treatment", "Yield"), ("site", "mass"), ("Diet", "Score")],
    "awkward": [
        *[("Operator", "Diameter"), ("Batch", "Weight"), ("Run", "Time"), ("ID", "N")],
        *[("Name", "Total"), ("Note", "Day"), ("Unit", "Count"), ("Value", "Level")],
    ],
}
CLASSES = list(itertools.product(["long", "wide"], READINGS, GROUPS))


def plain_file(rng, form, readings, names):
    """A file of 2 to 6 groups of 3 to 15 values, and those values."""
    groups = rng.choice(GROUPS[names], rng.integers(2, 7), replace=False).tolist()
    sizes = rng.integers(3, 16, len(groups) if rng.random() < 0.3 else 1)
    cells = {g: READINGS[readings](rng, n) for g, n in zip(groups, itertools.cycle(sizes))}
    if form == "wide":
        rows = [groups, *itertools.zip_longest(*cells.values(), fillvalue="")]
    else:
        blocks = [(at, group) for group in groups for at in range(len(cells[group]))]
        mixed = [blocks[at] for at in rng.permutation(len(blocks))]
        order = [blocks, sorted(blocks, key=lambda pair: pair[0]), mixed][rng.integers(3)]
        unread = {group: iter(texts) for group, texts in cells.items()}
        header = HEADERS[names][rng.integers(len(HEADERS[names]))]
        rows = [header, *((group, next(unread[group])) for _, group in order)]
    values = {group: list(map(float, texts)) for group, texts in cells.items()}
    return "".join(",".join(row) + "\n" for row in rows), values


def outcomes(kind, count):
    """Each file, with right, warned, refused or misread. Every other one meets an experiment."""
    rng = np.random.default_rng([17, CLASSES.index(kind)])
    for number in range(count):
        text, values = plain_file(rng, *kind)
        try:
            dataset = read(text, list(values) if number % 2 else None)
        except InputError:
            yield text, "refused"
        else:
            is_right = plain(dataset) == values
            yield text, ("warned" if dataset.reading.notes else "right") if is_right else "misread"


if __name__ == "__main__":
    for kind in CLASSES:
        found = Counter(outcome for _, outcome in outcomes(kind, int(sys.argv[1])))
        print(", ".join(kind), dict(found))
