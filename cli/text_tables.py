"""Laying a table out in plain text, so that a narrow terminal never breaks a number."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

_GAP = "  "


@dataclass(frozen=True)
class TextTable:
    lines: Sequence[Sequence[str]]
    """The header, then the rows."""
    text_columns: int
    """So many columns are aligned left, and the figures after them right."""

    def text(self, room: int | None = None) -> str:
        """After an empty line. To fit `room`, it wraps words and then goes on in further tables."""
        columns = list(zip(*self.lines, strict=True))
        widths = [max(map(_width, column)) for column in columns]
        if room is None or sum(widths) + len(_GAP) * len(widths) <= room:
            parts = [list(range(len(widths)))]
        else:
            widths = [
                _narrowed(column, room // 2 - len(_GAP), is_text=place < self.text_columns)
                for place, column in enumerate(columns)
            ]
            parts = _parts(widths, room)
        return "\n".join(line for part in parts for line in ("", *self._lay_out(part, widths)))

    def _lay_out(self, part: list[int], widths: list[int]) -> Iterator[str]:
        for row in self.lines:
            cells = [_wrapped(row[place], widths[place]) for place in part]
            for pieces in zip_longest(*cells, fillvalue=""):
                padded = (
                    piece + padding if place < self.text_columns else padding + piece
                    for place, piece in zip(part, pieces, strict=True)
                    for padding in [" " * (widths[place] - _width(piece))]
                )
                yield (_GAP + _GAP.join(padded)).rstrip()


def _narrowed(column: Sequence[str], most: int, *, is_text: bool) -> int:
    """The heading wraps, and so does a cell wider than `most`. Only text breaks inside a word."""
    longest_word = max((_width(word) for cell in column for word in cell.split()), default=0)
    body = min(max(map(_width, column[1:]), default=0), most)
    return max(body, min(longest_word, most) if is_text else longest_word, 1)


def _parts(widths: list[int], room: int) -> list[list[int]]:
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
