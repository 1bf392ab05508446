"""Adding observations from a form, and telling the user what that did."""

from collections.abc import Callable
from typing import TypeVar

from stagesvc.experiments.interface import Service
from stagesvc.experiments.record.history import describe_ids
from stagesvc.experiments.results import Observation, Receipt, Status
from stagesvc.web.notices import Notice
from stagesvc.web.page_request import PageRequest

_Receipt = TypeVar("_Receipt", bound=Receipt)


def latest(service: Service, status: Status, count: int) -> list[Observation]:
    """The last observations, newest first."""
    page = service.observations(status.name, after=max(status.latest_id - count, 0), limit=count)
    return list(reversed(page.observations))


def add(
    visit: PageRequest,
    write: Callable[[], _Receipt],
    what: Callable[[_Receipt], str],
    *,
    may_be_retry: bool = False,
) -> Notice:
    """Make the write. `what` says what it did, as in "logged 9.8 for 'A'".

    With `may_be_retry`, a repeat is the sender's own second attempt, and no news to the user.
    """
    last_before = visit.service.status(visit.name).latest_id
    receipt = write()
    if receipt.first_id is None or receipt.last_id is None:
        return Notice("There was nothing new to add.", needs_attention=True)
    ids = range(receipt.first_id, receipt.last_id + 1)
    done = f"{what(receipt)} ({describe_ids(ids)})"
    # A double click, or Back and the same values again: only the user knows which.
    is_repeat = ids[0] <= last_before and not may_be_retry
    status = visit.service.status(visit.name)
    shown_anyway = {*status.warnings, *(suspect.message for suspect in status.suspects)}
    return Notice(
        f"This form had already {done}, so nothing was added this time. If you meant a new "
        "measurement, enter it again."
        if is_repeat
        else f"{done[0].upper()}{done[1:]}.",
        warnings=tuple(each for each in receipt.warnings if each not in shown_anyway),
        check=(ids[0], ids[-1]),
        needs_attention=is_repeat,
    )
