"""Making the decision, and saying beforehand what it would be worth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stagesvc.errors import ConflictError, InputError
from stagesvc.experiments.conclusions import conclude
from stagesvc.experiments.ledger import Ledger, now
from stagesvc.experiments.lifecycle import constant_stage_warning, still_needed
from stagesvc.experiments.results import (
    Conclusion,
    EffectOutlook,
    Entry,
    Outlook,
    Status,
)
from stagesvc.names import listing, quoted
from stagesvc.stats.forecasts import Allocation
from stagesvc.stats.results import Decision


@dataclass(frozen=True)
class Evidence:
    """All that a decision rests on, read at one moment, to be worked on outside the transaction."""

    last_entry: int
    status: Status
    samples: Sequence[Sequence[float]]
    amendments: Sequence[Entry]


def gather(ledger: Ledger, cut_short: bool) -> Evidence:
    status = ledger.status()
    if status.state != "ready" and not cut_short:
        blocked = constant_stage_warning(status.groups, ledger.plan.n0)
        raise ConflictError(
            f"{quoted(status.name)} is not ready. {blocked}"
            if blocked
            else f"{quoted(status.name)} is not ready: it still needs "
            f"{still_needed(status.groups)}. Measure those, or use --cut-short to decide now, "
            "with less power."
        )
    return Evidence(ledger.row.last_entry, status, ledger.samples(), ledger.amendments())


def weigh(evidence: Evidence) -> Decision:
    from stagesvc.stats.decision import decide

    status = evidence.status
    try:
        decision = decide(status.plan, evidence.samples, control=status.control)
    except InputError as error:
        # The request is sound; it is the experiment that is not far enough along.
        raise ConflictError(error.message) from error
    changes = (entry.amendment for entry in evidence.amendments)
    touched = dict.fromkeys(quoted(each.group) for each in changes if each and each.in_stage_one)
    if not touched:
        return decision
    notice = (
        f"The first stage of {listing(list(touched))} was changed by a correction or a void. "
        "The history has the reasons, and what that did to the required size."
    )
    return replace(decision, warnings=(*decision.warnings, notice))


def store(ledger: Ledger, actor: str, decision: Decision, reason: str | None) -> Conclusion:
    conclusion = conclude(
        decision,
        name=ledger.row.name,
        unit=ledger.protocol.unit,
        decided_at=now(),
        decided_by=actor,
        cut_short=decision.procedure == "single_stage",
        reason=reason,
    )
    ledger.keep_decision(conclusion)
    ledger.note(
        "finalized", actor, at=conclusion.decided_at, reason=reason, cut_short=conclusion.cut_short
    )
    return conclusion


def outlook(evidence: Evidence) -> Outlook:
    from stagesvc.stats.decision import prospect

    plan = evidence.status.plan
    try:
        procedure, n0, z, effects = prospect(plan, evidence.samples)
    except InputError as error:
        raise ConflictError(error.message) from error
    return Outlook(
        name=evidence.status.name,
        procedure=procedure,
        n0=n0,
        z=z,
        effects=tuple(
            EffectOutlook(name=planned.name, power=actual.power, planned_power=planned.power)
            for planned, actual in zip(plan.effects, effects, strict=True)
        ),
    )


def allocation(status: Status, budget: int) -> Allocation:
    if status.state == "finalized":
        raise ConflictError(f"{quoted(status.name)} is finalized, so there is no budget to divide.")
    if status.state == "stage_one":
        raise ConflictError(
            f"--budget needs every group's variance, so stage one must be in. {status.next_step}"
        )
    from stagesvc.stats.allocation import allocate

    counts = [group.count for group in status.groups]
    return allocate(status.plan, counts, [group.variance or 0.0 for group in status.groups], budget)
