"""Warnings about labels and values that were read as they stand, but look like slips."""

import difflib
import re
from collections.abc import Mapping, Sequence
from itertools import islice, takewhile

from stagesvc.common.names import fold, quoted
from stagesvc.common.settings import mention
from stagesvc.files.findings import Findings, named
from stagesvc.files.tables import vocabulary
from stagesvc.files.tables.shape.profiles import Profile, called

# Signs are part of a name (CD4+, -/-), and so is a mark between digits (1.5).
_PUNCTUATION = re.compile(r"(?<!\d)[\s.,;:_'\"]+|[\s.,;:_'\"]+(?!\d)|(?<=[^\W\d])-(?=\w)")
_LONG_WORD = re.compile(r"[^\W\d_]{5,}")
_NINES = re.compile(r"-9|-?9{2,}(?:\.9+)?")
_MOST_PAIRS = 5


def on_labels(counts: Mapping[str, int], findings: Findings) -> None:
    """`counts` are the rows of each level of one factor."""
    if max(counts.values()) == 1 and vocabulary.have_stems(list(counts)):
        findings.note(f"Each group has one value.{vocabulary.NUMBERED_ADVICE}")
        return
    lone = list(takewhile(lambda label: counts[label] == 1, counts))
    if lone and min(list(counts.values())[len(lone) :], default=0) > 2:
        findings.note(
            f"Only one row, at the top, has {named(lone)}. If that is no group, give the table's "
            "cells with `cell_range`."
        )
    bare = {label: _PUNCTUATION.sub("", fold(label)) for label in counts}
    frame = {label: _LONG_WORD.sub("", fold(label)) for label in counts}
    labels = sorted(counts, key=counts.__getitem__)
    pairs = (
        (rare, usual)
        for at, rare in enumerate(labels)
        for usual in labels[at + 1 :]
        if fold(rare) != fold(usual)
        and (
            bare[rare] == bare[usual]
            or (
                frame[rare] == frame[usual]
                and counts[rare] <= min(2, counts[usual] / 2)
                and difflib.SequenceMatcher(None, bare[rare], bare[usual]).ratio() > 0.85
            )
        )
    )
    for pair in islice(pairs, _MOST_PAIRS):
        findings.note(
            f"The labels {named(pair)} are nearly the same, but were read as different groups. If "
            "they are one, correct the spelling."
        )


def on_codes(samples: Sequence[Sequence[float]], findings: Findings) -> None:
    """Nines that recur, further from the other values than those are from each other."""
    for code in {pick(pick(values) for values in samples) for pick in (min, max)}:
        if not _NINES.fullmatch(text := repr(code).removesuffix(".0")):
            continue
        rest = [value for values in samples for value in values if value != code]
        count = sum(map(len, samples)) - len(rest)
        if count > 1 and len(rest) > 2:
            low, high = min(rest), max(rest)
            if max(code - high, low - code) > max(high - low, abs(code) / 10):
                findings.note(
                    f"The value {text} occurs {count:,} times, far from all others, and was read "
                    f"as data. If it stands for a missing value, give {mention('missing', [text])}."
                )


def on_units(others: Sequence[Profile], findings: Findings) -> None:
    for units in called(others, {"unit", "units"}):
        if len(units.counts) > 1:
            findings.note(
                f"The column {quoted(units.title)} holds {named(units.counts)}, but the values "
                "were read as they stand. They must all be in one unit."
            )
