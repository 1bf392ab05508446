"""Reading what is stored, a page at a time."""

from sqlalchemy import Connection

from stagesvc import checks, limits
from stagesvc.experiments.record.history import ids_of, narrate
from stagesvc.experiments.record.ledger import Ledger
from stagesvc.experiments.record.lifecycle import place
from stagesvc.experiments.results import (
    ExperimentPage,
    HistoryPage,
    Measurement,
    ObservationPage,
    Summary,
)
from stagesvc.storage import experiments, observations

_MOST_SHOWN_IN_AN_ENTRY = 100


def check_page(after: object, limit: object) -> tuple[int, int]:
    return (
        checks.whole(after, "after", 0, limits.MAX_ID - limits.MAX_PAGE),
        checks.whole(limit, "limit", 1, limits.MAX_PAGE),
    )


def experiment_page(connection: Connection, after: int, limit: int) -> ExperimentPage:
    rows = experiments.page(connection, after, limit + 1)
    statuses = (Ledger(connection, row).status() for row in rows[:limit])
    summaries = tuple(
        Summary(
            name=status.name,
            state=status.state,
            groups=len(status.groups),
            count=status.count,
            to_measure=sum(group.to_measure for group in status.groups),
            created_at=status.created_at,
            created_by=status.created_by,
        )
        for status in statuses
    )
    return ExperimentPage(experiments=summaries, next=rows[-2].id if len(rows) > limit else None)


def observation_page(ledger: Ledger, after: int, limit: int) -> ObservationPage:
    before = ledger.counts_up_to(after)
    placed = place(ledger.rows(after, limit), ledger.status(), ledger.decision(), before)
    return ObservationPage(
        observations=tuple(placed),
        next=after + limit if after + limit < ledger.row.last_observation else None,
    )


def history_page(ledger: Ledger, after: int, limit: int) -> HistoryPage:
    entries = ledger.entries(after, limit)
    shown = [
        ids if len(ids) <= _MOST_SHOWN_IN_AN_ENTRY else range(0) for ids in map(ids_of, entries)
    ]
    rows = observations.by_number(
        ledger.connection, ledger.row.id, [id for ids in shown for id in ids]
    )

    def measurement(id: int) -> Measurement:
        row = rows[id]
        return Measurement(id=id, group=ledger.layout.cells[row.cell], value=row.recorded_value)

    return HistoryPage(
        entries=tuple(
            narrate(entry, [measurement(id) for id in ids])
            for entry, ids in zip(entries, shown, strict=True)
        ),
        next=after + limit if after + limit < ledger.row.last_entry else None,
    )
