"""The sample ids that stagesvc makes up, for run sheets, exported tables and unlabelled rows.

The first two kinds start with a letter and have a hyphen, so that no spreadsheet takes them for
numbers or dates.
"""

import re
import zlib
from typing import NamedTuple

from stagesvc.experiments.results import Protocol, Status

_OF_A_RUN = re.compile(r"(?P<sheet>R\d+-(?P<study>[0-9A-F]{3})[0-9A-F]{3})-(?P<run>\d{1,9})")
_OF_AN_EXPORT = re.compile(r"N\d+-[0-9A-F]{4}")
_OF_A_ROW = re.compile(r"import \d+ row \d+")


class SheetRun(NamedTuple):
    sheet: str
    study: str
    run: int


def run_id(status: Status, seed: int, run: int) -> str:
    """The same for the same sheet, and for no row of a sheet written at another point."""
    study = study_code(status.name, status.created_at)
    return f"R{status.latest_id}-{study}{_code(status.name, status.created_at, seed)[:3]}-{run}"


def study_code(name: str, created_at: str) -> str:
    return _code(name, created_at)[:3]


def sheet_run(sample: str | None) -> SheetRun | None:
    """What `run_id` put into an id, if it made this one."""
    found = _OF_A_RUN.fullmatch(sample or "")
    return SheetRun(found["sheet"], found["study"], int(found["run"])) if found else None


def row_id(entry: int, row: int) -> str:
    """For a paired study's wide file that has no ids."""
    return f"import {entry} row {row}"


def is_of_a_row(sample: str) -> bool:
    return bool(_OF_A_ROW.fullmatch(sample))


def export_id(protocol: Protocol, id: int, recorded_value: float) -> str:
    """For an observation without a sample. Another experiment's of this id has another code."""
    return f"N{id}-{_code(protocol.created_at, id, recorded_value)}"


def is_made_up(sample: str) -> bool:
    """Whether the id stands for one row of a run sheet or of an export."""
    return bool(sheet_run(sample) or _OF_AN_EXPORT.fullmatch(sample))


def _code(*parts: object) -> str:
    return f"{zlib.crc32(repr(parts).encode()) & 0xFFFF:04X}"
