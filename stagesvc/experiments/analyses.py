"""`analyze`: a companion test, or a question's verdict, on finished data."""

from dataclasses import replace

from stagesvc.common.names import listing
from stagesvc.common.progress import Progress
from stagesvc.common.settings import declared, mention, only
from stagesvc.companions.options import AnalyzeKeywords
from stagesvc.companions.results import TestResult
from stagesvc.companions.samples import check_samples, missing_warnings
from stagesvc.errors import InputError
from stagesvc.experiments.keywords import Samples
from stagesvc.experiments.subjects import Subject, in_step, of_mapping
from stagesvc.files.dataset import GroupedValues
from stagesvc.stats.question import AnyDecision, Request
from stagesvc.stats.questions import QUESTIONS, question_of

_BY_TEST = {question.test: question for question in QUESTIONS.values()}


def analyze(subject: Subject, request: Request, progress: Progress) -> TestResult | AnyDecision:
    data, protocol = subject.data or {}, subject.protocol
    test = request.get("test")
    question = _BY_TEST.get(test) if isinstance(test, str) else None
    _refuse_others(request, question.test_settings if question else AnalyzeKeywords)
    if question is None:
        from stagesvc.companions.tests.analyze import analyze as run_test

        return run_test(data, only(AnalyzeKeywords, request), progress)
    if protocol is not None and question is question_of(protocol.plan):
        # The experiment's own settings serve, unless others are given.
        own = question.settings_of(protocol.plan) | {"control": protocol.control}
        replaced = question.asked_by if request.keys() & question.asked_by else ()
        kept = declared(question.test_settings).keys() - set(replaced)
        request = {**{key: own[key] for key in kept if own.get(key) is not None}, **request}
    notes: tuple[str, ...] = ()
    if request.get("paired") is True and subject.reading is None:  # a file is in step already
        data, notes = in_step(subject.labelled or _of_equal_lists(data))
        if subject.labelled and not any(any(c.samples or ()) for c in subject.labelled.columns):
            notes += ("The values have no sample ids, so they were paired in the order recorded.",)
    given = check_samples(data)
    decision: AnyDecision = question.analyze(
        {k: v.tolist() for k, v in given.items()}, request, progress
    )
    notes += missing_warnings(data, given)
    return replace(decision, warnings=notes + decision.warnings)


def _of_equal_lists(data: Samples) -> GroupedValues:
    labelled = of_mapping(data)
    if len(lengths := {len(column.values) for column in labelled.columns}) > 1:
        raise InputError(
            f"With `paired`, each group needs a place for every sample, and these have from "
            f"{min(lengths):,} to {max(lengths):,}. Put None where a value is missing.",
            field="data",
        )
    return labelled


def _refuse_others(request: Request, settings: type) -> None:
    for key, value in request.items():
        if key == "test" or key in declared(settings) or value is False:
            continue
        tests = [
            mention("test", t) for t, q in _BY_TEST.items() if key in declared(q.test_settings)
        ]
        if tests:
            raise InputError(f"{mention(key)} only goes with {listing(tests)}.", field=key)
        test = mention("test", request["test"])
        raise InputError(f"{mention(key)} has no use with {test}.", field=key)
