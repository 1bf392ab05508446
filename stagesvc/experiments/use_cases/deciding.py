"""Making the decision, and saying beforehand what it would be worth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from stagesvc.common.names import listing, quoted
from stagesvc.common.progress import Progress
from stagesvc.errors import ConflictError, InputError
from stagesvc.experiments.record.arrival import arrived_at_once, finished_data_advice
from stagesvc.experiments.record.course import values_of
from stagesvc.experiments.record.ledger import Ledger, now
from stagesvc.experiments.record.lifecycle import constant_stage_warning, still_needed
from stagesvc.experiments.results import EffectOutlook, Entry, Outlook, Status
from stagesvc.experiments.subjects import doubt_independence, of_rows
from stagesvc.stats.forecasts import Allocation
from stagesvc.stats.question import AnyDecision
from stagesvc.stats.questions import question_of
from stagesvc.storage.rows import ObservationRow


@dataclass(frozen=True)
class Evidence:
    """All that a decision rests on, read at one moment, to be worked on outside the transaction."""

    last_entry: int
    status: Status
    cells: Sequence[Sequence[ObservationRow]]
    amendments: Sequence[Entry]
    arrived_at_once: bool

    @property
    def samples(self) -> list[list[float]]:
        return values_of(self.cells)


def gather(ledger: Ledger, cut_short: bool) -> Evidence:
    ledger.refuse_if_closed()
    status = ledger.status()
    if status.state != "ready" and not cut_short:
        blocked = constant_stage_warning(status.groups, ledger.plan.n0)
        raise ConflictError(
            f"{quoted(status.name)} is not ready. {blocked}"
            if blocked
            else f"{quoted(status.name)} is not ready: it still needs "
            f"{still_needed(status.groups, ledger.plan, ledger.course)}. Measure those, or use "
            "`cut_short` to decide now, "
            "with less power."
        )
    cells = ledger.counted()
    first_entries = ledger.entries(limit=len(cells), kinds=("logged", "imported"))
    at_once = arrived_at_once(first_entries, cells)
    return Evidence(ledger.row.last_entry, status, cells, ledger.amendments(), at_once)


def weigh(evidence: Evidence, progress: Progress) -> AnyDecision:
    status = evidence.status
    try:
        decision = question_of(status.plan).decide(
            status.plan,
            evidence.samples,
            control=status.control,
            unit=status.unit,
            progress=progress,
        )
    except InputError as error:
        # The request is sound; it is the experiment that is not far enough along.
        raise ConflictError(error.message) from error
    if _undoes_a_look(evidence) and decision.verdict != "inconclusive":
        proviso = "A change to values that a look had judged means that this rate may not hold."
        conclusions = tuple(f"{each} {proviso}" for each in decision.conclusions)
        decision = replace(decision, conclusions=conclusions)
    decision = replace(decision, warnings=(*decision.warnings, *_on_the_record(evidence)))
    used = [
        rows[: group.count] for rows, group in zip(evidence.cells, decision.groups, strict=True)
    ]
    return doubt_independence(decision, of_rows(status.plan.layout.cells, used))


def _undoes_a_look(evidence: Evidence) -> bool:
    return any(entry.amendment and entry.amendment.after_a_look for entry in evidence.amendments)


def _on_the_record(evidence: Evidence) -> Iterator[str]:
    """What the history adds to the warnings that the values give."""
    changes = [entry.amendment for entry in evidence.amendments if entry.amendment]
    if touched := dict.fromkeys(quoted(each.group) for each in changes if each.in_stage_one):
        yield (
            f"The first stage of {listing(list(touched))} was changed by a correction or a void. "
            "The history has the reasons, and what that did to the required size."
        )
    if _undoes_a_look(evidence):
        yield (
            "A value was corrected or voided after a look had been judged, and the looks were "
            "judged again. The chance of a wrong verdict is no longer guaranteed."
        )
    if incomplete := [quoted(each.sample) for each in evidence.status.incomplete_samples]:
        yield f"Samples that not every group measured were left out: {listing(incomplete)}."
    if evidence.arrived_at_once and evidence.status.state == "ready":
        yield from finished_data_advice(evidence.status.plan, evidence.status.groups)


def store(ledger: Ledger, actor: str, decision: AnyDecision, reason: str | None) -> AnyDecision:
    conclusion = replace(
        decision, name=ledger.row.name, decided_at=now(), decided_by=actor, reason=reason
    )
    ledger.keep_decision(conclusion)
    ledger.note(
        "finalized", actor, at=conclusion.decided_at, reason=reason, cut_short=conclusion.cut_short
    )
    return conclusion


def outlook(evidence: Evidence) -> Outlook:
    plan = evidence.status.plan
    try:
        procedure, n0, z, powers, planned = question_of(plan).prospect(plan, evidence.samples)
    except InputError as error:
        raise ConflictError(error.message) from error
    return Outlook(
        name=evidence.status.name,
        question=plan.question,
        procedure=procedure,
        n0=n0,
        z=z,
        effects=tuple(
            EffectOutlook(name=actual.name, power=actual.power, planned_power=power)
            for actual, power in zip(powers, planned, strict=True)
        ),
    )


def allocation(status: Status, budget: int) -> Allocation:
    if status.state == "finalized":
        raise ConflictError(f"{quoted(status.name)} is finalized, so there is no budget to divide.")
    if status.state == "stage_one":
        raise ConflictError(
            f"`budget` needs every group's variance, so stage one must be in. {status.next_step}"
        )
    complete = status.complete_samples
    counts = [group.count if complete is None else complete for group in status.groups]
    variances = [group.variance or 0.0 for group in status.groups]
    return question_of(status.plan).allocate(status.plan, counts, variances, budget, status.look)
