"""The F̃ question (Chen, Chen & Ding, 2000), as the rest of the program asks it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from stagesvc.common.names import ONE_WAY_FACTOR
from stagesvc.common.progress import Progress, silent
from stagesvc.common.settings import only
from stagesvc.documents import fields_of
from stagesvc.errors import InputError
from stagesvc.stats.forecasts import Allocation, ForecastSettings, Simulation
from stagesvc.stats.question import Prospect, Question, Request, Samples
from stagesvc.stats.sizes import required_size
from stagesvc.stats.spread.design import (
    FEWEST_VALUES,
    DesignKeywords,
    SingleStageSettings,
    check_design,
)
from stagesvc.stats.spread.quiet_groups import first_stage_warnings, forecast_warnings
from stagesvc.stats.spread.results import Conclusion, Plan
from stagesvc.stats.spread.wording import conclude


class Spread(Question[Plan, Conclusion]):
    name = "spread"
    title = "the spread of the means"
    settings = DesignKeywords
    asked_by = ("delta", "delta_star", "margins", "effects")
    fewest_values = FEWEST_VALUES
    test = "single-stage"
    test_settings = SingleStageSettings

    def plan(self, request: Request, progress: Progress) -> Plan:
        from stagesvc.stats.spread.planning import make_plan

        design = check_design(request)
        if (control := request.get("control")) is not None:
            design.layout.cell_index(control, "control")
        planned = make_plan(design, progress)
        if not only(ForecastSettings, request):
            return planned
        from stagesvc.stats.cost.expected import with_costs
        from stagesvc.stats.spread.costing import SpreadCosting

        planned = with_costs(planned, partial(SpreadCosting, planned, design), request, progress)
        return replace(planned, warnings=(*planned.warnings, *forecast_warnings(planned)))

    def simulate(self, request: Request, progress: Progress) -> Simulation:
        from stagesvc.stats.spread.simulation import simulate_study

        # `runs` counts the simulated studies here, not the runs behind a critical value.
        plan = self.plan({**only(DesignKeywords, request), "runs": None}, progress)
        return simulate_study(plan, request, progress)

    def settings_of(self, plan: Plan) -> dict[str, Any]:
        levels = plan.layout.levels
        settings: dict[str, Any] = (
            {"groups": levels[ONE_WAY_FACTOR]}
            if [*levels] == [ONE_WAY_FACTOR]
            else {"factors": levels}
        )
        margins = {each.name: (each.delta, each.delta_star) for each in plan.effects}
        if len(pairs := set(margins.values())) == 1:
            settings["delta"], settings["delta_star"] = pairs.pop()
        else:
            settings["margins"] = margins
        if len(margins) < len(plan.layout.effects):
            settings["effects"] = list(margins)
        keys = ["n0", "alpha", "power", "method", "configuration"]
        keys += ["z"] * (plan.z_set_by is None) + ["runs", "seed"] * (plan.runs is not None)
        return settings | {key: getattr(plan, key) for key in keys}

    def required_size(self, plan: Plan, variance: float, look: int = 1) -> int | None:
        return required_size(variance, plan.z, plan.n0) if variance else None

    def cautions(self, plan: Plan, variances: Mapping[str, float]) -> list[str]:
        return first_stage_warnings(plan, variances)

    def allocate(
        self,
        plan: Plan,
        counts: Sequence[int],
        variances: Sequence[float],
        budget: int,
        look: int = 1,
    ) -> Allocation:
        from stagesvc.stats.spread.allocation import allocate

        return allocate(plan, counts, variances, budget)

    def prospect(self, plan: Plan, samples: Samples) -> Prospect:
        from stagesvc.stats.spread.deciding.decision import prospect

        return prospect(plan, samples)

    def decide(
        self,
        plan: Plan,
        samples: Samples,
        *,
        control: str | None,
        unit: str | None,
        progress: Progress = silent,
    ) -> Conclusion:
        from stagesvc.stats.spread.deciding.decision import decide

        decision = decide(plan, samples, control=control, progress=progress)
        is_cut_short = decision.procedure == "single_stage"
        return conclude(decision, plan.layout, unit=unit, cut_short=is_cut_short)

    def decide_again(
        self, plan: Plan, samples: Samples, stored: Conclusion, control: str | None
    ) -> Conclusion:
        from stagesvc.stats.spread.deciding.decision import decide

        decision = decide(plan, samples, control=control, rules=stored.rules)
        return replace(stored, **fields_of(decision))

    def analyze(
        self, data: Mapping[str, Sequence[float]], request: Request, progress: Progress = silent
    ) -> Conclusion:
        from stagesvc.stats.spread.deciding.finished_data import analyze

        return analyze(data, request, progress)

    def check_stored(self, plan: Plan, decision: Conclusion | None) -> None:
        design = check_design(self.settings_of(plan))
        effects = [effect.name for effect in plan.effects]
        if design.layout != plan.layout or not plan.z > 0:
            raise InputError("its plan is not valid")
        if [margin.name for margin in design.margins] != effects or not all(
            effect.critical_value > 0 for effect in plan.effects
        ):
            raise InputError("its effects are not those of its plan")
        if decision and not (
            [each.name for each in decision.effects] == effects
            and len(decision.conclusions) == len(effects)
            and decision.z > 0
            and decision.rules >= plan.rules
            and all((group.mean is None) == (decision.rules == 1) for group in decision.groups)
        ):
            raise InputError("its decision does not fit its plan")
