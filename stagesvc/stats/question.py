"""What a question is: how it plans, what it still needs, and how it decides.

The ledger, the routes and the commands use only what is here. No numpy: `log` and `status` ask a
question for its sizes, so each question imports its numerical modules inside its other methods.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, NamedTuple, TypeVar

from stagesvc.common.progress import Progress, silent
from stagesvc.common.result import Result
from stagesvc.documents import OfAQuestion
from stagesvc.stats.forecasts import Allocation, EffectPower, Expected, Simulation
from stagesvc.stats.layout import Factor, Layout
from stagesvc.stats.sizes import first_stage_variance

Verdict = Literal["different", "equivalent", "inconclusive"]
Procedure = Literal["two_stage", "single_stage"]
Request = Mapping[str, Any]
"""Settings with every file read and every None left out."""
Samples = Sequence[Sequence[float]]
"""Each cell's valid values in recorded order; if paired, those of the complete samples, in step."""


def verdict_of(is_equivalent: bool, is_different: bool) -> Verdict:
    return "different" if is_different else "equivalent" if is_equivalent else "inconclusive"


class AnyPlan(OfAQuestion, Result):
    """What the plan of every question has. Each question's is a dataclass with more."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    n0: int
    alpha: float
    power: float
    z: float
    factors: tuple[Factor, ...]
    warnings: tuple[str, ...]
    expected: Expected | None
    paired: bool = False
    """Whether each sample is measured once in every group."""
    looks: int = 1

    @property
    def on_log_scale(self) -> bool:
        """Whether logarithms are analysed, so that every value must be above 0."""
        return False

    @property
    def layout(self) -> Layout:
        return Layout(self.factors)


@dataclass(frozen=True, kw_only=True)
class Record:
    """A decision's words, and who made it when. A one-shot analysis has the words alone."""

    conclusions: tuple[str, ...]
    """The verdicts, each as a plain statement."""
    name: str | None = None
    """The experiment's name."""
    unit: str | None = None
    """Of the values."""
    decided_at: str | None = None
    """When it was decided, in UTC."""
    decided_by: str | None = None
    """Who decided."""
    cut_short: bool = False
    """Whether it was decided before every group had its required size."""
    reason: str | None = None
    """Why it was cut short."""


class AnyDecision(OfAQuestion, Result):
    """What the decision of every question has. Each question's is a dataclass, and a `Record`."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    n0: int
    groups: tuple[Any, ...]
    """In the plan's order, each with its `name` and the `count` of its values that were used."""
    comparisons: tuple[Any, ...]
    """Each with its groups `a` and `b`, an `estimate` and an `interval`."""
    warnings: tuple[str, ...]
    version: str
    conclusions: tuple[str, ...]
    name: str | None
    unit: str | None
    decided_at: str | None
    decided_by: str | None
    cut_short: bool
    reason: str | None

    if TYPE_CHECKING:

        @property
        def verdict(self) -> Verdict:
            """Of the whole study."""


class Prospect(NamedTuple):
    """What a decision now would use, and the power of each test, beside that of the plan."""

    procedure: Procedure
    n0: int
    z: float
    powers: tuple[EffectPower, ...]
    planned: tuple[float, ...]


_Plan = TypeVar("_Plan", bound=AnyPlan)
_Decision = TypeVar("_Decision", bound=AnyDecision)


class Question(ABC, Generic[_Plan, _Decision]):
    name: ClassVar[str]
    """The `question` of its plans and decisions."""
    title: ClassVar[str]
    """For messages, such as "the spread of the means"."""
    settings: ClassVar[type]
    """The TypedDict of its design."""
    asked_by: ClassVar[tuple[str, ...]]
    """The settings that tell a request for this question from one for another."""
    test: ClassVar[str]
    """The `test` of `analyze` that asks it of finished data."""
    test_settings: ClassVar[type]
    fewest_values: ClassVar[int]
    """In every group, for a decision that is cut short."""

    @abstractmethod
    def plan(self, request: Request, progress: Progress) -> _Plan:
        """With a forecast, if the request has any of `ForecastSettings`."""

    @abstractmethod
    def simulate(self, request: Request, progress: Progress) -> Simulation:
        """The request has a design and `SimulationKeywords`."""

    @abstractmethod
    def settings_of(self, plan: _Plan) -> dict[str, Any]:
        """The request that gives this plan again."""

    def variances(self, plan: _Plan, first_stages: Samples) -> list[float]:
        """What sets the size of each of these cells. A paired plan is given all of its cells."""
        return [first_stage_variance(values) for values in first_stages]

    def look_reached(self, plan: _Plan, samples: Samples) -> int:
        """The first look that is incomplete or decisive, or else the last."""
        return 1

    @abstractmethod
    def required_size(self, plan: _Plan, variance: float, look: int = 1) -> int | None:
        """Of a group with this first-stage variance; None if a variance of 0 stops it."""

    @abstractmethod
    def cautions(self, plan: _Plan, variances: Mapping[str, float]) -> list[str]:
        """Warnings about groups with these first-stage variances, while they can still help."""

    @abstractmethod
    def allocate(
        self,
        plan: _Plan,
        counts: Sequence[int],
        variances: Sequence[float],
        budget: int,
        look: int = 1,
    ) -> Allocation:
        """The best use of `budget` further observations."""

    @abstractmethod
    def prospect(self, plan: _Plan, samples: Samples) -> Prospect:
        """It reads the variances and no mean."""

    @abstractmethod
    def decide(
        self,
        plan: _Plan,
        samples: Samples,
        *,
        control: str | None,
        unit: str | None,
        progress: Progress = silent,
    ) -> _Decision:
        """With `cut_short` set if some group lacks its required size."""

    def decide_again(
        self, plan: _Plan, samples: Samples, stored: _Decision, control: str | None
    ) -> _Decision:
        """By the rules that made `stored`, to check its figures. Its words need not be the same."""
        return self.decide(plan, samples, control=control, unit=stored.unit)

    @abstractmethod
    def analyze(
        self, data: Mapping[str, Sequence[float]], request: Request, progress: Progress = silent
    ) -> _Decision:
        """The verdict on finished data, which are checked and have no missing values."""

    @abstractmethod
    def check_stored(self, plan: _Plan, decision: _Decision | None) -> None:
        """Raise an InputError, worded like "its plan is not valid", for an edited export."""
