"""Telling a sheet's tables apart: one under another, side by side, and figures beside them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from stagesvc.files.formats.grid import GridRow
from stagesvc.files.formats.reshaping import Area
from stagesvc.files.tables import vocabulary as words
from stagesvc.files.tables.labels import Labels
from stagesvc.files.tables.numerals import rough_number
from stagesvc.files.tables.shape.header import Header, Line
from stagesvc.files.tables.shape.profiles import Profile

_ROWS_SAMPLED = 1_000


@dataclass
class Stacked:
    """One of the tables that stand under each other."""

    header: Line
    titles: list[int]
    bottom: int = 0
    labels: set[str] = field(default_factory=set)

    @property
    def area(self) -> Area:
        return Area(top=min([self.header.number, *self.titles]), bottom=self.bottom)


def stacked_tables(header: Header, rows: Iterable[GridRow]) -> list[Stacked]:
    """A table begins at a header that an empty row or a title sets apart from data above it."""
    tables = [Stacked(first := Line((header.row or header.start, header.cells)), [])]
    waiting: list[Line] = []  # the rows since the last one with a number
    last = count = 0
    for row in rows:
        number, cells = row
        if number < header.start:
            continue
        if (first.words and cells == first.cells) or all(rough_number(c) is None for c in cells):
            waiting = [*waiting[-_ROWS_SAMPLED:], Line(row)]
        else:
            heads = (line for line in waiting if last and _heads(line, Line(row), tables[-1]))
            if (head := next(heads, None)) and head.number > last + 1:
                titles = [t.number for t in waiting if len(t.filled) == len(t.words) == 1]
                tables.append(Stacked(head, [at for at in titles if at < head.number]))
                top = tables[-1].area.top
                tables[-2].bottom = max([last, *(t.number for t in waiting if t.number < top)])
            waiting, last, count = [], number, count + 1
            if count < _ROWS_SAMPLED:
                tables[-1].labels.update(cell for cell in cells if cell[:1].isalpha())
        tables[-1].bottom = number
    return tables


def _heads(line: Line, below: Line, above: Stacked) -> bool:
    if line.cells == above.header.cells:
        return True
    names = {text for text in line.words if not words.is_spoilt_number(text)}
    return (
        len(names) >= min(2, len(above.header.filled) or 2)
        and any(line.texts.get(at) in names for at in below.numbers)
        and names.isdisjoint({*above.labels, *below.words})
        and not all(map(words.summary_word, names))
        and not words.is_comment(line.words[0])
    )


def blocks_of(columns: Sequence[Profile]) -> list[list[Profile]]:
    """The runs of columns between empty ones."""
    runs = groupby(enumerate(columns), key=lambda each: each[1].index - each[0])
    return [[column for _, column in run] for _, run in runs]


def figures_among(blocks: list[list[Profile]], labels: Labels) -> list[list[Profile]]:
    """Blocks beside the table with one row of numbers, or with a label for each number."""
    main = max(blocks, key=lambda block: (_height(block), len(block)))
    height = _height(main)

    def is_figure(block: list[Profile]) -> bool:
        if block is main or not any(
            rough_number(c) is not None for p in block for c in (p.header, *p.by_row)
        ):
            return False
        plain = [c for c in block if not (words.summary_word(c.name) and _height([c]) < height)]
        if not _height(plain):
            return True
        is_labelled = any(column.is_text and not column.repeats for column in block)
        is_group = any(labels.is_group(column.header) for column in block)
        return (is_labelled and _height(block) < height) or (
            _height(plain) == 1 < height and len(main) > 1 and not is_group
        )

    return list(filter(is_figure, blocks))


def _height(block: Sequence[Profile]) -> int:
    """The count of rows that have a number and no label such as Mean."""
    return sum(
        any(rough_number(cell) is not None for cell in row)
        and not any(map(words.summary_word, row))
        for row in zip(*(column.by_row for column in block), strict=True)
    )
