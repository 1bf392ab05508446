"""The sample ids that stagesvc makes up, for run sheets and for exported tables.

Each starts with a letter and has a hyphen, so that no spreadsheet takes it for a number or a date.
"""

import re
import zlib

from stagesvc.experiments.results import Protocol, Status

_MADE_UP = re.compile(r"R\d+-[0-9A-F]{4}-\d+|N\d+-[0-9A-F]{4}")


def run_id(status: Status, seed: int, run: int) -> str:
    """The same for the same sheet, and for no row of a sheet written at another point."""
    return f"R{status.latest_id}-{_code(status.name, status.created_at, seed)}-{run}"


def export_id(protocol: Protocol, id: int, recorded_value: float) -> str:
    """For an observation without a sample. Another experiment's of this id has another code."""
    return f"N{id}-{_code(protocol.created_at, id, recorded_value)}"


def is_made_up(sample: str) -> bool:
    return bool(_MADE_UP.fullmatch(sample))


def _code(*parts: object) -> str:
    return f"{zlib.crc32(repr(parts).encode()) & 0xFFFF:04X}"
