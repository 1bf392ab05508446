"""Numbers as people write them, and which decimal mark a file uses."""

import math
import re
from decimal import Decimal

from stagesvc.common.limits import MAX_MAGNITUDE
from stagesvc.common.names import fold, quoted
from stagesvc.common.settings import mention
from stagesvc.errors import FileError
from stagesvc.files.findings import Findings
from stagesvc.files.formats.grid import GridRow, Merged, Number, Uncalculated, visible
from stagesvc.files.options import DECIMAL_MARKS, ReadKeywords
from stagesvc.files.tables.vocabulary import is_censored, is_date, is_missing

_LONGEST = 400
_LONGEST_WORD = 30
# Beside values this large, 1,234 may well be in the thousands.
_NEAR_THOUSANDS = 100
_PLAIN_SIGNS = str.maketrans("−–‐‑‒－＋．，％’\xa0\u202f\u2009", "------+.,%'   ")
_OTHER = {".": ",", ",": "."}
_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}
_NUMERALS = {
    mark: re.compile(
        rf"""[+-]?(?: (?:\d+(?:[{mark}]\d*)? | [{mark}]\d+) (?:[eE][+-]?\d{{1,4}})?
        | [1-9]\d{{0,2}} (?P<gap>[{other}'\ ]) \d{{3}} (?:(?P=gap)\d{{3}})* (?:[{mark}]\d*)? )""",
        re.VERBOSE,
    )
    for mark, other in _OTHER.items()
}
_SIMPLE = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,20})?")
_DOUBTFUL = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_USUAL_MARK = {";": ","}


