"""Telling means and totals from observations: by a label and its place, or past all doubt."""

import math
import statistics
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from itertools import chain, pairwise

from stagesvc.errors import FileError
from stagesvc.files import bounds
from stagesvc.files.findings import Findings, in_rows, named
from stagesvc.files.options import Treatment
from stagesvc.files.tables.labels import Key
from stagesvc.files.tables.series import Series
from stagesvc.files.tables.vocabulary import SummaryWord

REASON = "summary row"
_DEEPEST = 4
# How rarely observations would agree so well with a statistic of those above them.
_BEYOND_CHANCE = 1e-4
_WORTH_A_WORD = 0.1


def _sd(values: Sequence[float]) -> float:
    return math.dist(values, [statistics.fmean(values)] * len(values)) / math.sqrt(len(values) - 1)


_STATISTICS: dict[str, Callable[[Sequence[float]], float]] = {
    "mean": statistics.fmean,
    "sum": math.fsum,
    "sd": _sd,
    "count": len,
    "se": lambda values: _sd(values) / math.sqrt(len(values)),
    "variance": lambda values: _sd(values) ** 2,
    "median": statistics.median,
    "min": min,
    "max": max,
}
_UNLABELLED = {"count": "count", "mean": "mean", "sum": "sum", "sd": "standard deviation"}


class Figures:
    """The statistics that people put under a column."""

    def __init__(self, values: Sequence[float]) -> None:
        self.values = values
        self.of = cache(lambda statistic: _STATISTICS[statistic](values))

    def gives(self, statistic: str, value: float) -> bool:
        """Whether the statistic rounds to the value."""
        if len(self.values) < 2 or statistic not in _STATISTICS:
            return False
        room = 0.501 * _last_digit(value)
        return math.isclose(self.of(statistic), value, rel_tol=2e-14, abs_tol=room)


def _last_digit(*values: float) -> float:
    return 10.0 ** min(int(Decimal(repr(v).removesuffix(".0")).as_tuple().exponent) for v in values)


