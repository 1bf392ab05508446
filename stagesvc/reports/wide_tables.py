"""Tables too wide for a phone. The style sheet stacks each row's cells, under their headings."""

import itertools
import re

# In letters, on a screen of 390 pixels.
_ROOM = 38
_GAP = 1.5
_WRAPPED_TEXT = 11
# Users' text is escaped, so whatever looks like a tag is one of the templates' own.
_TABLE = re.compile(r'<table(?: class="([^"]*)")?(.*?</table>)', re.S)
_CELL = re.compile(r"<(t[hd])\b([^>]*)>(.*?)</t[hd]>", re.S)
_TAG = re.compile(r"<[^>]*>")


def with_stacking(page: str) -> str:
    """Gives each cell of a wide table its column's heading.

    The class "stack" makes a table count as wide, and "compact" as narrow.
    """
    return _TABLE.sub(_stacked, page)


def _stacked(table: re.Match[str]) -> str:
    classes = (table[1] or "").split()
    head, end, body = table[2].partition("</thead>")
    headings, rows = [_text(cell) for cell in _CELL.finditer(head)], body.split("</tr>")
    if not end or "compact" in classes or ("stack" not in classes and _fits(headings, rows)):
        return table[0]
    body = "</tr>".join(_labelled(row, headings) for row in rows)
    return f'<table class="{" ".join(["stacked", *classes])}"{head}{end}{body}'


def _fits(headings: list[str], rows: list[str]) -> bool:
    """Words wrap, and numbers do not."""
    widths = (
        [len(_text(cell)) if "number" in cell[2] else _WRAPPED_TEXT for cell in _CELL.finditer(row)]
        for row in rows
    )
    longest_words = [max(map(len, heading.split()), default=0) for heading in headings]
    columns = itertools.zip_longest(longest_words, *widths, fillvalue=0)
    return sum(max(column) + _GAP for column in columns) - _GAP <= _ROOM


def _labelled(row: str, headings: list[str]) -> str:
    labels = itertools.chain(headings, itertools.repeat(""))
    return _CELL.sub(lambda c: f'<{c[1]} data-label="{next(labels)}"{c[2]}>{c[3]}</{c[1]}>', row)


def _text(cell: re.Match[str]) -> str:
    return " ".join(_TAG.sub(" ", cell[3]).split())
