"""When a group's weights are extreme: one value outweighs all the others. No numpy."""

from collections.abc import Sequence

from stagesvc.names import listing, quoted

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


def describe_extreme_weights(names: Sequence[str]) -> str:
    """One sentence for all the groups that have a weight past EXTREME_WEIGHT."""
    groups = ("group " if len(names) == 1 else "groups ") + listing([quoted(n) for n in names])
    return (
        f"The weights are extreme in {groups}, where the first stage varied very little: a single "
        "later value outweighs all the others together. The method allows for that, but a mistake "
        "in such a value would move the result a long way, so check the values after the first "
        "stage with care."
    )
