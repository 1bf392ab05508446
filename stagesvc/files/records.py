"""Reading a small table of numbers with named columns."""

import csv
from collections.abc import Sequence


def read_records(
    content: bytes, columns: Sequence[str], *, filename: str | None = None
) -> list[dict[str, float]]:
    rows = csv.DictReader(content.decode("utf-8-sig").splitlines())
    return [{name: float(row[name]) for name in columns} for row in rows]
