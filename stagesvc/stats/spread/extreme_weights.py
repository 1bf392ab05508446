"""When a group's weights are extreme: one value outweighs all the others. No numpy."""

from stagesvc.names import quoted

EXTREME_WEIGHT = 1.0
"""Past this weight, an error in one value moves the weighted mean by more than the error itself."""


def extreme_weights_warning(name: str, variance: float, z: float, n0: int) -> str | None:
    """From the first stage alone: the last weight passes EXTREME_WEIGHT exactly when S² < z."""
    if not 0 < variance < z:
        return None
    return (
        f"The first stage of group {quoted(name)} varies very little, so its value number "
        f"{n0 + 1:,} outweighs all the others together. The method allows for that, but a mistake "
        "in that one value would move the result a long way: check it with care."
    )
