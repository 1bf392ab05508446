"""An observation as it is stored. No SQLAlchemy here: the rules and the client use it too."""

from typing import NamedTuple


class ObservationRow(NamedTuple):
    number: int
    """Its id."""
    cell: int
    recorded_value: float
    value: float | None
    """After any correction; None once void."""
    sample: str | None = None
    details: str | None = None
    """As JSON."""
