"""Timing two things fairly, and the figure that comes of it."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

from stagesvc.common.number_formatting import figure


@dataclass(frozen=True)
class Figure:
    work: str
    baseline: str
    seconds: float
    baseline_seconds: float
    target: float
    as_speed: bool = False
    """Whether the target is a least speed rather than a most time."""
    note: str = ""
    counts: bool = False
    """Whether the two figures are numbers of measurements rather than seconds."""

    def row(self) -> str:
        ratio = self.seconds / self.baseline_seconds
        if self.as_speed:
            ratio = 1 / ratio
        met = ratio >= self.target if self.as_speed else ratio <= self.target
        shown = "{:.1f}".format if self.counts else _duration
        quantity = "measurements" if self.counts else "speed" if self.as_speed else "time"
        cells = (
            self.work,
            self.baseline,
            f"{shown(self.seconds)} : {shown(self.baseline_seconds)}{self.note}",
            f"{figure(ratio, 3)}× the {quantity}",
            f"{'≥' if self.as_speed else '≤'} {self.target:g}×",
            "yes" if met else "**no**",
        )
        return f"| {' | '.join(cells)} |"


def race(
    work: Callable[[], object], baseline: Callable[[], object], rounds: int = 15
) -> tuple[float, float]:
    """Median seconds of each. They take turns, so that a busy moment slows both alike."""
    work(), baseline()
    times = [(timed(work), timed(baseline)) for _ in range(rounds)]
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    return ours, theirs


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"
