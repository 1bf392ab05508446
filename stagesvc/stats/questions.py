"""The questions that stagesvc asks. A new one is listed here, with its settings."""

from typing import Any

from stagesvc.common.settings import declared, mention
from stagesvc.errors import InputError
from stagesvc.stats.question import AnyDecision, AnyPlan, Question, Request
from stagesvc.stats.spread.design import SingleStageSettings, SpreadSettings
from stagesvc.stats.spread.question import Spread
from stagesvc.stats.within.design import CriterionSettings, WithinSettings
from stagesvc.stats.within.question import Within

QUESTIONS: dict[str, Question[Any, Any]] = {each.name: each for each in (Spread(), Within())}


class DesignSettings(SpreadSettings, WithinSettings):
    pass


class FinishedDataSettings(SingleStageSettings, CriterionSettings):
    """Of the tests that give a verdict."""


def question_of(result: AnyPlan | AnyDecision) -> Question[AnyPlan, AnyDecision]:
    return QUESTIONS[result.question]


def question_asked(request: Request, *besides: type) -> Question[AnyPlan, AnyDecision]:
    """The question that a request's settings ask. Those of another question are refused.

    `besides` are the TypedDicts of settings that go with any question.
    """
    shared = {key for settings in besides for key in declared(settings)}
    given = {key for key, value in request.items() if value is not False}
    asked = [each for each in QUESTIONS.values() if given & {*each.asked_by}]
    # Without a margin, the question that takes all the other settings says what is missing.
    asked += [each for each in QUESTIONS.values() if given <= {*declared(each.settings), *shared}]
    question = next(iter(asked), QUESTIONS[AnyPlan.UNNAMED])
    for other in QUESTIONS.values():
        for key in declared(other.settings):
            if key in given - shared and key not in declared(question.settings):
                raise InputError(
                    f"{mention(key)} belongs to the question of {other.title}, and this study asks "
                    f"about {question.title}. A study asks one question, so drop one or the other.",
                    field=key,
                )
    return question
