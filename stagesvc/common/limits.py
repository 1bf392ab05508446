"""The limits past which a request is refused."""

MAX_GROUPS = 500
MIN_N0 = 2
MAX_N0 = 10_000
MIN_ALPHA = 0.0001
ALPHA_BELOW = 0.5
MAX_POWER = 0.9999
MAX_OBSERVATIONS = 1_000_000
MAX_FILE_BYTES = 50 * 1024 * 1024
MAX_NAME_LENGTH = 200
MAX_REASON_LENGTH = 2_000
MAX_DETAILS = 20
MAX_DETAIL_LENGTH = 200
MAX_RUNS = 10_000_000
MAX_SEED = 2**53 - 1  # the largest integer that every JSON reader keeps whole
# Squares, and sums of a million of them, must stay within floating point.
MAX_MAGNITUDE = 1e100
MIN_MARGIN = 1e-100
MAX_PAGE = 10_000
MOST_PRINTED_ROWS = 2_000
MAX_ID = 2**31 - 1
# An export spells out every observation and entry, so it outgrows the file that they came from.
MAX_EXPORT_BYTES = 1024**3
