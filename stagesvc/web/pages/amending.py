"""One observation: correcting it, voiding it, or confirming a suspect value."""

from starlette.responses import Response

from stagesvc.common.names import quoted
from stagesvc.errors import InputError, NotFoundError
from stagesvc.experiments.results import AmendmentReceipt, Observation
from stagesvc.reports.templating import address
from stagesvc.web.notices import Notice
from stagesvc.web.page_request import PageRequest, form_page
from stagesvc.web.pages.entry import entry_address

_LONGEST_ID = 9


def _observation(visit: PageRequest) -> Observation:
    id: str = visit.request.path_params["id"]
    if id.isdecimal() and len(id) <= _LONGEST_ID and int(id):
        page = visit.service.observations(visit.name, after=int(id) - 1, limit=1)
        if page.observations:
            return page.observations[0]
    raise NotFoundError(f"{quoted(visit.name)} has no observation {quoted(id)}. Check the id.")


def _amendment(visit: PageRequest) -> Response:
    status = visit.service.status(visit.name)
    return visit.show("study/amendment", status=status, observation=_observation(visit))


def _amend(visit: PageRequest) -> Response:
    id = _observation(visit).id
    receipt = _change(visit, id)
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
        entry_address(receipt, observation.group)
        if id == visit.service.status(visit.name).latest_id
        else address(visit.name, "observations", start=id)
    )
    return visit.go_to(onward, Notice(receipt.entry.summary))


def _change(visit: PageRequest, id: int) -> AmendmentReceipt:
    reason = visit.text("reason") or ""
    if visit.text("action") == "confirm":
        key = visit.key_for(id, "confirm", reason)
        return visit.writer.confirm(visit.name, id, reason=reason, idempotency_key=key)
    if visit.text("action") == "void":
        key = visit.key_for(id, None, reason)
        return visit.writer.void(visit.name, id, reason=reason, idempotency_key=key)
    if (value := visit.number("value")) is None:
        raise InputError("Give the right value.", field="value")
    key = visit.key_for(id, value, reason)
    return visit.writer.correct(visit.name, id, value, reason=reason, idempotency_key=key)


PAGES = form_page("/experiments/{name}/observations/{id}", _amendment, _amend, "record")
