"""The `within` question, as the rest of the program asks it."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from stagesvc.common.limits import MIN_N0
from stagesvc.common.names import listing, quoted
from stagesvc.common.progress import Progress, silent
from stagesvc.common.settings import only
from stagesvc.errors import InputError
from stagesvc.stats.forecasts import Allocation, ForecastSettings, Simulation
from stagesvc.stats.question import Prospect, Question, Request, Samples
from stagesvc.stats.sizes import first_stage_variance
from stagesvc.stats.within.criterion import Criterion
from stagesvc.stats.within.design import (
    CriterionSettings,
    WithinSettings,
    check_design,
    limits_as_typed,
)
from stagesvc.stats.within.results import WithinDecision, WithinPlan


class Within(Question[WithinPlan, WithinDecision]):
    name = "within"
    title = "a limit on pairs"
    settings = WithinSettings
    asked_by = ("within", "within_ratio")
    fewest_values = MIN_N0
    test = "tost"
    test_settings = CriterionSettings

    def plan(self, request: Request, progress: Progress) -> WithinPlan:
        from stagesvc.stats.within.planning import make_plan

        layout, design = check_design(request)
        planned = make_plan(layout, design)
        if not only(ForecastSettings, request):
            return planned
        from stagesvc.stats.cost.expected import with_costs
        from stagesvc.stats.within.forecast.costing import WithinCosting

        return with_costs(planned, partial(WithinCosting, planned, design), request, progress)

    def simulate(self, request: Request, progress: Progress) -> Simulation:
        from stagesvc.stats.within.forecast.simulation import simulate_study

        plan = self.plan(only(WithinSettings, request), progress)
        return simulate_study(plan, request, progress)

    def settings_of(self, plan: WithinPlan) -> dict[str, Any]:
        settings = {
            "groups": plan.layout.cells,
            plan.setting: limits_as_typed(plan),
            "control": plan.control,
            "paired": plan.paired or None,
            "assume": None if "assume" in plan.defaults else plan.assume,
            **{key: getattr(plan, key) for key in ("n0", "alpha", "power", "looks")},
        }
        return {key: value for key, value in settings.items() if value is not None}

    def variances(self, plan: WithinPlan, first_stages: Samples) -> list[float]:
        if not plan.paired:
            return [first_stage_variance(list(map(plan.analysed, each))) for each in first_stages]
        from stagesvc.stats.within.looks import paired_variance

        return [paired_variance(plan, first_stages)] * len(first_stages)

    def look_reached(self, plan: WithinPlan, samples: Samples) -> int:
        from stagesvc.stats.within.looks import look_reached

        return look_reached(plan, samples).number

    def required_size(self, plan: WithinPlan, variance: float, look: int = 1) -> int:
        return plan.required_size(variance, look)

    def cautions(self, plan: WithinPlan, variances: Mapping[str, float]) -> list[str]:
        if not (constant := [quoted(name) for name, each in variances.items() if not each]):
            return []
        finding = (
            f"The groups differ by the same amounts in each of the first {plan.n0:,} samples, so "
            "no comparison can pass."
            if plan.paired
            else f"The first {plan.n0:,} values of {listing(constant)} are all equal, and a "
            "comparison of two such groups cannot pass."
        )
        return [
            f"{finding} If the values were rounded, enter the full readings with `stagesvc "
            "correct`. If the instrument is too coarse, start again with a finer one."
        ]

    def allocate(
        self,
        plan: WithinPlan,
        counts: Sequence[int],
        variances: Sequence[float],
        budget: int,
        look: int = 1,
    ) -> Allocation:
        from stagesvc.stats.within.forecast.allocation import allocate

        return allocate(plan, counts, variances, budget, look)

    def prospect(self, plan: WithinPlan, samples: Samples) -> Prospect:
        from stagesvc.stats.within.decision import prospect

        return prospect(plan, samples)

    def decide(
        self,
        plan: WithinPlan,
        samples: Samples,
        *,
        control: str | None,
        unit: str | None,
        progress: Progress = silent,
    ) -> WithinDecision:
        from stagesvc.stats.within.decision import decide

        return decide(plan, samples, unit)

    def analyze(
        self, data: Mapping[str, Sequence[float]], request: Request, progress: Progress = silent
    ) -> WithinDecision:
        from stagesvc.stats.within.finished_data import analyze

        return analyze(data, request)

    def check_stored(self, plan: WithinPlan, decision: WithinDecision | None) -> None:
        layout, design = check_design(self.settings_of(plan))
        is_valid = (
            (layout, design.limits, design.control) == (plan.layout, plan.limits, plan.control)
            and math.isclose(design.assume, plan.assume)
            and plan.z > 0
            and 0 < plan.constant <= plan.different_constant
        )
        if not is_valid:
            raise InputError("its plan is not valid")
        if decision is not None and not _fits(decision, plan):
            raise InputError("its decision does not fit its plan")


def _fits(decision: WithinDecision, plan: WithinPlan) -> bool:
    """Well enough to be shown. Whether it follows from the observations is for `verify`."""
    groups, comparisons = decision.groups, decision.comparisons
    ratios = [end for each in comparisons for end in (each.estimate, *(each.interval or ()))]
    ratios += [figure for group in groups for figure in (group.mean, group.sd)]
    return (
        Criterion.of(decision) == Criterion.of(plan)
        and decision.procedure == "two_stage"
        and len(decision.conclusions) == 1
        and len(comparisons) > 0
        and all({each.a, each.b} <= {*plan.layout.cells} and each.h >= 0 for each in comparisons)
        and all((group.variance is None) == plan.paired for group in groups)
        and (min(ratios) > 0 or not plan.on_log_scale)
    )
