"""Results as text. Each question has a module of its name here."""

from importlib import import_module
from typing import Any, Protocol

from stagesvc.experiments.results import Outlook
from stagesvc.stats.forecasts import Simulation
from stagesvc.stats.question import AnyDecision


class QuestionViews(Protocol):
    def show_design(self, plan: Any, unit: str | None = None) -> None: ...

    def show_conclusion(self, conclusion: Any) -> None: ...

    def show_simulated_verdicts(self, simulation: Simulation) -> None: ...

    def show_outlook(self, outlook: Outlook) -> None: ...


def views_of(question: str) -> QuestionViews:
    return import_module(f"{__name__}.{question}")


def show_decision(decision: AnyDecision) -> None:
    views_of(decision.question).show_conclusion(decision)
