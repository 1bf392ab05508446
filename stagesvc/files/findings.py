"""What comes up while a file is read: notes, rows left out, and faults that refuse it."""

import heapq
from collections.abc import Iterable

from stagesvc.common.names import listing, quoted
from stagesvc.errors import FileError
from stagesvc.files import bounds
from stagesvc.files.dataset import LeftOut

_ROWS_KEPT = 20
_KINDS_SHOWN = 5
_MOST_KINDS = 20
_MOST_FAULTS = 1_000


class Findings:
    """Saying a thing twice counts once, so a file may be gone through again."""

    def __init__(self) -> None:
        self._notes: dict[str, None] = {}
        self._left_out: dict[str, set[int]] = {}
        self._faults: dict[tuple[str, str], list[str]] = {}
        self._fault_count = 0

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._notes)

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        return tuple(
            LeftOut(reason, len(rows), tuple(heapq.nsmallest(_ROWS_KEPT, rows)))
            for reason, rows in self._left_out.items()
        )

    def note(self, sentence: str) -> None:
        self._notes[sentence] = None

    def leave_out(self, row: int, reason: str) -> None:
        rows = self._left_out.setdefault(reason, set())
        rows.add(row)
        bounds.check(len(rows), bounds.MAX_LEFT_OUT, "rows that are not data")

    def fault(self, cause: str, remedy: str, row: int, cell: str | None = None) -> None:
        """Record a fault and read on, so that one refusal lists them all."""
        place = str(row) if cell is None else f"{row} ({quoted(cell.strip(), 30)})"
        self._faults.setdefault((cause, remedy), []).append(place)
        self._fault_count += 1
        if self._fault_count >= _MOST_FAULTS or len(self._faults) >= _MOST_KINDS:
            raise FileError(f"{self._refusal()} Reading stopped at row {row}.")

    def refuse_faults(self) -> None:
        if self._faults:
            raise FileError(self._refusal())

    def _refusal(self) -> str:
        sentences = [
            f"{cause} in {in_rows(places)}. {remedy}"
            for (cause, remedy), places in list(self._faults.items())[:_KINDS_SHOWN]
        ]
        if len(self._faults) > _KINDS_SHOWN:
            sentences.append("There are more faults besides.")
        return " ".join(sentences)


def in_rows(rows: Iterable[object]) -> str:
    """ "row 3", or "rows 3, 5 and 8"."""
    places = [str(row) for row in rows]
    return f"{'row' if len(places) == 1 else 'rows'} {listing(places)}"


def named(names: Iterable[str]) -> str:
    return listing([quoted(name) for name in names])
