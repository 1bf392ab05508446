"""The report of an analysis of finished data, and the parts of it that the pages show too."""

import hashlib
import math
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from stagesvc.common.limits import MOST_PRINTED_ROWS
from stagesvc.common.settings import flag_words
from stagesvc.companions.describe import describe
from stagesvc.companions.results import ComparedPair, Comparison, Description, TestResult
from stagesvc.experiments.record.ledger import now
from stagesvc.files.dataset import Dataset, GroupedValues
from stagesvc.reports.charts import data, decisions
from stagesvc.reports.charts.canvas import Chart, picture
from stagesvc.reports.document import render_document
from stagesvc.reports.questions import report_of
from stagesvc.reports.spread_tables import as_differences
from stagesvc.stats.question import AnyDecision, Request

Answer = TestResult | Comparison | AnyDecision

_MOST_PAIRS = 28


class RawValue(NamedTuple):
    row: int
    group: str
    value: float
    sample: str | None = None
    details: Mapping[str, str] | None = None


@dataclass(frozen=True)
class Source:
    """The values that were analysed, and where they came from."""

    values: Mapping[str, Sequence[float]]
    experiment: str | None = None
    dataset: Dataset | None = None
    filename: str | None = None
    digest: str | None = None

    @classmethod
    def of(cls, labelled: GroupedValues, paired: bool, **origin: Any) -> Self:
        return cls(labelled.paired_samples() if paired else labelled.samples(), **origin)

    @classmethod
    def of_file(cls, dataset: Dataset, content: bytes, filename: str | None, paired: bool) -> Self:
        digest = hashlib.sha256(content).hexdigest()
        return cls.of(dataset, paired, dataset=dataset, filename=filename, digest=digest)

    def raw_values(self) -> Iterator[RawValue]:
        """Without a file, a value's row is its place in its group."""
        if self.dataset is None:
            for group, values in self.values.items():
                yield from (RawValue(row, group, value) for row, value in enumerate(values, 1))
            return
        for column in self.dataset.columns:
            for at, (row, value) in enumerate(zip(column.rows, column.values, strict=True)):
                if math.isfinite(value):
                    details = {
                        k: texts[at] for k, texts in (column.details or {}).items() if texts[at]
                    }
                    sample = column.samples[at] if column.samples else None
                    yield RawValue(row, column.name, value, sample, details)


def render_analysis(
    source: Source,
    answer: Answer,
    settings: Request,
    *,
    title: str | None = None,
    objective: str | None = None,
    unit: str | None = None,
    author: str | None = None,
) -> str:
    """`settings` are the keywords that were given to `analyze` or `compare`."""
    count = (
        source.dataset.reading.values if source.dataset else sum(map(len, source.values.values()))
    )
    is_decision = isinstance(answer, AnyDecision)
    return render_document(
        "finished_data/report.html",
        title or source.experiment or source.filename or "Finished data",
        "Analysis",
        objective=objective,
        author=author,
        written_at=now(),
        source=source,
        count=count,
        raw_values=sorted(source.raw_values(), key=lambda each: each.row)
        if count <= MOST_PRINTED_ROWS
        else [],
        command=_command(source, answer, settings),
        # A decision's own findings describe the groups.
        groups=None if is_decision else groups_context(source, describe(source.values), unit),
        **answer_context(source, answer, unit),
    )


def groups_context(source: Source, description: Description, unit: str | None) -> dict[str, object]:
    """The arguments of the macro `groups` in finished_data/parts.html."""
    groups = description.groups
    scatter = min((each.sd for each in groups if each.sd), default=0)
    return {
        "rows": groups,
        "scale": 10 * scatter,
        "unit": unit,
        "chart": picture(data.data_chart(groups, source.values, 0, unit)),
    }


def answer_context(source: Source, answer: Answer, unit: str | None) -> dict[str, object]:
    """For finished_data/findings.html."""
    if isinstance(answer, AnyDecision):
        decision = replace(answer, unit=unit)
        samples = [source.values[group.name] for group in decision.groups]
        found = report_of(decision).findings(decision, samples)
        return {"answer": decision, "decision": decision, **found}
    context: dict[str, object] = {"answer": answer, "decision": None}
    if isinstance(answer, Comparison):
        chart = comparison_chart(answer, unit)
        scale = max(abs(pair.difference) for pair in answer.pairs)
        context |= {"pairs": _clearest(answer), "chart": chart and picture(chart), "scale": scale}
    return context


def comparison_chart(comparison: Comparison, unit: str | None = None) -> Chart | None:
    """None for a method that gives no intervals."""
    if not (differences := as_differences(_clearest(comparison))):
        return None
    title = "Differences between the groups"
    return decisions.pairs_chart(title, differences, unit, comparison.quantity)


def _clearest(comparison: Comparison) -> Sequence[ComparedPair]:
    if len(comparison.pairs) <= _MOST_PAIRS:
        return comparison.pairs
    return sorted(comparison.pairs, key=lambda p: (p.p_value, -abs(p.difference)))[:_MOST_PAIRS]


def _command(source: Source, answer: Answer, settings: Request) -> list[str]:
    """In the parts between which a line may break."""
    given = {"experiment": source.experiment, **settings, "seed": getattr(answer, "seed", None)}
    file = [] if source.experiment else [shlex.quote(source.filename or "FILE")]
    flags = (
        flag_words(key, value)
        for key, value in given.items()
        if value is not None and value is not False
    )
    verb = "compare" if isinstance(answer, Comparison) else "analyze"
    return [f"stagesvc {verb}", *file, *(word for words in flags for word in words)]
