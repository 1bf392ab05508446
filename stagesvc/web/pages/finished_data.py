"""Finished data: a file or pasted cells, a look at the groups, a question, and its report."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, get_args

from starlette.responses import Response

from stagesvc.common import checks
from stagesvc.common.settings import only
from stagesvc.companions.describe import describe
from stagesvc.companions.options import DEFAULT_COMPARE_METHOD, ComparisonName, TestName
from stagesvc.companions.results import Description
from stagesvc.errors import InputError
from stagesvc.experiments.inputs import reading_notes
from stagesvc.experiments.local import LocalService
from stagesvc.experiments.subjects import in_step
from stagesvc.files.options import ReadKeywords
from stagesvc.files.reader import read_dataset
from stagesvc.reports import finished_data
from stagesvc.reports.finished_data import Answer, Source
from stagesvc.stats.design import DEFAULT_ALPHA
from stagesvc.stats.questions import QUESTIONS
from stagesvc.stats.within.design import CriterionSettings
from stagesvc.web import sources
from stagesvc.web.downloads import download, show_document
from stagesvc.web.page_request import REFUSALS, Page, PageRequest, Upload

_VERDICT_TESTS = {question.test for question in QUESTIONS.values()}
_CHOICES = {
    "tests": [test for test in get_args(TestName) if test not in _VERDICT_TESTS],
    "methods": get_args(ComparisonName),
    "default_method": DEFAULT_COMPARE_METHOD,
    "default_alpha": DEFAULT_ALPHA,
}


@dataclass(frozen=True)
class _Data:
    """What the form brought. Its methods are jobs for a worker, which keeps the values there."""

    upload: Upload
    reading: Mapping[str, Any]
    paired: bool
    unit: str | None

    def look(self, service: LocalService) -> dict[str, object]:
        source = self._source()
        description = self._describe(source, service)
        assert source.dataset is not None
        return {
            "reading": source.dataset.reading,
            "notes": description.warnings,
            "description": description,
            "groups": finished_data.groups_context(source, description, self.unit),
        }

    def answer(self, question: Mapping[str, Any], service: LocalService) -> dict[str, object]:
        source, answer, _ = self._ask(question, service)
        return finished_data.answer_context(source, answer, self.unit)

    def report(
        self, question: Mapping[str, Any], about: Mapping[str, str | None], service: LocalService
    ) -> str:
        source, answer, settings = self._ask(question, service)
        return finished_data.render_analysis(source, answer, settings, unit=self.unit, **about)

    def _source(self) -> Source:
        content, filename = self.upload.content, self.upload.filename
        keywords = only(ReadKeywords, self.reading)
        dataset = read_dataset(content, keywords, filename=filename, paired=self.paired)
        return Source.of_file(dataset, content, filename, self.paired)

    def _ask(
        self, question: Mapping[str, Any], service: LocalService
    ) -> tuple[Source, Answer, dict[str, Any]]:
        source, settings = self._source(), {**question, **self.reading}
        if "method" in settings:
            return source, service.compare(self.upload.content, **settings), settings
        settings["test"] = settings["test"] or _suggested(service.describe(source.values))
        return source, service.analyze(self.upload.content, **settings), settings

    def _describe(self, source: Source, service: LocalService) -> Description:
        if not (self.paired and source.dataset):
            return service.describe(self.upload.content, **self.reading)
        values, left_out = in_step(source.dataset)
        found = describe(values)  # which, unlike the service, does not look for pairing
        notes = reading_notes(source.dataset.reading) + left_out
        return replace(found, warnings=notes + found.warnings)


def _suggested(description: Description) -> TestName:
    if description.suggested_test is None:
        raise InputError(description.reason)
    return description.suggested_test


def _data(visit: PageRequest) -> _Data:
    upload, pasted = sources.uploaded(visit), visit.form.get("text", "")
    if (upload is None) == (not pasted.strip()):
        both = ", but not both" * (upload is not None)
        raise InputError(f"Choose a file or paste some cells{both}.", field="file")
    return _Data(
        upload or Upload(pasted.encode(), None),
        visit.settings(ReadKeywords),
        bool(visit.text("paired")),
        checks.remark(visit.text("unit"), "unit"),
    )


def _question(visit: PageRequest) -> dict[str, Any]:
    """The keywords for `analyze`, or with a `method` for `compare`. No test means the suggested."""
    asked = visit.text("question")
    if asked == "within":
        return {"test": QUESTIONS[asked].test, **visit.settings(CriterionSettings)}
    if asked is None:
        raise InputError("Choose a question.", field="question")
    if visit.text("paired"):
        raise InputError(
            "Only the question of a limit can use `paired`. Ask that: its intervals also show "
            "which groups differ, and by how much.",
            field="question",
        )
    if asked == "which":
        return {
            "method": visit.text("method") or DEFAULT_COMPARE_METHOD,
            "alpha": visit.number("alpha"),
        }
    # The seed is that of the answer on the page, so that its report has the same p-value.
    return {"test": visit.text("test"), "alpha": visit.number("alpha"), "seed": visit.whole("seed")}


def _form(visit: PageRequest, **found: object) -> Response:
    context = {"look": None, "answer": None, **sources.context(visit), **found}
    return visit.show("finished_data/page", **_CHOICES, **context)


def _analyze(visit: PageRequest) -> Response:
    action = visit.text("action")
    found: dict[str, object] = {}
    try:
        data = _data(visit)
        if action in ("print", "download"):
            return _report(visit, data)
        found["look"] = visit.compute(data.look)
        if action == "answer":
            found |= visit.compute(partial(data.answer, _question(visit)))
    except REFUSALS as refusal:
        visit = visit.refused(refusal)
    return _form(visit, **found)


def _report(visit: PageRequest, data: _Data) -> Response:
    about = {field: checks.remark(visit.text(field), field) for field in ("title", "objective")}
    about["author"] = None if visit.needs_name else visit.service.actor
    page = visit.compute(partial(data.report, _question(visit), about))
    if visit.text("action") == "download":
        return download(page.encode(), "analysis", "html")
    return show_document(page, {"← All experiments": "/"})


PAGES = (
    Page("/analyze", _form, "read"),
    Page("/analyze", _analyze, "read", "POST"),
)
