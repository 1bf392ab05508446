"""Tables too wide for a phone. The style sheet stacks each row's cells, under their headings."""

import itertools
import re

_MOST_COLUMNS_ABREAST = 3
# Users' text is escaped, so whatever looks like a tag is one of the templates' own.
_TABLE = re.compile(r'<table(?: class="([^"]*)")?(.*?</table>)', re.S)
_HEADING = re.compile(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", re.S)
_CELL = re.compile(r"<t[hd]\b")
_TAG = re.compile(r"<[^>]*>")


def with_stacking(page: str) -> str:
    """Gives each cell of a wide table its column's heading.

    The class "stack" makes a table count as wide, and "compact" as narrow.
    """
    return _TABLE.sub(_stacked, page)


def _stacked(table: re.Match[str]) -> str:
    classes = (table[1] or "").split()
    head, end, body = table[2].partition("</thead>")
    headings = [" ".join(_TAG.sub(" ", each).split()) for each in _HEADING.findall(head)]
    is_wide = len(headings) > _MOST_COLUMNS_ABREAST or "stack" in classes
    if not (end and is_wide) or "compact" in classes:
        return table[0]
    rows = (_labelled(row, headings) for row in body.split("</tr>"))
    return f'<table class="{" ".join(["stacked", *classes])}"{head}{end}{"</tr>".join(rows)}'


def _labelled(row: str, headings: list[str]) -> str:
    labels = itertools.chain(headings, itertools.repeat(""))
    return _CELL.sub(lambda cell: f'{cell[0]} data-label="{next(labels)}"', row)
