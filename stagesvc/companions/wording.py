"""The sentence that opens each result."""

from collections.abc import Sequence

from stagesvc.companions.laws.tails import bounded
from stagesvc.names import listing, quoted
from stagesvc.number_formatting import exact, percent
from stagesvc.number_formatting import p_value as shown_p_value

_MOST_NAMED = 4


def overall_conclusion(title: str, quantity: str, p_value: float, alpha: float) -> str:
    subject = "means" if quantity == "mean" else "typical values"
    evidence = f"{_p_text(p_value, alpha)} by {title}"
    if p_value <= alpha:
        return (
            f"The groups' {subject} differ ({evidence}); if they were all equal, the test would "
            f"wrongly say so about {percent(alpha)} of the time."
        )
    return (
        f"No difference between the groups' {subject} was found at the "
        f"{percent(alpha)} level ({evidence}), which is no proof that they are equal."
    )


def comparison_conclusion(
    title: str, different: Sequence[tuple[str, str]], pairs: int, alpha: float
) -> str:
    if not different:
        return (
            f"No two groups were found to differ at the {percent(alpha)} level by {title}, "
            "which is no proof that they are equal."
        )
    if pairs == 1:
        finding = "the two groups differ"
    else:
        finding = f"{len(different):,} of the {pairs:,} pairs differ{'s' * (len(different) == 1)}"
        if len(different) <= _MOST_NAMED:
            finding += f" ({listing([f'{quoted(a)} from {quoted(b)}' for a, b in different])})"
    return (
        f"By {title}, {finding}; the chance of any false difference is held to about "
        f"{percent(alpha)}."
    )


def anom_conclusion(above: Sequence[str], below: Sequence[str], alpha: float) -> str:
    findings = [
        f"{listing([quoted(name) for name in names], _MOST_NAMED)} "
        f"{'lies' if len(names) == 1 else 'lie'} {side}"
        for names, side in ((above, "above the upper line"), (below, "below the lower line"))
        if names
    ]
    if not findings:
        return (
            f"Every group lies within its decision lines at the {percent(alpha)} level, "
            "which is no proof that the groups are equal."
        )
    return (
        f"Not all groups match the overall level: {', and '.join(findings)}; if all were equal, "
        f"some group would fall outside about {percent(alpha)} of the time."
    )


def qualified(conclusion: str, unsafe: Sequence[str]) -> str:
    """A conclusion is often quoted alone, so it must not promise a rate that a warning doubts."""
    caveat = " (but the method may not suit these data)."
    return conclusion.removesuffix(".") + caveat if unsafe else conclusion


def _p_text(p_value: float, alpha: float) -> str:
    text = shown_p_value(*bounded(p_value))
    if text.startswith("<"):
        return f"p {text}"
    # Rounding must not seem to carry it to the other side of alpha.
    return f"p = {text if (float(text) <= alpha) == (p_value <= alpha) else exact(p_value)}"
