"""A table of text, which the terminal, a notebook, the report and the pages each lay out."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    """So many columns are aligned left, and the figures after them right."""
    note: str = ""


def table_of(
    header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1, note: str = ""
) -> Table:
    """Without the columns that have nothing in them."""
    rows = list(rows)
    kept = [at for at in range(len(header)) if not rows or any(row[at] for row in rows)]
    header, *cells = ([line[at] for at in kept] for line in (header, *rows))
    return Table(header, cells, sum(at < text_columns for at in kept), note)
