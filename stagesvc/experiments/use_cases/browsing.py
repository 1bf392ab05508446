"""Reading what is stored, a page at a time."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, islice

from sqlalchemy import Connection

from stagesvc.common import checks, limits
from stagesvc.common.names import fold
from stagesvc.experiments.record.course import count_in_order
from stagesvc.experiments.record.history import ids_of, narrate
from stagesvc.experiments.record.ledger import Ledger
from stagesvc.experiments.record.lifecycle import details_of, place, positions_of
from stagesvc.experiments.results import (
    ExperimentPage,
    HistoryPage,
    Measurement,
    ObservationPage,
    Summary,
)
from stagesvc.storage import experiments, observations
from stagesvc.storage.rows import ObservationRow

_MOST_SHOWN_IN_AN_ENTRY = 100
_BATCH = 200


def check_page(after: object, limit: object) -> tuple[int, int]:
    return (
        checks.whole(after, "after", 0, limits.MAX_ID - limits.MAX_PAGE),
        checks.whole(limit, "limit", 1, limits.MAX_PAGE),
    )


def experiment_page(
    connection: Connection, after: int, limit: int, search: str | None, archived: bool
) -> ExperimentPage:
    words = fold(search or "").split()
    found = (each for each in _ledgers(connection, after, archived) if _mentions(each, words))
    ledgers = list(islice(found, limit + 1))
    return ExperimentPage(
        experiments=tuple(map(_summary, ledgers[:limit])),
        next=ledgers[-2].row.id if len(ledgers) > limit else None,
    )


def _ledgers(connection: Connection, after: int, archived: bool) -> Iterator[Ledger]:
    while rows := experiments.page(connection, after, _BATCH, archived):
        yield from (Ledger(connection, row) for row in rows)
        after = rows[-1].id


def _mentions(ledger: Ledger, words: list[str]) -> bool:
    """Whether each word is in the name, the objective, a group's name or a note."""
    if not words:
        return True
    notes = (entry.text for entry in ledger.entries(kinds=("noted",)))
    texts = (ledger.row.name, ledger.protocol.objective, *ledger.layout.cells, *notes)
    text = fold(" ".join(filter(None, texts)))
    return all(word in text for word in words)


def _summary(ledger: Ledger) -> Summary:
    status = ledger.status()
    return Summary(
        name=status.name,
        state=status.state,
        groups=len(status.groups),
        count=status.count,
        to_measure=sum(group.to_measure for group in status.groups),
        created_at=status.created_at,
        created_by=status.created_by,
        question=status.plan.question,
        verdict=status.verdict,
        objective=status.objective,
        archived=status.archived,
    )


def observation_page(ledger: Ledger, after: int, limit: int) -> ObservationPage:
    rows = list(ledger.rows(after, limit))
    if ledger.plan.paired:
        positions = positions_of(ledger.counted(), {})
    else:
        positions = positions_of(count_in_order(ledger.plan, rows)[1], ledger.counts_up_to(after))
    return ObservationPage(
        observations=tuple(place(rows, ledger.status(), ledger.course, positions)),
        next=after + limit if after + limit < ledger.row.last_observation else None,
    )


def history_page(ledger: Ledger, after: int, limit: int) -> HistoryPage:
    """It ends early once its entries show a page's worth of observations."""
    entries = ledger.entries(after, limit)
    shown = [
        ids if len(ids) <= _MOST_SHOWN_IN_AN_ENTRY else range(0) for ids in map(ids_of, entries)
    ]
    del shown[bisect_right(list(accumulate(map(len, shown))), limits.MAX_PAGE) :]
    rows = observations.by_number(
        ledger.connection, ledger.row.id, [id for ids in shown for id in ids]
    )
    last = after + len(shown)
    return HistoryPage(
        entries=tuple(
            narrate(entry, [measurement(ledger, rows[id]) for id in ids])
            for entry, ids in zip(entries, shown, strict=False)
        ),
        next=last if last < ledger.row.last_entry else None,
    )


def measurement(ledger: Ledger, row: ObservationRow) -> Measurement:
    return Measurement(
        id=row.number,
        group=ledger.layout.cells[row.cell],
        value=row.recorded_value,
        sample=row.sample,
        details=details_of(row),
    )