class BadValueError(Exception):
    """A cell that is no value. It never leaves the reader, which lists such cells by row."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy


def _plain(cell: str) -> str:
    return visible(cell).translate(_PLAIN_SIGNS)


def _readings(text: str) -> dict[str, str]:
    """The number as Python spells it, under each decimal mark that makes sense of it."""
    readings = {}
    for mark, numeral in _NUMERALS.items():
        if len(text) <= _LONGEST and (found := numeral.fullmatch(text)):
            digits = text.replace(found["gap"], "") if found["gap"] else text
            readings[mark] = digits.replace(",", ".")
    return readings


def rough_number(cell: str) -> float | None:
    """The number under either mark: good enough to tell what a column is, not to store."""
    if _SIMPLE.fullmatch(cell):
        return float(cell)
    readings = _readings(_plain(cell).removesuffix("%").rstrip())
    return float(next(iter(readings.values()))) if readings else None


class NumberReader:
    """Reads the values of one file and gathers the evidence for its decimal mark.

    Until `settle` has spoken, the mark in 1,234 or 1.234 is taken as decimal.
    """

    def __init__(self, keywords: ReadKeywords) -> None:
        self.mark = self._given = keywords.get("decimal")
        self._percent = keywords.get("percent")
        missing = keywords.get("missing") or ()
        self._missing_codes = set(map(rough_number, missing)) - {None}
        self._missing_words = {fold(word) for word in missing if rough_number(word) is None}
        self.read = self._read_unless_missing if missing else self._read
        self._largest = 0.0
        self._proof: dict[str, str] = {}
        self._doubt: dict[str, str] = {}

    def marked(self, row: GridRow) -> GridRow:
        """With NA for the user's own words for it, which must not pass for labels or headers."""
        if not self._missing_words:
            return row
        return row[0], ["NA" if fold(cell) in self._missing_words else cell for cell in row[1]]

    def _read_unless_missing(self, cell: str, row: int) -> float:
        if fold(cell) in self._missing_words or rough_number(cell) in self._missing_codes:
            return math.nan
        return self._read(cell, row)

    def _read(self, cell: str, row: int) -> float:
        """The value, or NaN for a missing one."""
        kind = type(cell)
        if (kind is str or kind is Number) and "_" not in cell:
            try:
                if self.mark == "." or kind is Number:
                    value = float(cell)
                elif "." in cell:
                    value = math.nan
                else:
                    value = float(cell.replace(",", ".") if self.mark else cell)
            except ValueError:
                value = math.nan
            size = abs(value)
            if size <= MAX_MAGNITUDE:
                if size > self._largest:
                    self._largest = size
                return value
            if cell[-4:-3] in self._doubt and _DOUBTFUL.fullmatch(cell):
                return float(cell.replace(",", "."))
        return self._read_closely(cell, row) if cell else math.nan

    def _read_closely(self, cell: str, row: int) -> float:
        text = _plain(cell)
        if isinstance(cell, Merged) or is_missing(text):
            return math.nan
        readings = _readings(text.removesuffix("%").rstrip())
        if not readings:
            raise _not_a_number(cell)
        doubtful = False
        if isinstance(cell, Number):
            digits = readings["."]
        elif self._given:
            if self._given not in readings:
                raise BadValueError(
                    f"A value does not fit `decimal='{_NAMES[self._given]}'`",
                    "Correct the value or the setting.",
                )
            digits = readings[self._given]
        else:
            doubtful = len(set(readings.values())) > 1
            digits = self._weigh(readings, doubtful, text, row)
        value = self._percentage(digits) if text.endswith("%") else float(digits)
        if abs(value) > MAX_MAGNITUDE:
            raise BadValueError(f"A value is past the limit of ±{MAX_MAGNITUDE:g}", "Change units.")
        if not doubtful:
            self._largest = max(self._largest, abs(value))
        return value

    def _weigh(self, readings: dict[str, str], doubtful: bool, text: str, row: int) -> str:
        mark = ("." if "." in text else ",") if doubtful else next(iter(readings))
        if doubtful or len(readings) == 1:
            seen = self._doubt if doubtful else self._proof
            if mark not in seen:
                seen[mark] = f"{quoted(text)} in row {row}"
            if not doubtful:
                self.mark = self.mark or mark
        return readings[mark]

    def _percentage(self, digits: str) -> float:
        if self._percent is None:
            raise BadValueError(
                "A value is a percentage",
                "Give `percent='points'` to read 45% as 45, or `percent='fraction'` to read it as "
                "0.45; use the units of your margins.",
            )
        return float(digits if self._percent == "points" else Decimal(digits).scaleb(-2))

    def settle(self, delimiter: str | None, findings: Findings) -> bool:
        """Fix the mark, or refuse. True means that the values must be read again with it."""
        if len(self._proof) > 1:
            raise FileError(
                f"The table mixes decimal points ({self._proof['.']}) with decimal commas "
                f"({self._proof[',']}). Use one decimal mark throughout."
            )
        doubts, self._doubt = self._doubt, {}
        if self.mark is None and doubts:
            self.mark = self._usual_mark(doubts, delimiter, findings)
        if self.mark is None or (grouped := doubts.get(_OTHER[self.mark])) is None:
            return False
        if self._largest < _NEAR_THOUSANDS:
            raise FileError(
                f"The table has decimal {_NAMES[self.mark]}s, which would put {grouped} in the "
                f"thousands, far above the other values. Correct it, or confirm it with "
                f"`decimal='{_NAMES[self.mark]}'`.",
                field="decimal",
            )
        findings.note(f"The {_NAMES[_OTHER[self.mark]]} of {grouped} separates thousands.")
        self._given = self.mark
        return True

    def _usual_mark(self, doubts: dict[str, str], delimiter: str | None, findings: Findings) -> str:
        mark = _USUAL_MARK.get(delimiter or "", ".")
        if doubts.keys() == {mark}:
            if delimiter == ",":
                return mark
            if self._largest < _NEAR_THOUSANDS:
                findings.note(
                    f"The {_NAMES[mark]} of {doubts[mark]} was read as a decimal mark. If it "
                    f"separates thousands, give `decimal='{_NAMES[_OTHER[mark]]}'`."
                )
                return mark
        mark = _OTHER[mark] if _OTHER[mark] in doubts else mark
        raise FileError(
            f"The {_NAMES[mark]} of {doubts[mark]} can be a decimal mark or separate thousands, "
            f"and no other value tells which. Give `decimal='{_NAMES[mark]}'` for the first, or "
            f"`decimal='{_NAMES[_OTHER[mark]]}'` for the second.",
            field="decimal",
        )


def _not_a_number(cell: str) -> BadValueError:
    if isinstance(cell, Uncalculated):
        return BadValueError(
            "A formula has no saved result",
            "Open the workbook in a spreadsheet program, recalculate it and save it again.",
        )
    if is_date(cell):
        return BadValueError(
            "A value is a date or a time",
            "Spreadsheets turn some numbers into dates: format the cell as a number and type the "
            "value again.",
        )
    remedy = "Write a plain number such as -1.5, or leave the cell empty if the value is missing."
    if is_censored(cell):
        remedy = (
            "A value beyond a limit of detection is not missing, and to drop it would bias its "
            "group. Write the number that your method prescribes."
        )
    elif (word := visible(cell)).replace(" ", "").isalpha() and len(word) <= _LONGEST_WORD:
        remedy = (
            f"If it means that nothing was measured, give {mention('missing', [word])}; if it "
            "means too small or too large to measure, dropping it would bias its group."
        )
    return BadValueError("A value is not a number", remedy)
