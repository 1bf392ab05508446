"""Odd layouts, each with the setting that reads it, for tests of every way in."""

from pathlib import Path

FOLDER = Path(__file__).parents[1] / "data" / "awkward"
DOSES = {"Control": [4.1, 4.4, 3.9, 4.6], "Low": [5, 5.3, 4.8, 5.1], "High": [6.2, 6.9, 6.4, 6.6]}
ASSAYS = [
    {"WT": [1.02, 0.91, 1.1], "KO": [2.31, 2.64, 2.05]},
    {"WT": [41.5, 44.1, 39.8], "KO": [38.2, 40.6, 37.7]},
]
UPTAKE = {"Control": [1.02, 0.97, 1.05], "KO": [0.44, 0.51, 0.39]}
WAYS_ON = [
    ("row-per-group.csv", {"transpose": True}, DOSES),
    ("stacked-tables.csv", {"which_table": 2}, ASSAYS[1]),
    ("stacked-tables.csv", {"cell_range": "A1:B4"}, ASSAYS[0]),
    ("numbered-samples.csv", {"numbered_labels": True}, UPTAKE),
    ("description-rows.csv", {"description_rows": 2}, {"A": [4, 3, 2], "B": [5, 6, 7]}),
    (
        "undetermined.csv",
        {"missing": ["Undetermined"]},
        {"ctl": [24.11, 24.35], "kd": [27.02, 26.81, 27.4]},
    ),
]


def awkward(name):
    return (FOLDER / name).read_bytes()


def as_typed(setting):
    """As it is typed into a form."""
    return {
        key: "on" if value is True else ",".join(value) if isinstance(value, list) else str(value)
        for key, value in setting.items()
    }
