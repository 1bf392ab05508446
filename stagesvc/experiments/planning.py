"""From a request to a plan, its cost and its simulation."""

from stagesvc.experiments.keywords import Request, only
from stagesvc.progress import Progress
from stagesvc.stats.design import DesignKeywords, check_design
from stagesvc.stats.forecasts import CostKeywords, Simulation, SimulationKeywords
from stagesvc.stats.planning import make_plan
from stagesvc.stats.results import Plan


def plan(request: Request, progress: Progress) -> Plan:
    design = check_design(only(DesignKeywords, request))
    planned = make_plan(design, progress)
    if not (costs := only(CostKeywords, request)):
        return planned
    from stagesvc.stats.cost import with_costs

    return with_costs(planned, design, costs, progress)


def simulate(request: Request, progress: Progress) -> Simulation:
    from stagesvc.stats.simulation import simulate_study

    # `runs` counts the simulated studies here, not the runs behind a simulated critical value.
    design = check_design({**only(DesignKeywords, request), "runs": None})
    return simulate_study(make_plan(design, progress), only(SimulationKeywords, request), progress)
