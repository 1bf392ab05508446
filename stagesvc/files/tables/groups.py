"""Arranging the groups found in a file as the cells of a layout."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence

from stagesvc.common.limits import MAX_GROUPS
from stagesvc.common.names import CELL_SEPARATOR, fold, quoted
from stagesvc.errors import FileError, LimitError
from stagesvc.files.dataset import Column
from stagesvc.files.findings import Findings, named
from stagesvc.files.options import Form, LabelCase
from stagesvc.files.tables.labels import Key
from stagesvc.files.tables.series import Series, joined
from stagesvc.stats.layout import refuse_ambiguous_cells

_GENOTYPE = re.compile(r"(?:([a-z])/?\1[ /;]?)+")
_SHORT_CODE = 2


def cells_of(
    factors: Mapping[str, Sequence[str]], groups: Mapping[Key, Series]
) -> tuple[Column, ...]:
    """A column for every cell, empty ones too, in row-major order."""
    found = [(key, groups.get(key, Series())) for key in itertools.product(*factors.values())]
    return tuple(
        Column(CELL_SEPARATOR.join(key), series.values, series.rows, series.stages)
        for key, series in found
    )


def found_factors(names: Sequence[str], groups: Mapping[Key, Series]) -> dict[str, tuple[str, ...]]:
    """Each factor's levels in order of appearance."""
    factors = {
        name: tuple(dict.fromkeys(key[axis] for key in groups)) for axis, name in enumerate(names)
    }
    if (size := math.prod(map(len, factors.values()))) > MAX_GROUPS:
        raise LimitError(
            f"The table has {size:,} groups; the limit is {MAX_GROUPS}. Check that the right "
            "columns name the groups (`group_column`, `factor_columns` or `columns`)."
        )
    refuse_ambiguous_cells(list(factors.values()), "file")
    return factors


def without_empty(groups: dict[Key, Series], form: Form, findings: Findings) -> dict[Key, Series]:
    """Without the groups that have no value, which nothing can be said about."""
    empty = [key for key, series in groups.items() if len(key) == 1 and not series.present()]
    for key in empty:
        if form == "long" and len(groups[key].rows) == 1:
            findings.fault(
                "A label occurs only once and has no value",
                "Put the value in its own cell, or delete the row.",
                groups[key].rows[0],
                key[0],
            )
    findings.refuse_faults()
    if empty:
        findings.note(f"No value is given for {named(key[0] for key in empty)}, which is left out.")
    return {key: series for key, series in groups.items() if key not in empty}


def settle_case(
    groups: dict[Key, Series], form: Form, label_case: LabelCase | None, findings: Findings
) -> dict[Key, Series]:
    """Merge labels that differ only in letter case, keep them apart, or ask."""
    if label_case == "keep":
        return groups
    renames = [
        _renames(level_counts(groups, axis), form, label_case, findings)
        for axis in range(len(next(iter(groups))))
    ]
    parts: dict[Key, list[Series]] = {}
    for key, series in groups.items():
        merged = tuple(new.get(level, level) for new, level in zip(renames, key, strict=True))
        parts.setdefault(merged, []).append(series)
    return {key: joined(series) for key, series in parts.items()}


def level_counts(groups: dict[Key, Series], axis: int) -> Counter[str]:
    counts: Counter[str] = Counter()
    for key, series in groups.items():
        counts[key[axis]] += len(series.rows)
    return counts


def _renames(
    counts: Counter[str], form: Form, label_case: LabelCase | None, findings: Findings
) -> dict[str, str]:
    alike: dict[str, list[str]] = {}
    for level in counts:
        alike.setdefault(fold(level), []).append(level)
    renames: dict[str, str] = {}
    for folded, spellings in alike.items():
        if len(spellings) == 1:
            continue
        if label_case is None and form == "wide":
            findings.note(f"{named(spellings)} have a column each, so they are different groups.")
            continue
        is_code = sum(map(str.isalpha, folded)) <= _SHORT_CODE
        all_recur = min(counts[spelling] for spelling in spellings) > 1
        if label_case is None and (
            _GENOTYPE.fullmatch(folded) or len(alike) == 1 or (is_code and all_recur)
        ):
            raise FileError(
                f"The labels {named(spellings)} differ only in letter case. Give "
                "`label_case='keep'` if they are different groups, as genotypes are, or "
                "`label_case='merge'` if they are one.",
                field="label_case",
            )
        usual = max(spellings, key=counts.__getitem__)
        findings.note(
            f"{named(spellings)} were read as one group, {quoted(usual)}. `label_case='keep'` sets "
            "them apart."
        )
        renames |= dict.fromkeys(spellings, usual)
    return renames
