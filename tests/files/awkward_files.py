"""Seeded tables with the things that people put around their data, each with what it holds.

`python -m tests.files.awkward_files 20000` prints how the reader fares on so many, by trait.
"""

import itertools
import random
import statistics
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass

from stagesvc.errors import InputError
from tests.files.helpers import plain, read

NAMES = [
    ["A", "B", "C", "D", "E"],
    ["Control", "Low", "Medium", "High", "Extreme"],
    ["Site 1", "Site 2", "Site 3", "Site 4", "Site 5"],
    ["WT", "KO", "Het", "Rescue", "Double"],
    ["Oak", "Pine", "Birch", "Elm", "Ash"],
    ["Control", "Treatment", "Sham", "Recovery", "Naive"],
    ["Alex", "Max", "Sam", "Jo", "Robin"],
    ["Ethanol", "Acetone", "Water", "Hexane", "Toluene"],
]
NUMBERS = [["1", "2", "3", "4", "5"], ["0", "10", "50", "100", "200"]]
READINGS = {
    "decimals": lambda rng, level: f"{rng.gauss(level, level / 10):.2f}",
    "one decimal": lambda rng, level: f"{round(rng.gauss(level, level / 20), 1):g}",
    "whole": lambda rng, level: str(round(rng.gauss(level * 10, level))),
    "scores": lambda rng, level: str(1 + sum(rng.random() < 0.55 for _ in range(4))),
}
ORDERS = {
    "counting": lambda rng, n: range(1, n + 1),
    "counting on": lambda rng, n: range(first := rng.choice([11, 25, 101, 2001]), first + n),
    "rising": lambda rng, n: itertools.accumulate(rng.choices([1, 1, 2, 3, 7], k=n)),
    "constant": lambda rng, n: [rng.choice([1, 1, 2, 7, 12, 4711])] * n,
    "shuffled": lambda rng, n: rng.sample(range(1, n + 1), n),
    "blocks": lambda rng, n: [1 + at // max(2, n // 3) for at in range(n)],
    "cycles": lambda rng, n: [1 + at % (2 + (n > 5)) for at in range(n)],
    "short": lambda rng, n: [*range(1, max(2, n // 2) + 1), *[""] * n][:n],
    "arbitrary": lambda rng, n: rng.sample(range(100, 999), n),
}
NUMBERED = ["Run", "Batch", "Lot", "Sample", "Replicate", "ID", "No.", "Day", "Order", "Trial"]
SIDES = {
    "index": ([""], lambda rng, at: at),
    "plots": (["Plot", "Tube"], lambda rng, at: at + 1),
    "ids": (["ID", "Sample", "Sample ID", "Subject", "", "Mouse"], lambda rng, at: f"S{at + 1}"),
    "dates": (["Date", "when", "Day"], lambda rng, at: f"2024-05-{1 + at // 3:02}"),
    "times": (["Time", "Time (h)"], lambda rng, at: at / 2),
    "notes": (["Notes", "Comment"], lambda rng, at: rng.choice(["", "", "", "ok", "redone"])),
    "operators": (["Operator"], lambda rng, at: rng.choice(["Kim", "Lee"])),
}
TITLES = [
    [["Yield trial"]],
    [["Yield trial"], []],
    [["Yield trial, spring"], ["Lab 3"], []],
    [["Operator", "Kim"], ["Temperature", "23"], []],
    [["Date", "2024-05-01"], ["Run", "7"], ["Gain", "1.5"], []],
    [["Exported by", "LabSoft"], []],
    [["# exported 2024-05-01"]],
    [["Temperature", "23"]],
    [[], []],
]
FIGURES = {
    "Mean": statistics.fmean,
    "Average": statistics.fmean,
    "Total": sum,
    "SD": statistics.stdev,
    "Median": statistics.median,
    "Max": max,
    "n": len,
}
FOOTERS = [["Mean"], ["Average"], ["Total"], ["Mean", "SD"], ["n", "Mean", "SD"], ["Max"]]
LONG_HEADERS = [
    *[("group", "value"), ("Treatment", "Yield"), ("site", "mass"), ("Condition", "Result")],
    *[("Diet", "Weight (g)"), ("strain", "value"), ("Group", "OD600"), ("Batch", "Purity")],
]


@dataclass
class Case:
    text: str
    values: dict[str, list[float]]
    factors: dict[str, list[str]] | None
    keywords: dict[str, list[str]]
    traits: list[str]


class Table:
    """Rows under a header, to which one oddity after another may be added."""

    def __init__(self, rng):
        self.rng, self.traits, self.keywords, self.labels_at = rng, [], {}, None
        reading, size = rng.choice(list(READINGS)), rng.choice([3, 4, 5, 6, 8, 10, 12])
        is_wide, self.is_ragged = rng.random() < 0.55, self.has("ragged", 0.2)
        names = rng.choice(NUMBERS if self.has("numbers as names", 0.08) else NAMES)
        self.factors = {"group": names[: rng.randint(2, 5)]}
        if self.has("two factors", 0.08):
            self.factors = {"temp": ["low", "high"], "dose": names[:2]}
        scale, self.cells = rng.choice([2, 7, 50]), {}
        for key in itertools.product(*self.factors.values()):
            level, count = scale * rng.uniform(0.8, 1.3), size + rng.randint(0, 3) * self.is_ragged
            self.cells[key] = [READINGS[reading](rng, level) for _ in range(count)]
        self.traits += [reading, "wide" if is_wide else "long"]
        self.header, self.rows = self.wide() if is_wide else self.long()
        self.measured = set(self.header if is_wide else self.header[-1:])
        for _ in range(rng.choice([0, 1, 1, 1, 2, 2 + (not is_wide)])):
            self.add_side()
        if self.has("summary rows", 0.25):
            self.rows += [[]] * rng.randint(0, 1) + (self.feet() if is_wide else self.long_feet())

    def has(self, trait, chance):
        found = self.rng.random() < chance
        self.traits += [trait] * found
        return found

    def wide(self):
        header = list(map("/".join, self.cells))
        rows = list(map(list, itertools.zip_longest(*self.cells.values(), fillvalue="")))
        if self.has("summary column", 0.08):
            header.append(name := self.rng.choice(["Mean", "Total", "Average", "Median"]))
            rows = [[*row, self.figure(name, row)] for row in rows]
        return header, rows

    def long(self):
        group, value = self.rng.choice(LONG_HEADERS)
        if len(self.factors) > 1:
            self.keywords = {"factor_columns": list(self.factors)}
        places = [(at, key) for key, cells in self.cells.items() for at in range(len(cells))]
        if self.rng.random() < 0.4:
            places.sort(key=lambda place: place[0])
        rows = [[*key, self.cells[key][at]] for at, key in places]
        return [*(self.factors if self.keywords else [group]), value], rows

    def add_side(self):
        rng, size = self.rng, len(self.rows)
        if rng.random() < 0.6:
            kind, name = rng.choice(list(ORDERS)), rng.choice(NUMBERED)
            cells = ORDERS[kind](rng, size)
        else:
            names, cell = SIDES[kind := rng.choice(list(SIDES))]
            name, cells = rng.choice(names), [cell(rng, at) for at in range(size)]
        if name in self.header or "" in self.header:
            return
        is_last = name and rng.random() < (0.9 if kind == "notes" else 0.15)
        at = len(self.header) if is_last else int(name != "" and self.has("between groups", 0.05))
        self.traits.append(f"side: {kind}")
        self.labels_at = 0 if at == 0 else self.labels_at
        for row, cell in zip([self.header, *self.rows], [name, *cells], strict=True):
            row.insert(at, str(cell))

    def figure(self, name, cells):
        value = FIGURES[name]([float(cell) for cell in cells if cell])
        return f"{round(value, self.rng.choice([2, 3, 6])):.10g}"

    def feet(self):
        columns = {"/".join(key): cells for key, cells in self.cells.items()}
        is_labelled = self.labels_at is not None and self.rng.random() < 0.8
        self.traits.append("labelled summary" if is_labelled else "unlabelled summary")
        rows = []
        for name in self.rng.choice(FOOTERS if is_labelled else FOOTERS[:4]):
            row = [self.figure(name, columns[c]) if c in columns else "" for c in self.header]
            rows.append([name, *row[1:]] if is_labelled else row)
        return rows

    def long_feet(self):
        self.traits.append("labelled summary")
        name, style = self.rng.choice(["Mean", "Total", "Average"]), self.rng.randrange(4)
        value_at = self.header.index(*self.measured)
        group_at = self.rows[0].index(next(iter(self.cells))[-1], self.labels_at is not None)
        whole = {("",): list(itertools.chain(*self.cells.values()))}
        rows = []
        for key, cells in (self.cells if style and not self.keywords else whole).items():
            row = [""] * len(self.header)
            row[value_at] = self.figure(name, cells)
            row[group_at] = f"{name} {key[0]}".strip() if style == 1 else name
            if style == 2 and self.labels_at is not None:
                row[0], row[group_at] = name, key[0]
            rows.append(row)
        return rows

    def case(self):
        rng, top, rows = self.rng, [self.header], self.rows
        is_known = self.has("experiment", 0.4)
        if self.has("units", 0.1):
            top.append([rng.choice(["mg", "(g)"]) * (c in self.measured) for c in self.header])
        elif "long" in self.traits and not self.keywords and self.has("no header", 0.12):
            top = []
        if self.has("blank row", 0.1):
            rows.insert(rng.randrange(len(rows)), [])
        elif top and self.has("repeated header", 0.04):
            rows.insert(rng.randint(1, 2), self.header)
        if self.has("footnote", 0.06):
            rows += [[], [rng.choice(["# measured twice", "Note: old balance"])]]
        if self.has("title", 0.3):
            top = rng.choice(TITLES) + top
        mark, width = rng.choice(",,;\t"), len(self.header) * rng.randint(0, 1)
        lines = [
            mark.join([f'"{c}"' if mark in c else c for c in row] + [""] * (width - len(row)))
            for row in top + rows
        ]
        values = {"/".join(key): list(map(float, cells)) for key, cells in self.cells.items()}
        factors, keywords = (self.factors, {}) if is_known else (None, self.keywords)
        return Case("\n".join(lines) + "\n", values, factors, keywords, self.traits)


def cases(seed, count):
    return (Table(random.Random(f"{seed}/{number}")).case() for number in range(count))


def outcome(case):
    try:
        dataset = read(case.text, factors=case.factors, **case.keywords)
    except InputError:
        return "asked"
    if plain(dataset) == case.values:
        return "right"
    return "misread with a warning" if dataset.reading.notes else "misread silently"


if __name__ == "__main__":
    found = defaultdict(Counter)
    for case in cases(0, int(sys.argv[1])):
        result = outcome(case)
        for trait in {"all", *case.traits}:
            found[trait][result] += 1
    for trait, counts in sorted(found.items()):
        print(trait, dict(sorted(counts.items())))
