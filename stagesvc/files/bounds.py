"""The limits that keep the time and memory of reading a file in step with its useful content."""

from stagesvc.common.limits import MAX_OBSERVATIONS
from stagesvc.errors import LimitError

MAX_ROWS = 2_100_000  # a full worksheet, even with an empty line after each row
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
MAX_ROW_LENGTH = 1_000_000
MAX_PLACES = 2 * MAX_OBSERVATIONS  # values and missing values together
MAX_LEFT_OUT = 200_000
MAX_SPELLINGS = 5_000


def check(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise LimitError(
            f"The file has more than {limit:,} {things}, which is the limit. Split it, or delete "
            "what is not needed."
        )