class Summaries:
    def __init__(self, treatment: Treatment | None, findings: Findings) -> None:
        self.treatment = treatment
        self.dropped: set[int] = set()
        self.unnamed: set[int] = set()
        """Rows with nothing in the column that numbers or names the others."""
        self._findings = findings
        self._suspects: dict[int, tuple[SummaryWord, bool]] = {}

    def drop(self, *rows: int) -> None:
        self.dropped.update(rows)
        for row in rows:
            self._findings.leave_out(row, REASON)

    def meet(self, row: int, word: SummaryWord, *, leads: bool) -> bool:
        """True for a summary beyond doubt. A word `leads` if it stands where rows are named."""
        if leads and (word.clear or row - 1 in self.dropped):
            self.drop(row)
            return True
        self._suspects[row] = (word, leads)
        bounds.check(len(self._suspects), bounds.MAX_SPELLINGS, "rows labelled as summaries")
        return False

    def settle_labelled(self, groups: dict[Key, Series]) -> None:
        """A doubtful label is believed if its figures are what it says. Otherwise we ask."""
        if not self._suspects:
            return
        wrong = set()
        for series in groups.values():
            figures = Figures(series.without(self._suspects).present())
            wrong |= {
                row
                for row, value, _ in series.places()
                if row in self._suspects
                and not (
                    math.isnan(value) or figures.gives(self._suspects[row][0].statistic, value)
                )
            }
        for row, (_, leads) in reversed(self._suspects.items()):
            if row not in wrong or (leads and row + 1 in self.dropped):
                self.drop(row)
        if (rows := sorted(wrong - self.dropped)) and self._skips(
            rows, "a label suggests a summary"
        ):
            self.drop(*rows)
        groups.update({key: series.without(self.dropped) for key, series in groups.items()})

    def are_summaries(
        self,
        labelled: dict[Key, tuple[SummaryWord, Series]],
        groups: dict[Key, Series],
        known: bool,
    ) -> set[Key]:
        """Which labels such as Mean, in a group column, are no groups. Their rows are left out."""
        blocks = sorted(
            (s for s in groups.values() if labelled and s.rows), key=lambda s: s.rows[0]
        )
        samples = [block.present() for block in blocks]
        figures = [Figures(values) for values in (*samples, list(chain(*samples)))]
        gaps = [range(one.rows[-1], other.rows[0]) for one, other in pairwise(blocks)]
        too_few = max(2, min([3, *map(len, samples)]))
        found = set()
        for key, (word, series) in labelled.items():
            values = series.present()
            if len(values) > len(figures):
                continue
            agrees = all(any(f.gives(word.statistic, value) for f in figures) for value in values)
            ends_blocks = bool(gaps) and all(any(row in gap for row in series.rows) for gap in gaps)
            is_footer = len(values) < too_few or (ends_blocks and (agrees or len(gaps) > 1))
            if not is_footer or (known and not (agrees or word.clear)):
                if word.clear and not known:
                    self._findings.note(f"{named(key)} was read as a group, not as a summary.")
            elif agrees or known or self._skips(series.rows, f"{named(key)} reads like a summary"):
                found.add(key)
                self.drop(*series.rows)
        return found

    def settle_unlabelled(self, groups: dict[Key, Series], *, wide: bool) -> None:
        """Deal with last values that are the mean, sum, deviation or count of those above them."""
        if self.treatment == "keep":
            return
        samples = {key: values for key, series in groups.items() if (values := series.present())}
        tails = {key: groups[key].last_rows(_DEEPEST + 2) for key in samples}
        bottom = max((rows[-1] for rows in tails.values()), default=0)
        lowest = tuple(key for key, rows in tails.items() if rows[-1] == bottom)
        found = []
        for keys in filter(None, dict.fromkeys([tuple(samples), *[lowest] * wide])):
            for depth in range(1, min(len(tails[key]) for key in keys) - 1):
                *_, before, above = max((tails[key][:-depth] for key in keys), key=max)
                first = min(tails[key][-depth] for key in keys)
                is_set_apart = before + 1 == above < first - 1
                is_set_apart |= first in self.unnamed and above not in self.unnamed
                if agreement := _agreement([samples[key] for key in keys], depth, is_set_apart):
                    found.append((*agreement, depth, keys))
        chance, name, is_whole, depth, keys = min(found, default=(1, "", False, 0, ()))
        if chance >= (_WORTH_A_WORD if wide and depth == 1 else _BEYOND_CHANCE):
            return
        rows = sorted({row for key in keys for row in tails[key][-depth:]})
        why = f"In {in_rows(rows)}, {'each' if len(keys) > 1 else 'the'} group ends in the {name}"
        # Coarse counts often equal their rounded mean, so each further column must do better.
        is_sure = wide and is_whole and chance < _BEYOND_CHANCE * 0.5 ** max(0, len(keys) - 2)
        if self.treatment == "skip" or is_sure:
            self._findings.note(f"{why} of its values. `summary_rows='keep'` reads that as data.")
            groups.update({key: groups[key].without(set(tails[key][-depth:])) for key in keys})
            self.drop(*rows)
        else:
            self._findings.note(
                f"{why} of its values. That may be chance, and was read as data; "
                "`summary_rows='skip'` leaves it out."
            )

    def _skips(self, rows: Sequence[int], why: str) -> bool:
        if self.treatment is None:
            raise FileError(
                f"In {in_rows(rows)}, {why}, but the figures are not that summary. Give "
                "`summary_rows='keep'` if they are data, or `summary_rows='skip'` if not.",
                field="summary_rows",
            )
        return self.treatment == "skip"


def _agreement(
    samples: list[Sequence[float]], depth: int, is_set_apart: bool
) -> tuple[float, str, bool] | None:
    """The chance that the last rows agree so well, the first's statistic, and whether all do."""
    figures = [Figures(values[:-depth]) for values in samples]
    chance = (0.01 if is_set_apart else 1) * (1 if len(samples) > 1 else 100)
    finer = [
        len(values)
        for values in samples
        if _last_digit(values[-depth]) < _last_digit(*values[-20 - depth : -depth])
    ]
    chance /= math.prod(finer)  # that the last has the most digits
    chance *= 1 if finer or min(map(len, samples)) > depth + 2 else 100
    names = []
    for at in range(-depth, 0):
        row = [(each, values[at]) for each, values in zip(figures, samples, strict=True)]
        name = next((s for s in _UNLABELLED if all(f.gives(s, v) for f, v in row)), None)
        if name is None or name in names:
            break
        names.append(name)
        chance *= math.prod(_chance(f.values, v, *row[0]) for f, v in row)
    return (chance, _UNLABELLED[names[0]], len(names) == depth) if names else None


def _chance(values: Sequence[float], last: float, first: Figures, first_last: float) -> float:
    """Roughly, that one more observation would round to this figure, given the first group's."""
    digit = _last_digit(last)
    if values is not first.values and len(values) == len(first.values) > 2:
        differences = [a - b for a, b in zip(values, first.values, strict=True)]
        if _sd(differences) < _sd(values) / 2:  # the same samples, so they agree together
            values, last = differences, last - first_last
    sd = max(_sd(values), digit * 0.4)
    distance = (last - statistics.fmean(values)) / sd
    return 0.4 * digit / sd / (1 + distance * distance)
