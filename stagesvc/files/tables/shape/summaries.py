"""Telling means and totals from observations: by a label and its place, or past all doubt."""

import math
import statistics
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from itertools import chain
from operator import gt, sub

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
            for row, value, _ in series.places():
                word, _ = self._suspects.get(row, (None, False))
                if word and not (math.isnan(value) or figures.gives(word.statistic, value)):
                    wrong.add(row)
        for row, (_, leads) in reversed(self._suspects.items()):
            if row not in wrong or (leads and row + 1 in self.dropped):
                self.drop(row)
        rows = sorted(wrong - self.dropped)
        if rows and self._skips(rows, "a label suggests a summary"):
            self.drop(*rows)
        groups.update({key: series.without(self.dropped) for key, series in groups.items()})

    def are_summaries(
        self,
        labelled: dict[Key, tuple[SummaryWord, Series]],
        groups: dict[Key, Series],
        known: bool,
    ) -> set[Key]:
        """Which labels such as Mean, in a group column, are no groups. Their rows are left out."""
        blocks = [series for series in groups.values() if labelled and series.rows]
        ends = [block.rows[-1] for block in blocks]
        names = [series for word, series in labelled.values() if not word.clear and series.rows[2:]]
        blocks += [series for series in names if not all(map(gt, series.rows, ends))]
        blocks.sort(key=lambda block: block.rows[0])  # with any group that is called Max
        ends, samples = [block.rows[-1] for block in blocks], [block.present() for block in blocks]
        figures = [Figures(values) for values in (*samples, list(chain(*samples)))]
        found = set()
        for key, (word, series) in labelled.items():
            if len(values := series.present()) > len(figures):
                continue
            smallest = min(map(len, samples), default=0)
            is_few = len(values) < max(2, min(3, smallest))
            is_under = len(values) >= len(ends) and all(map(gt, series.rows, ends))
            agrees = (is_few or is_under) and all(
                any(each.gives(word.statistic, value) for each in (figures if is_few else [own]))
                for own, value in zip(figures, values, strict=False)
            )
            ends_blocks = len(ends) > 1 and all(end + 1 in series.rows for end in ends)
            is_foot = is_under and (known or len(values) < smallest)
            is_footer = is_few or (word.clear and (ends_blocks or is_foot))
            why = f"{named(key)} reads like a summary"
            if agrees or (is_footer and (word.clear if known else self._skips(series.rows, why))):
                found.add(key)
                self.drop(*series.rows)
            elif word.clear and not is_footer:
                self._findings.note(f"{named(key)} was read as a group, not as a summary.")
        return found

    def settle_unlabelled(self, groups: dict[Key, Series], *, wide: bool) -> None:
        """Deal with last values that are the mean, sum, deviation or count of those above them."""
        samples = {key: values for key, series in groups.items() if (values := series.present())}
        tails = {key: groups[key].last_rows(_DEEPEST + 2) for key in samples}
        bottom = max((rows[-1] for rows in tails.values()), default=0)
        lowest = tuple(key for key, rows in tails.items() if rows[-1] == bottom or not wide)
        found = []
        for keys in filter(None, dict.fromkeys([tuple(samples), lowest])):
            for depth in range(1, min(len(tails[key]) for key in keys) - 1):
                if chances := _agreement([samples[key] for key in keys], depth):
                    found.append((math.prod(chances.values()), list(chances), depth, keys))
        chance, names, depth, keys = min(found, default=(1, [], 0, ()))
        most = _WORTH_A_WORD if wide and depth == 1 else _BEYOND_CHANCE
        if self.treatment == "keep" or chance >= most:
            return
        rows = sorted({row for key in keys for row in tails[key][-depth:]})
        outcome = "That may be chance, and was read as data; `summary_rows='skip'` leaves it out."
        is_sure = wide and len(keys) > 1 and len(names) == depth and chance < _BEYOND_CHANCE
        if self.treatment == "skip" or is_sure:
            outcome = "`summary_rows='keep'` reads that as data."
            groups.update({key: groups[key].without(set(tails[key][-depth:])) for key in keys})
            self.drop(*rows)
        self._findings.note(
            f"In {in_rows(rows)}, {'each' if len(keys) > 1 else 'the'} group ends in the "
            f"{_UNLABELLED[names[0]]} of its values. {outcome}"
        )

    def _skips(self, rows: Sequence[int], why: str) -> bool:
        if self.treatment is None:
            raise FileError(
                f"In {in_rows(rows)}, {why}, but the figures are not that summary. Give "
                "`summary_rows='keep'` if they are data, or `summary_rows='skip'` if not.",
                field="summary_rows",
            )
        return self.treatment == "skip"


def _agreement(samples: list[Sequence[float]], depth: int) -> dict[str, float]:
    """The statistic that each of the last rows gives, with the chance that data would do so."""
    figures = [Figures(values[:-depth]) for values in samples]
    chances: dict[str, float] = {}
    for at in range(-depth, 0):
        row = [(each, values[at]) for each, values in zip(figures, samples, strict=True)]
        name = next((s for s in _UNLABELLED if all(f.gives(s, v) for f, v in row)), None)
        if name is None or name in chances:
            break
        each = (_chance(f, f.of(name), value, figures[0].values) for f, value in row)
        # One column proves little, and many coarse ones often equal their rounded means.
        chances[name] = math.prod(each) * (100 if len(row) == 1 else 2 ** (len(row) - 2))
    return chances


def _chance(figures: Figures, exact: float, last: float, first: Sequence[float]) -> float:
    """Roughly, that one more observation would come so near a figure, given the first group's."""
    values, sd = figures.values, figures.of("sd")
    digit = _last_digit(*values[-20:])
    width = min(_last_digit(last), digit if abs(last - exact) <= digit / 2 else math.inf)
    distance = (last - figures.of("mean")) / max(sd, 0.4 * digit)
    if _last_digit(last) < digit:  # it would also have to have the most digits
        width /= len(values)
    elif len(values) < 3 or width > max(digit, sd / 2):
        return 1
    elif values is not first and len(values) == len(first):  # paired values agree together
        sd = min(sd, _sd(list(map(sub, values, first))))
    return 0.4 * width / max(sd, 0.4 * width) / (1 + distance * distance)
