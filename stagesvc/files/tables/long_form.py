"""Going through a table with a row for each observation."""

from collections.abc import Iterable, Sequence
from operator import itemgetter

from stagesvc.files import bounds
from stagesvc.files.formats.grid import Aggregate, GridRow, visible
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.labels import Key
from stagesvc.files.tables.numerals import BadValueError
from stagesvc.files.tables.scan import MOST_SIDE_COLUMNS, Scan
from stagesvc.files.tables.series import Series
from stagesvc.files.tables.shape.long_roles import LongRoles
from stagesvc.files.tables.shape.profiles import Profile
from stagesvc.files.tables.shape.summaries import Summaries
from stagesvc.files.tables.vocabulary import SummaryWord, summary_word

_SENTENCE_WORDS = 4


class LongScan:
    def __init__(self, scan: Scan, roles: LongRoles) -> None:
        self._scan = scan
        self._roles = roles
        self._summaries = Summaries(scan.keywords.get("summary_rows"), scan.findings)
        self._groups: dict[Key, Series] = {}
        self._labelled: dict[Key, tuple[SummaryWord, Series]] = {}
        self._by_spelling: dict[object, Series] = {}
        self._complaints: dict[Key, tuple[str, str]] = {}
        self._heading: SummaryWord | None = None
        self._spelling = itemgetter(*(column.index for column in roles.labels))

    def collect(self, rows: Iterable[GridRow]) -> None:
        """The loop over every row, so the ordinary case calls as little as it can."""
        scan, roles = self._scan, self._roles
        width, value_at, read = scan.width, roles.value.index, scan.numbers.read
        needed = scan.profiles[-1].index + 1
        stage_at = roles.stage.index if roles.stage else None
        stages: dict[str, int | None] = {"": 0, "1": 1, "2": 2}
        spelling, by_spelling = self._spelling, self._by_spelling
        sides, beside_remark = self._side_columns(), self._is_beside_remark()
        for count, (number, cells) in enumerate(rows):
            if count == bounds.MAX_PLACES:
                bounds.check(count + 1, bounds.MAX_PLACES, "values, missing ones included")
            if len(cells) != width and not scan.fits(number, cells, [value_at]):
                continue
            if len(cells) < needed:
                cells = cells + [""] * (needed - len(cells))
            if (sides or self._heading) and self._is_marked(number, cells, sides):
                continue
            series = by_spelling.get(spelling(cells)) or self._admit(number, cells)
            if series is None:
                continue
            try:
                value = read(cells[value_at], number)
            except BadValueError as error:
                self._reject(number, cells, error)
                continue
            if beside_remark and cells[value_at + 1][:1].isdigit():
                scan.is_split(number, cells, value_at)
            stage = 0 if stage_at is None else stages.get(cells[stage_at])
            if stage is None and stage_at is not None:
                stage = stages[cells[stage_at]] = scan.stage(number, cells[stage_at])
            series.rows.append(number)
            series.values.append(value)
            series.stages.append(stage or 0)

    def finish(self) -> dict[Key, Series]:
        """The groups in order of appearance, without the summaries."""
        scan, groups = self._scan, self._groups
        self._summaries.settle_labelled(groups)
        summaries = self._summaries.are_summaries(self._labelled, groups, scan.labels.known)
        for key, (_, series) in self._labelled.items():
            if key in summaries:
                continue
            if scan.labels.find(key) is None:
                for row in series.rows:
                    scan.findings.fault(*self._complaint(key), row)
            groups[key] = series
        scan.findings.refuse_faults()
        if not self._roles.written_here:
            self._summaries.settle_unlabelled(groups, wide=False)
        filled = [(key, series) for key, series in groups.items() if series.rows]
        return dict(sorted(filled, key=lambda item: item[1].rows[0]))

    def _side_columns(self) -> list[tuple[Profile, bool]]:
        """Where a word such as Mean may mark a row, and whether that column names the rows."""
        roles = self._roles
        sides = [
            (profile, profile.index < roles.value.index and _names_rows(profile))
            for profile in self._scan.profiles
            if profile not in (*roles.labels, roles.value)
            and not (roles.written_here and profile.index > 0)
            and sum(bool(summary_word(text)) for text in profile.texts) <= len(profile.cells) / 2
        ]
        return sides[:MOST_SIDE_COLUMNS]

    def _is_beside_remark(self) -> bool:
        """Whether the digits after a decimal comma would land in a column meant for text."""
        after = self._roles.value.index + 1
        return self._scan.commas_may_split and any(
            profile.index == after and (profile.key in vocabulary.REMARK or not profile.name)
            for profile in self._scan.profiles
            if self._scan.header.row
        )

    def _is_marked(self, number: int, cells: list[str], sides: list[tuple[Profile, bool]]) -> bool:
        for side, leads in sides:
            cell = cells[side.index]
            word = side.summary_word(cell) if cell and not cell[-1].isdigit() else None
            if word and (leads or word.clear):
                unnamed = not any(visible(cells[column.index]) for column in self._roles.labels)
                return self._summaries.meet(number, word, leads=leads or unnamed)
        return self._heading is not None and self._summaries.meet(
            number, self._heading, leads=False
        )

    def _admit(self, number: int, cells: list[str]) -> Series | None:
        """The series for a label that is new, or None if the row gives no observation."""
        scan = self._scan
        parts = [scan.labels.stem(cells[column.index]) for column in self._roles.labels]
        key, names = scan.labels.find(parts), tuple(map(scan.labels.name, parts))
        is_known = key is not None and scan.labels.known
        if not is_known and self._is_no_observation(number, cells, names):
            return None
        is_numbered = key is not None and self._roles.written_here and cells[0].isdigit()
        word = (
            None if is_known or is_numbered else next(filter(None, map(summary_word, names)), None)
        )
        if word and word.clear and sum(map(bool, map(visible, cells))) == 1:
            self._heading = word  # as "Means:" above a row for each group
            self._summaries.drop(number)
            return None
        if word and (key is None or len(names) == 1):
            series = self._labelled.setdefault(names, (word, Series()))[1]
        elif key is None:
            scan.findings.fault(*self._complaint(parts), number)
            return None
        else:
            scan.labels.accept(parts, key)
            series = self._groups.setdefault(key, Series())
        if len(self._by_spelling) < bounds.MAX_SPELLINGS:  # numbered labels never recur
            self._by_spelling[self._spelling(cells)] = series
        bounds.check(len(self._groups) + len(self._labelled), bounds.MAX_SPELLINGS, "labels")
        return series

    def _is_no_observation(self, number: int, cells: list[str], names: Key) -> bool:
        scan, cell = self._scan, cells[self._roles.value.index]
        if isinstance(cell, Aggregate) or (not any(names) and any(map(summary_word, cells))):
            self._summaries.drop(number)
            return True
        if not any(names) and vocabulary.is_missing(visible(cell)):
            scan.findings.leave_out(number, "no group and no value")
            return True
        texts = [text for text in cells if text and visible(text)]
        if len(texts) == 1 and any(names) and _is_sentence(texts[0]):
            scan.findings.leave_out(number, "comment")
            return True
        return scan.is_aside(number, cells)

    def _complaint(self, parts: Sequence[str]) -> tuple[str, str]:
        key = tuple(parts)
        if key not in self._complaints:
            self._complaints[key] = self._scan.labels.complaint(parts)
        return self._complaints[key]

    def _reject(self, number: int, cells: list[str], error: BadValueError) -> None:
        cell = cells[self._roles.value.index]
        if isinstance(cell, Aggregate):
            self._summaries.drop(number)
        elif not self._scan.is_aside(number, cells):
            self._scan.findings.fault(error.cause, error.remedy, number, cell)


def _is_sentence(text: str) -> bool:
    """A footnote, and not a label with its value typed into the same cell."""
    words = text.split()
    return len(words) >= _SENTENCE_WORDS and not words[-1][-1].isdigit()


def _names_rows(column: Profile) -> bool:
    return not column.name or (column.is_serial and column.key not in vocabulary.REMARK)
