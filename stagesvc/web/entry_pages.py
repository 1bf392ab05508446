"""At the bench: typing values in, and correcting or voiding one."""

from functools import partial

from starlette.responses import Response

from stagesvc import checks
from stagesvc.errors import InputError, NotFoundError, StagesvcError
from stagesvc.experiments.results import AmendmentReceipt, Observation
from stagesvc.names import counted, listing, quoted
from stagesvc.number_formatting import exact
from stagesvc.reports import policies
from stagesvc.reports.templating import address
from stagesvc.web import additions
from stagesvc.web.notices import Notice
from stagesvc.web.page_request import REFUSALS, Page, PageRequest

_LATEST_SHOWN = 5
_LONGEST_ID = 9


def _entry(
    visit: PageRequest, error: StagesvcError | None = None, done: Notice | None = None
) -> Response:
    status = visit.service.status(visit.name)
    wanted = [group for group in status.groups if group.name == visit.text("group")]
    unfinished = [group for group in status.groups if group.to_measure]
    chosen = (wanted or unfinished or status.groups)[0]
    latest = additions.latest(visit.service, status, _LATEST_SHOWN)
    logged = done and visit.text("key")
    response = visit.show(
        "entry", error, notice=done, status=status, chosen=chosen, latest=latest, logged=logged
    )
    response.headers.update(policies.headers(policies.ENTRY_PAGE))
    return response


def _log(visit: PageRequest) -> Response:
    service, group = visit.service, visit.text("group") or ""
    is_from_script = bool(visit.text("queued"))
    try:
        values = [
            checks.typed_number(each, "value") for each in visit.form.get("value", "").split()
        ]
        typed = listing([exact(value) for value in values])
        if len(values) > 1:
            typed = f"{counted(len(values), 'value')}, {typed},"
        key = visit.key_for(group, values)
        write = partial(service.log, visit.name, group, values, idempotency_key=key)
        what = f"logged {typed} for {quoted(group)}"
        notice = additions.add(
            service, visit.name, write, lambda _: what, may_be_retry=is_from_script
        )
    except REFUSALS as refusal:
        return _entry(visit, refusal)
    if is_from_script:  # no redirect: its cookie could be taken by another tab
        return _entry(visit, done=notice)
    return visit.go_to(address(visit.name, "enter", group=group), notice)


def _observation(visit: PageRequest) -> Observation:
    id: str = visit.request.path_params["id"]
    if id.isdecimal() and len(id) <= _LONGEST_ID and int(id):
        page = visit.service.observations(visit.name, after=int(id) - 1, limit=1)
        if page.observations:
            return page.observations[0]
    raise NotFoundError(f"{quoted(visit.name)} has no observation {quoted(id)}. Check the id.")


def _amendment(visit: PageRequest, error: StagesvcError | None = None) -> Response:
    status = visit.service.status(visit.name)
    return visit.show("amendment", error, status=status, observation=_observation(visit))


def _amend(visit: PageRequest) -> Response:
    id = _observation(visit).id
    try:
        receipt = _change(visit, id)
    except REFUSALS as refusal:
        return _amendment(visit, refusal)
    observation, change = _observation(visit), receipt.entry.amendment
    if change and change.new_value != observation.value:
        message = (
            "This form had been sent before, and the observation has changed since, so nothing "
            "was done this time. Check its value below."
        )
        here = address(visit.name, f"observations/{id}")
        return visit.go_to(here, Notice(message, needs_attention=True))
    # After an older value, the entry page would open on another group than the one in hand.
    onward = (
        address(visit.name, "enter", group=observation.group)
        if id == visit.service.status(visit.name).latest_id
        else address(visit.name, "observations", start=id)
    )
    return visit.go_to(onward, Notice(receipt.entry.summary))


def _change(visit: PageRequest, id: int) -> AmendmentReceipt:
    reason = visit.text("reason") or ""
    if visit.text("action") == "void":
        key = visit.key_for(id, None, reason)
        return visit.service.void(visit.name, id, reason=reason, idempotency_key=key)
    if (value := visit.number("value")) is None:
        raise InputError("Give the right value.", field="value")
    key = visit.key_for(id, value, reason)
    return visit.service.correct(visit.name, id, value, reason=reason, idempotency_key=key)


PAGES = (
    Page("/experiments/{name}/enter", _entry, "record"),
    Page("/experiments/{name}/enter", _log, "record", "POST"),
    Page("/experiments/{name}/observations/{id}", _amendment, "record"),
    Page("/experiments/{name}/observations/{id}", _amend, "record", "POST"),
)
