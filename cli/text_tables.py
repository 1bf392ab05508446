"""Laying a table out in plain text, so that a narrow terminal never breaks a number."""

import math
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from stagesvc.reports.tables import Table

_GAP = "  "


def as_lines(table: Table, room: int | None = None) -> str:
    """After an empty line. To fit `room`, it wraps words and then goes on in further tables."""
    columns = list(zip(table.header, *table.rows, strict=True))
    widths = [max(map(_width, column)) for column in columns]
    if room is not None and sum(widths) + len(_GAP) * len(widths) > room:
        widths = [
            _narrowed(column, room // 2 - len(_GAP), is_text=place < table.text_columns)
            for place, column in enumerate(columns)
        ]
    parts = _parts(widths, room or math.inf)
    return "\n".join(line for part in parts for line in ("", *_lay_out(table, part, widths)))


def _lay_out(table: Table, part: list[int], widths: list[int]) -> Iterator[str]:
    for row in (table.header, *table.rows):
        cells = [_wrapped(row[place], widths[place]) for place in part]
        for pieces in zip_longest(*cells, fillvalue=""):
            padded = (
                piece + padding if place < table.text_columns else padding + piece
                for place, piece in zip(part, pieces, strict=True)
                for padding in [" " * (widths[place] - _width(piece))]
            )
            yield (_GAP + _GAP.join(padded)).rstrip()


def _narrowed(column: Sequence[str], most: int, *, is_text: bool) -> int:
    """The heading wraps, and so does a cell wider than `most`. Only text breaks inside a word."""
    longest_word = max((_width(word) for cell in column for word in cell.split()), default=0)
    body = min(max(map(_width, column[1:]), default=0), most)
    return max(body, min(longest_word, most) if is_text else longest_word, 1)


def _parts(widths: list[int], room: float) -> list[list[int]]:
    """The columns of each table. The first one names the rows, so it opens them all."""
    parts = [[0]]
    for place in range(1, len(widths)):
        needed = sum(len(_GAP) + widths[each] for each in (*parts[-1], place))
        if needed > room and len(parts[-1]) > 1:
            parts.append([0])
        parts[-1].append(place)
    return parts


def _wrapped(cell: str, width: int) -> list[str]:
    if _width(cell) <= width:
        return [cell]
    widest_letter = max(map(_width, cell))
    return textwrap.wrap(cell, max(width // widest_letter, 1), break_on_hyphens=False)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(letter) else 1 + (unicodedata.east_asian_width(letter) in "WF")
        for letter in text
    )
