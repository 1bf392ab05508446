"""What a row says besides its values: its sample's id, and its other columns as text."""

from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from stagesvc.common.limits import MAX_DETAIL_LENGTH, MAX_DETAILS, MAX_FILE_BYTES
from stagesvc.common.names import clean_name, is_printable, quoted, tidy
from stagesvc.errors import FileError, InputError
from stagesvc.files.dataset import SAMPLE_HEADER, Column
from stagesvc.files.findings import Findings
from stagesvc.files.formats.grid import Aggregate, Grid, GridRow, Nested, Uncalculated
from stagesvc.files.options import named_columns
from stagesvc.files.tables.scan import Scan
from stagesvc.files.tables.shape.profiles import Profile, called, pick, title_of, titles
from stagesvc.files.tables.vocabulary import header_key

# A wide row's details are stored with each of its values, so a small file could fill a database.
_MOST_TEXT = 2 * MAX_FILE_BYTES
_MARK = "detail: "


def sample_column(scan: Scan, *, paired: bool) -> Profile | None:
    """Unless values are paired, only our own serves unasked: many files count from 1 each day."""
    profiles, keywords = scan.profiles, scan.keywords
    if (wanted := keywords.get("sample_column")) is not None:
        return pick(profiles, wanted, "sample_column")
    if ours := called(profiles, {SAMPLE_HEADER}):
        return ours[0]
    if not paired or len(profiles) < 3 or len(found := called(profiles, {"sample"})) != 1:
        return None
    column, labels = found[0], scan.labels
    has_role = any(pick(profiles, name, key) is column for key, name in named_columns(keywords))
    is_group = any(map(labels.is_group, [column.header, *column.texts]))
    is_id = column.is_serial or any(each.is_text and each.repeats for each in profiles)
    return column if is_id and not (has_role or is_group) else None


def detail_headers(own: Sequence[str], details: Iterable[str]) -> list[str]:
    """For an export: a detail's name, marked if it could be taken for one of the `own` columns."""
    taken = set(map(header_key, own))
    return [
        _MARK + name if header_key(name) in taken or name.startswith(_MARK) else name
        for name in details
    ]


def unpaired(others: Sequence[Profile]) -> FileError:
    return FileError(
        "Paired values need a column that names each row's sample. "
        + (f"Choose it from {titles(others)}" if others else "Add one, and name it")
        + " with `sample_column`.",
        field="sample_column",
    )


def _by_name(others: Sequence[Profile], sample: Profile | None) -> dict[Profile, str]:
    """Each detail's name. A run sheet's or an export's row numbers and marks are no details."""
    if sample is None or sample.name != SAMPLE_HEADER or not others or others[0].index:
        return {column: column.title for column in others}
    first = others[0].name.removeprefix("row ")
    ours = {"run": ["run"], "id": ["id", "note", "row note"]}.get(first)
    return {
        column: title_of(column.name.removeprefix(_MARK), column.index)
        for column in others
        if not (ours and (column.index == 0 or column.name in ours))
    }


class Details:
    """Listens while the rows go by, and then joins what it heard to the values, by row."""

    def __init__(
        self, grid: Grid, sample: Profile | None, others: Sequence[Profile], findings: Findings
    ) -> None:
        self._grid, self._sample, self._findings = grid, sample, findings
        self._names = _by_name(others, sample)
        first = {name: each for each, name in reversed(self._names.items())}
        self.kept = [each for each, name in self._names.items() if first[name] is each]
        del self.kept[MAX_DETAILS:]
        if lost := [each for each in self._names if each not in self.kept]:
            findings.note(
                f"The text in {titles(lost)} was not kept: a value can have {MAX_DETAILS} details, "
                "each under a name of its own."
            )
        self._rows = array("i")
        self._cells: dict[Profile, list[str]] = {}

    def listen(self, rows: Iterator[GridRow]) -> Iterator[GridRow]:
        self._rows = array("i")
        self._cells = {each: [] for each in (self._sample, *self.kept) if each}
        return self._overheard(rows) if self._cells else rows

    def _overheard(self, rows: Iterator[GridRow]) -> Iterator[GridRow]:
        text = lru_cache(maxsize=4096, typed=True)(self._text)  # so that repeats share memory
        columns = [(column.index, texts.append) for column, texts in self._cells.items()]
        for row in rows:
            number, cells = row
            self._rows.append(number)
            for at, keep in columns:
                keep(text(cells[at]) if at < len(cells) else "")
            yield row

    def _text(self, cell: str) -> str:
        is_opaque = isinstance(cell, Aggregate | Nested | Uncalculated)
        return "" if is_opaque else self._grid.spellings(cell)[0]

    def joined_to(self, columns: Sequence[Column], *, paired: bool) -> tuple[Column, ...]:
        if not self._cells:
            return tuple(columns)
        places = [array("i", (bisect_left(self._rows, row) for row in c.rows)) for c in columns]
        details: list[dict[str, list[str]]] = [{} for _ in columns]
        room = _MOST_TEXT
        for source in list(self.kept):
            whole = self._fit_to_store(source)
            parts = [[whole[place] for place in each] for each in places]
            size = sum(len(source.title) + len(text) for part in parts for text in part if text)
            if size > room:
                self._findings.note(
                    f"The text in {quoted(source.title)} was not kept: a table's details can take "
                    f"{_MOST_TEXT // 2**20} MB in all."
                )
            if not 0 < size <= room:
                self.kept.remove(source)
                continue
            room -= size
            for found, part in zip(details, parts, strict=True):
                found[self._names[source]] = part
        joined = tuple(
            replace(column, samples=self._ids(column, each, paired), details=found or None)
            for column, each, found in zip(columns, places, details, strict=True)
        )
        self._findings.refuse_faults()
        return joined

    def _fit_to_store(self, source: Profile) -> list[str]:
        texts = self._cells[source]
        for place, text in enumerate(texts):
            if len(text) > MAX_DETAIL_LENGTH or not text.isprintable():
                texts[place] = tidy("".join(filter(is_printable, text[:MAX_DETAIL_LENGTH])))
                if texts[place] != text:
                    self._findings.note(
                        f"Some text in {quoted(source.title)} was not kept: a detail can have "
                        f"{MAX_DETAIL_LENGTH} printable characters."
                    )
        return texts

    def _ids(self, column: Column, places: Iterable[int], paired: bool) -> list[str | None] | None:
        if self._sample is None:
            return None
        texts = self._cells[self._sample]
        ids = [texts[place] or None for place in places]
        for id, row, value in zip(ids, column.rows, column.values, strict=True):
            if id is None:
                if paired and value == value:
                    self._findings.fault("A value has no sample", "Fill it in on every row.", row)
            elif len(id) > MAX_DETAIL_LENGTH or not id.isprintable():
                try:
                    clean_name(id, "It", "sample_column")
                except InputError as error:
                    self._findings.fault("A sample's id cannot be used", error.message, row)
        return ids
