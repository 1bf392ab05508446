"""An experiment's progress as text. There is no mean to show here."""

from stagesvc.cli.terminal import say, show_table, show_warnings
from stagesvc.cli.views import views_of
from stagesvc.common.names import counted, listing, quoted
from stagesvc.common.number_formatting import exact, figure, size
from stagesvc.experiments.record.history import describe_ids
from stagesvc.experiments.results import AmendmentReceipt, GroupStatus, Receipt, Status
from stagesvc.reports import budgets
from stagesvc.stats.forecasts import Allocation

_UNKNOWN = "?"


def show_created(status: Status) -> None:
    say(f"Created {quoted(status.name)}.")
    views_of(status.plan.question).show_design(status.plan, status.unit)
    show_warnings(status.plan.warnings)
    say()
    say(f"Next: {status.next_step}")


def show_status(status: Status) -> None:
    facts = [
        status.state.replace("_", " ") + f" ({status.verdict})" * bool(status.verdict),
        *[f"look {status.look} of {status.plan.looks}"] * (status.plan.looks > 1),
        counted(status.count, "observation"),
        *["archived"] * status.archived,
    ]
    say(f"{quoted(status.name)}: {', '.join(facts)}.")
    if status.objective and not isinstance(status, Receipt):
        say(f"Objective: {status.objective}")
    if status.complete_samples is not None:
        _show_samples(status, status.complete_samples)
    elif len(status.plan.factors) == 2:
        _show_grid(status)
    else:
        show_table(
            [
                "Group",
                "Count",
                "Required",
                "To measure",
                f"First-stage variance{' of logs' * status.plan.on_log_scale}",
            ],
            map(_group_row, status.groups),
        )
    say()
    if status.allocation is None:
        say(status.next_step if status.state == "finalized" else f"Next: {status.next_step}")
    else:
        _show_allocation(status.allocation, status)
    show_warnings([*_still_flagged(status), *status.warnings])


def show_receipt(receipt: Receipt) -> None:
    say(f"Logged {added(receipt)}.")
    say(f"Next: {receipt.next_step}")
    show_warnings(receipt.warnings)


def added(receipt: Receipt) -> str:
    values = counted(receipt.added, "value")
    if receipt.first_id is None or receipt.last_id is None:
        return values
    return f"{values} ({describe_ids(range(receipt.first_id, receipt.last_id + 1))})"


def show_amendment(receipt: AmendmentReceipt) -> None:
    say(receipt.entry.summary)
    say(f"Next: {receipt.next_step}")
    show_warnings(receipt.warnings)


def _required(group: GroupStatus) -> str:
    return _UNKNOWN if group.required is None else size(group.required)


def _group_row(group: GroupStatus) -> list[str]:
    variance = _UNKNOWN if group.variance is None else figure(group.variance)
    return [group.name, size(group.count), _required(group), size(group.to_measure), variance]


def _still_flagged(status: Status) -> list[str]:
    if not (suspects := status.suspects):
        return []
    values = listing([f"{exact(s.value)} in {quoted(s.group)} (id {s.id})" for s in suspects])
    return [
        f"Still flagged as mistyped: {values}. A slip in stage one inflates the required size. Use "
        "`stagesvc correct` or `stagesvc void`, or `stagesvc confirm` for a value that is right."
    ]


def _show_samples(status: Status, complete: int) -> None:
    required = status.groups[0].required
    needed = (
        f"Stage one needs {size(status.plan.n0)}"
        if required is None
        else f"Needed: {size(required)}"
    )
    say(f"Complete samples: {size(complete)}. {needed}.")
    if status.incomplete_samples:
        show_table(
            ["Incomplete sample", "Not yet measured in"],
            ([each.sample, ", ".join(each.missing)] for each in status.incomplete_samples),
            text_columns=2,
        )


def _show_grid(status: Status) -> None:
    down, across = status.plan.factors
    cells = iter(
        f"{size(group.count)} of {_required(group)}"
        + (f" (+{size(group.to_measure)})" if group.to_measure else "")
        for group in status.groups
    )
    show_table(
        [f"{down.name} \\ {across.name}", *across.levels],
        [[level, *(next(cells) for _ in across.levels)] for level in down.levels],
    )
    say()
    say("Each cell: its count of its required size (+ what to measure now).")


def _show_allocation(allocation: Allocation, status: Status) -> None:
    used = sum(share.additional for share in allocation.groups)
    why = "make whole samples" if status.plan.paired and not allocation.completes else "are enough"
    enough = f" ({used:,} {why})" * (used < allocation.budget)
    say(f"The best use of {counted(allocation.budget, 'more observation')}{enough}:")
    show_table(*budgets.shares(allocation, status))
    say()
    say(budgets.outcome(allocation, status))
    show_warnings(allocation.warnings)
