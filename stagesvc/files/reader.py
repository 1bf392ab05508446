"""Reading a file of observations. So far: clean CSV in long form."""

import csv
import itertools
import math
from array import array
from collections.abc import Mapping, Sequence

from stagesvc.errors import FileError
from stagesvc.files.dataset import Column, Dataset, Reading
from stagesvc.files.escaping import unguard
from stagesvc.files.options import ReadKeywords
from stagesvc.names import CELL_SEPARATOR, ONE_WAY_FACTOR, did_you_mean, match, quoted
from stagesvc.progress import Progress, silent


def read_dataset(
    content: bytes,
    keywords: ReadKeywords,
    *,
    filename: str | None = None,
    factors: Mapping[str, Sequence[str]] | None = None,
    progress: Progress = silent,
) -> Dataset:
    rows = list(csv.DictReader(content.decode("utf-8-sig").splitlines()))
    if factors is None:
        factors = {
            name: list(dict.fromkeys(unguard(row[name]) for row in rows))
            for name in keywords.get("factor_columns") or [ONE_WAY_FACTOR]
        }
    cells = [CELL_SEPARATOR.join(levels) for levels in itertools.product(*factors.values())]
    columns = tuple(Column(name, array("d"), array("i"), array("b")) for name in cells)
    for number, row in enumerate(rows, 2):
        label = CELL_SEPARATOR.join(unguard(row[name]) for name in factors)
        if (index := match(label, cells)) is None:
            raise FileError(f"Unknown group {quoted(label)}.{did_you_mean(label, cells)}")
        columns[index].values.append(float(row["value"] or "nan"))
        columns[index].rows.append(number)
        columns[index].stages.append(int(row.get("stage") or 0))
    progress(len(content), len(content))
    missing = sum(math.isnan(value) for column in columns for value in column.values)
    reading = Reading(
        format="csv",
        form="long",
        columns_used=(*factors, "value"),
        values=len(rows) - missing,
        missing=missing,
    )
    return Dataset(columns, {name: tuple(levels) for name, levels in factors.items()}, reading)
