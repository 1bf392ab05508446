"""The check of a finished data set, as any caller may give it."""

import math
import numbers
from array import array
from collections.abc import Mapping, Sequence, Set, Sized

import numpy as np
from numpy.typing import NDArray

from stagesvc.common import checks, limits
from stagesvc.common.names import clean_name, counted, listing, quoted
from stagesvc.errors import InputError, LimitError
from stagesvc.numerics.arrays import Floats

Data = Mapping[str, Sequence[float | None] | NDArray[np.number]]


def check_samples(data: Data, *, fewest_groups: int = 2) -> dict[str, Floats]:
    """Each group's values in the order given, without the missing ones (None and NaN)."""
    if not isinstance(data, Mapping):
        raise InputError(
            "The data must map each group's name to its values, as in "
            '{"a": [1.2, 1.5], "b": [2.1, 1.9]}.',
            field="data",
        )
    if len(data) < fewest_groups:
        raise InputError(
            f"The data have {counted(len(data), 'group')}; give at least {fewest_groups}.",
            field="data",
        )
    if len(data) > limits.MAX_GROUPS:
        raise LimitError(
            f"The data have {len(data):,} groups; the limit is {limits.MAX_GROUPS}. "
            "Check that the group column is the right one.",
            field="data",
        )
    samples: dict[str, Floats] = {}
    room = limits.MAX_OBSERVATIONS
    for key, values in data.items():
        name = clean_name(
            str(key) if isinstance(key, numbers.Real) else key, "A group's name", "data"
        )
        if name in samples:
            raise InputError(f"The group {quoted(name)} is given twice. Rename one.", field="data")
        samples[name] = _sample(name, values, room)
        room -= len(values)
    return samples


def with_gaps(data: Data) -> dict[str, list[float]]:
    """As `check_samples`, but NaN keeps the place of each missing value."""
    named = zip(check_samples(data, fewest_groups=1), data.values(), strict=True)
    return {name: _floats(values, name).tolist() for name, values in named}


def missing_warnings(data: Data, samples: Mapping[str, Floats]) -> tuple[str, ...]:
    """What `check_samples` dropped from `data` to make `samples`, as a warning if anything."""
    dropped = {
        name: len(given) - len(kept)
        for given, (name, kept) in zip(data.values(), samples.items(), strict=True)
        if len(given) > len(kept)
    }
    if not dropped:
        return ()
    where = listing([f"{count:,} in {quoted(name)}" for name, count in dropped.items()])
    return (f"Left out {counted(sum(dropped.values()), 'missing value')}: {where}.",)


def _sample(name: str, values: object, room: int) -> Floats:
    is_list = isinstance(values, Sized) and not isinstance(values, str | bytes | Mapping | Set)
    if not is_list or getattr(values, "ndim", 1) != 1:
        raise InputError(
            f"The group {quoted(name)} must be a flat list of numbers, not {quoted(values)}.",
            field="data",
        )
    if isinstance(values, Sized) and len(values) > room:
        raise LimitError(
            f"The data have more than {limits.MAX_OBSERVATIONS:,} values, which is the limit. "
            "Analyze a random sample of them.",
            field="data",
        )
    label = f"Each value of the group {quoted(name)}"
    sample = _floats(values, label)
    sample = sample[~np.isnan(sample)]
    if not sample.size:
        raise InputError(
            f"The group {quoted(name)} has no values. Leave it out, or add some.", field="data"
        )
    checks.number(float(sample[np.abs(sample).argmax()]), "data", label)
    return sample


def _floats(values: object, label: str) -> Floats:
    """The values with NaN for each missing one."""
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    elif isinstance(values, array) or hasattr(values, "__array__"):
        values = np.asarray(values)
        if values.dtype.kind in "iuf" and values.itemsize <= 8:
            return values.astype(np.float64)
    members = checks.items(values, "data")
    if not set(map(type, members)) <= {float, type(None)}:
        members = [
            math.nan if _is_missing(member) else checks.number(member, "data", label)
            for member in members
        ]
    return np.array(members, dtype=np.float64)


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float | np.floating) and math.isnan(value))
