"""What a question tells the forecast of its cost."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Protocol, Self

from stagesvc.common.progress import Progress
from stagesvc.numerics.arrays import Floats
from stagesvc.stats.cost.sizes import Law, Sizes
from stagesvc.stats.forecasts import Expected
from stagesvc.stats.question import AnyPlan


class Forecast(Protocol):
    def means(self, z: float) -> Floats:
        """Each group's expected size."""

    def total(self, z: float, costs: Floats) -> Law: ...


class Affordable(NamedTuple):
    """What a question makes of the smallest z that fits a budget."""

    fields: dict[str, Any]
    """Its own fields of a `Budget`, and `advice`."""
    warnings: list[str]


class Costing(ABC):
    """A plan with guessed standard deviations."""

    plan: AnyPlan
    margin: str
    """The setting that says how close the means must be, for advice."""

    @property
    @abstractmethod
    def sizes(self) -> Sizes:
        """Of a study that runs to its end."""

    @property
    def forecast(self) -> Forecast:
        """Of the study as it is expected to go: with looks, it may stop early."""
        return self.sizes

    def completed(self, expected: Expected) -> Expected:
        """With anything that only this question forecasts."""
        return expected

    @abstractmethod
    def with_first_stage(self, n0: int, progress: Progress) -> Self | None:
        """The same design planned again; None if it cannot have this first stage."""

    def on_first_stages(self) -> list[str]:
        """Warnings about how first stages are compared."""
        return []

    @abstractmethod
    def affordable(self, z: float | None, likely: float) -> Affordable: ...
