"""At the bench: typing values in, and correcting or voiding one."""

from collections import deque
from collections.abc import Sequence

from starlette.responses import Response

from stagesvc import checks, limits
from stagesvc.errors import InputError, NotFoundError, StagesvcError
from stagesvc.experiments.history import describe_ids
from stagesvc.experiments.results import Observation, Receipt, Status
from stagesvc.figures import exact
from stagesvc.names import counted, listing, quoted
from stagesvc.web.design_form import numbers_in
from stagesvc.web.notices import Notice, news_in
from stagesvc.web.templating import address
from stagesvc.web.visits import REFUSALS, Page, Visit

_LATEST_SHOWN = 5


def where_to_check(receipt: Receipt) -> str | None:
    """The page on which the values just added can be corrected."""
    if receipt.first_id is None:
        return None
    if receipt.added == 1:
        return address(receipt.name, f"observations/{receipt.first_id}")
    return address(receipt.name, "observations", start=receipt.first_id)


def _entry(visit: Visit, error: StagesvcError | None = None) -> Response:
    status = visit.service.status(visit.name)
    wanted = [group for group in status.groups if group.name == visit.text("group")]
    unfinished = [group for group in status.groups if group.to_measure]
    chosen = (wanted or unfinished or status.groups)[0]
    latest = _latest(visit, status)[::-1]
    return visit.show("entry", error, status=status, chosen=chosen, latest=latest)


def _log(visit: Visit) -> Response:
    group = visit.text("group") or ""
    try:
        values = numbers_in(visit.text("value") or "", "value")
        stored_before = _latest(visit, visit.service.status(visit.name))
        key = visit.key_for(group, values)
        receipt = visit.service.log(visit.name, group, values, idempotency_key=key)
    except REFUSALS as refusal:
        return _entry(visit, refusal)
    ids = range(receipt.first_id or 0, (receipt.last_id or 0) + 1)
    is_repeat = bool(stored_before) and ids[0] <= stored_before[-1].id
    notice = Notice(
        _logged(group, values, ids, is_repeat),
        news_in(receipt, visit.service.status(visit.name)),
        where_to_check(receipt),
        needs_attention=is_repeat,
    )
    return visit.go_to(address(receipt.name, "enter", group=group), notice)


def _logged(group: str, values: Sequence[float], ids: range, is_repeat: bool) -> str:
    typed = listing([exact(value) for value in values])
    if len(values) > 1:
        typed = f"{counted(len(values), 'value')}, {typed},"
    what = f"{typed} for {quoted(group)} ({describe_ids(ids)})"
    if is_repeat:
        # A double click, or Back and the same value again: only the user knows which.
        return (
            f"This form had already logged {what}, so nothing was added this time. If you meant "
            "a new measurement, enter it again below."
        )
    return f"Logged {what}."


def _latest(visit: Visit, status: Status) -> list[Observation]:
    """The last few observations. Voids make the ids run on past the count."""
    latest: deque[Observation] = deque(maxlen=_LATEST_SHOWN)
    after: int | None = max(status.count - _LATEST_SHOWN, 0)
    while after is not None:
        page = visit.service.observations(status.name, after=after)
        latest.extend(page.observations)
        after = page.next
    return list(latest)


def _observation(visit: Visit) -> Observation:
    id = visit.request.path_params["id"]
    if 0 < id <= limits.MAX_ID - limits.MAX_PAGE:
        for found in visit.service.observations(visit.name, after=id - 1, limit=1).observations:
            return found
    raise NotFoundError(f"{quoted(visit.name)} has no observation {quoted(id)}.")


def _amendment(visit: Visit, error: StagesvcError | None = None) -> Response:
    status = visit.service.status(visit.name)
    return visit.show("amendment", error, status=status, observation=_observation(visit))


def _amend(visit: Visit) -> Response:
    service, observation = visit.service, _observation(visit)
    id, reason = observation.id, visit.text("reason") or ""
    try:
        if visit.text("action") == "void":
            key = visit.key_for(id, None, reason)
            receipt = service.void(visit.name, id, reason=reason, idempotency_key=key)
        else:
            if (typed := visit.text("value")) is None:
                raise InputError("Give the right value.", field="value")
            value = checks.typed_number(typed, "value")
            key = visit.key_for(id, value, reason)
            receipt = service.correct(visit.name, id, value, reason=reason, idempotency_key=key)
    except REFUSALS as refusal:
        return _amendment(visit, refusal)
    change = receipt.entry.amendment
    if change and change.new_value != _observation(visit).value:
        message = (
            "This form had been sent before, and the observation has changed since, so nothing "
            "was done this time. Check its value below."
        )
        here = address(receipt.name, f"observations/{id}")
        return visit.go_to(here, Notice(message, needs_attention=True))
    entry_page = address(receipt.name, "enter", group=observation.group)
    return visit.go_to(entry_page, Notice(receipt.entry.summary))


PAGES = (
    Page("/experiments/{name}/enter", _entry, "record"),
    Page("/experiments/{name}/enter", _log, "record", "POST"),
    Page("/experiments/{name}/observations/{id:int}", _amendment, "record"),
    Page("/experiments/{name}/observations/{id:int}", _amend, "record", "POST"),
)
