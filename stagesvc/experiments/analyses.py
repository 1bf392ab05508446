"""`analyze`: a companion test, or a question's verdict, on finished data."""

from dataclasses import replace

from stagesvc.companions.options import AnalyzeKeywords
from stagesvc.companions.results import TestResult
from stagesvc.companions.samples import check_samples, missing_warnings
from stagesvc.errors import InputError
from stagesvc.experiments.keywords import Samples
from stagesvc.experiments.results import Protocol
from stagesvc.names import listing
from stagesvc.progress import Progress
from stagesvc.settings import declared, mention, only
from stagesvc.stats.question import AnyDecision, Request
from stagesvc.stats.questions import QUESTIONS, question_of

_BY_TEST = {question.test: question for question in QUESTIONS.values()}


def analyze(
    data: Samples, request: Request, protocol: Protocol | None, progress: Progress
) -> TestResult | AnyDecision:
    """`protocol` is that of the experiment that the data come from, if any."""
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
    given = check_samples(data)
    decision: AnyDecision = question.analyze(
        {k: v.tolist() for k, v in given.items()}, request, progress
    )
    return replace(decision, warnings=(*missing_warnings(data, given), *decision.warnings))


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
