"""Checking a stored decision against the stored observations."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from itertools import islice

from stagesvc.common.names import quoted
from stagesvc.errors import StagesvcError
from stagesvc.experiments.archive import Archive, Replay
from stagesvc.experiments.results import Verification
from stagesvc.stats.question import AnyDecision, Record
from stagesvc.stats.questions import question_of
from stagesvc.storage.rows import ObservationRow
from stagesvc.version import __version__

_MOST_DIFFERENCES = 20
# Wording may change between versions; figures may not, beyond the accuracy of each.
_NOT_COMPARED = ("version", "warnings", *(field.name for field in fields(Record)))
_PROBABILITIES = ("p_value", "p_equivalence", "p_value_se", "power", "level")
_PROBABILITY_TOLERANCE = 2e-6
_SOLVED_FOR = (
    "critical_value",
    "spread_interval",
    "plain_spread_interval",
    "interval",
    "lower",
    "upper",
)
_SOLVED_TOLERANCE = 1e-4
_IN_DATA_UNITS = (
    "mean",
    "weighted_mean",
    "center",
    "difference",
    "estimate",
    "spread",
    "plain_spread",
)
_ARITHMETIC_TOLERANCE = 1e-9


def verify(
    archive: Archive, stored: AnyDecision, present: Iterable[ObservationRow]
) -> Verification:
    """`present` are the observations as the database now has them."""
    replay = Replay(archive)
    found = [*islice(_unrecorded_changes(replay, present), _MOST_DIFFERENCES)]
    found += islice(_decision_differences(replay, stored), _MOST_DIFFERENCES)
    return Verification(
        name=archive.name,
        verified=not found,
        differences=tuple(found),
        decided_with=stored.version,
        verified_with=__version__,
    )


def doubts_about(archive: Archive) -> tuple[str, ...]:
    """A warning if an export's decision does not follow from its own observations."""
    if archive.decision is None:
        return ()
    return tuple(
        f"The decision does not follow from the observations: {difference} The export may have "
        "been edited; `stagesvc verify` lists the differences."
        for difference in islice(_decision_differences(Replay(archive), archive.decision), 1)
    )


def _unrecorded_changes(replay: Replay, present: Iterable[ObservationRow]) -> Iterator[str]:
    for due, row in zip(replay.rows(), present, strict=True):
        if row.value != due.value:
            yield f"Observation {row.number} is {row.value}; by the history it is {due.value}."


def _decision_differences(replay: Replay, stored: AnyDecision) -> Iterator[str]:
    protocol = replay.archive.protocol
    plan = protocol.plan
    try:
        fresh = question_of(plan).decide_again(plan, replay.samples, stored, protocol.control)
    except StagesvcError as error:
        yield f"The stored observations give no decision. {error.message}"
        return
    for field in fields(stored):
        if field.name not in _NOT_COMPARED:
            old, new = getattr(stored, field.name), getattr(fresh, field.name)
            yield from _compare(
                old, new, field.name, field.name, math.sqrt(getattr(fresh, "z", plan.z))
            )


def _compare(old: object, new: object, path: str, key: str, scale: float) -> Iterator[str]:
    """`scale` is the standard error of a weighted mean, for figures in the data's units."""
    if is_dataclass(old) and type(old) is type(new):
        for name, value in vars(old).items():
            yield from _compare(value, getattr(new, name), f"{path}.{name}", name, scale)
    elif isinstance(old, tuple) and isinstance(new, tuple) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _compare(*pair, f"{path}[{index}]", key, scale)
    elif not _agree(old, new, key, scale):
        yield f"{path} is stored as {quoted(old)} and recomputed as {quoted(new)}."


def _agree(old: object, new: object, key: str, scale: float) -> bool:
    if not (isinstance(old, float) and isinstance(new, float)):
        return old == new
    if key in _PROBABILITIES:
        return abs(old - new) <= _PROBABILITY_TOLERANCE
    if key in _SOLVED_FOR:
        return math.isclose(old, new, rel_tol=_SOLVED_TOLERANCE, abs_tol=_SOLVED_TOLERANCE * scale)
    if key in _IN_DATA_UNITS:
        return math.isclose(old, new, rel_tol=1e-15, abs_tol=_ARITHMETIC_TOLERANCE * scale)
    return math.isclose(old, new, rel_tol=_ARITHMETIC_TOLERANCE)
