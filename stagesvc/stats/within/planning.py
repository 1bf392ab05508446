"""From a design to its plan: the constants c and g, and the z that gives the power."""

from stagesvc.stats.layout import Layout
from stagesvc.stats.within.constants import Pivot
from stagesvc.stats.within.design import Design
from stagesvc.stats.within.power import PowerLaw
from stagesvc.stats.within.results import WithinPlan


def make_plan(layout: Layout, design: Design) -> WithinPlan:
    """
    >>> from stagesvc.stats.within.design import check_design
    >>> plan = make_plan(*check_design({"groups": 3, "within": 2}))
    >>> round(plan.constant, 6), round(plan.z, 8)
    (2.614119, 0.08443405)
    """
    law = PowerLaw.of(design, layout.size, design.n0)
    pivot = Pivot(design.n0 - 1, design.paired, design.looks)
    return WithinPlan(
        **vars(design),
        factors=layout.factors,
        z=law.z_for(design.power, design.analysed(design.assume)),
        constant=law.constant,
        different_constant=pivot.upper_point(design.level_of_different(layout.size)),
    )


def power_at(plan: WithinPlan, n0: int, z: float) -> float:
    """Of a study that is cut short with this first stage, and with z the largest S²/n."""
    if not z:
        return 0.0
    return PowerLaw.of(plan, plan.layout.size, n0).power(z, plan.analysed(plan.assume))


def power_curve(plan: WithinPlan, points: int = 41) -> list[tuple[float, float]]:
    """The least chance of `equivalent`, for true differences from none to the nearer limit."""
    law = PowerLaw.of(plan, plan.layout.size, plan.n0)
    steps = {plan.nearer_bound * step / (points - 1) for step in range(points)}
    return [
        (plan.reported(difference), law.power(plan.z, difference))
        for difference in sorted(steps | {plan.analysed(plan.assume)})
    ]
