"""The advice on dividing a budget, for the terminal and the pages."""

from stagesvc.common.names import listing
from stagesvc.common.number_formatting import percent, size
from stagesvc.experiments.results import Status
from stagesvc.reports.tables import Table
from stagesvc.stats.forecasts import Allocation


def shares(allocation: Allocation, status: Status) -> Table:
    rows = [
        [share.name, size(share.additional), size(group.count + share.additional)]
        for share, group in zip(allocation.groups, status.groups, strict=True)
    ]
    return Table(["Group", "Take", "Then has"], rows)


def outcome(allocation: Allocation, status: Status) -> str:
    plan, effects = status.plan, allocation.effects
    powers = listing([percent(e.power) + f" for {e.name}" * (len(effects) > 1) for e in effects])
    if not allocation.completes:
        has_power = any(effect.power for effect in effects)
        left = f"a power of at least {powers}" if has_power else "no assured power"
        return f"Cutting short after that gives {left}, where {percent(plan.power)} was asked for."
    if status.look < plan.looks and status.state != "ready":
        return f"That completes look {status.look} of {plan.looks}."
    return f"That completes the study, with its planned power of {powers}."
