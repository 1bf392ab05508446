"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Called with the work done and the total, in any one unit. It may raise to stop the work."""


def silent(done: int, total: int) -> None:
    """The default: nobody is watching."""
