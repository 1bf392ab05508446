"""Results as text. Each question has a module of its name here."""

from collections.abc import Iterator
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


def on_the_record(decision: AnyDecision) -> Iterator[str]:
    """Why it ended early, and who decided when."""
    if decision.cut_short:
        yield f"Cut short: {(decision.reason or 'no reason given').rstrip('.')}."
    if decision.decided_at:
        yield (
            f"Decided {decision.decided_at} by {decision.decided_by}, with stagesvc "
            f"{decision.version}."
        )
