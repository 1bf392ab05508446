"""A file as numbered rows of text, whatever its format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from stagesvc.common.names import tidy
from stagesvc.common.progress import Progress
from stagesvc.files.escaping import unguard
from stagesvc.files.options import Format

GridRow = tuple[int, list[str]]

_INVISIBLE = dict.fromkeys(map(ord, "\0\u200b\u200e\u200f\u2060\ufeff"))


class Number(str):
    """Stored as a number, so its decimal mark is a point. It keeps the zeros that are shown."""

    __slots__ = ()

    @classmethod
    def of(cls, value: float) -> "Number":
        return cls(repr(value).removesuffix(".0"))


class Uncalculated(str):
    """A formula whose result was not saved."""

    __slots__ = ()


class Aggregate(str):
    """A formula that sums up other cells of its own column."""

    __slots__ = ()


class Nested(str):
    """A JSON list or object where a single item belongs."""

    __slots__ = ()


class Merged(str):
    """Covered by a merged cell above it: it shares that cell's label, but not its value."""

    __slots__ = ()


@dataclass(frozen=True, kw_only=True)
class Grid:
    format: Format
    rows: Callable[[Progress], Iterator[GridRow]]
    """Each call starts again from the top. Empty rows are passed over."""
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    names: list[str] | None = None
    """The columns' names, where they stand apart from the rows, as JSON keys do."""
    only_groups: bool = False
    """Whether the format itself says that every column is a group."""

    def spellings(self, cell: str) -> list[str]:
        """What a cell may stand for as a name, the likeliest first."""
        text = tidy(visible(cell))
        if self.delimiter and (bare := unguard(text)) != text:
            return [bare, text]
        if isinstance(cell, Number) and "." in text and text.endswith("0") and "e" not in text:
            return [text, text.rstrip("0").removesuffix(".")]
        return [text]


def visible(cell: str) -> str:
    return cell.translate(_INVISIBLE).strip()
