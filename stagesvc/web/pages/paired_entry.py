"""At the bench in a paired study: one sample at a time, with a field for each group."""

import re
from functools import partial

from starlette.responses import Response

from stagesvc.common.names import counted, quoted, tidy
from stagesvc.errors import InputError
from stagesvc.experiments.results import Observation, Status
from stagesvc.reports.templating import address
from stagesvc.web import additions
from stagesvc.web.page_request import PageRequest, form_page
from stagesvc.web.pages.entry import typed_details

_LEAST_SHOWN = 6
_MOST_SHOWN = 20
_LAST_NUMBER = re.compile(r"\d+$")


def _sample(visit: PageRequest) -> Response:
    status = visit.service.status(visit.name)
    if not status.plan.paired:
        return visit.go_to(address(status.name, "enter"))
    shown = min(max(len(status.groups), _LEAST_SHOWN), _MOST_SHOWN)
    latest = additions.latest(visit.service, status, shown)
    named = tidy(visit.text("begun") or "")
    begun = next((each for each in status.incomplete_samples if each.sample == named), None)
    return visit.show(
        "entry/paired",
        status=status,
        begun=begun,
        value_fields=_value_fields(status),
        suggested=_next_id(status, latest),
        latest=latest,
    )


def _value_fields(status: Status) -> dict[str, str]:
    return {f"value{place}": group.name for place, group in enumerate(status.groups, 1)}


def _next_id(status: Status, latest: list[Observation]) -> str:
    """After W-09 comes W-10."""
    last = (latest[0].sample or "") if latest else "0"
    following = _LAST_NUMBER.sub(lambda n: str(int(n[0]) + 1).zfill(len(n[0])), last)
    known = {each.sample for each in latest} | {each.sample for each in status.incomplete_samples}
    return "" if following in known else following


def _log(visit: PageRequest) -> Response:
    sample, fields = visit.text("sample"), _value_fields(visit.service.status(visit.name))
    labels = {"sample": sample, "details": typed_details(visit)}
    observations = [
        {"group": group, "value": value, **labels}
        for field, group in fields.items()
        if (value := visit.number(field)) is not None
    ]
    if not observations:
        raise InputError("Give the sample's value in at least one group.")
    key = visit.key_for(observations)
    write = partial(visit.writer.record, visit.name, observations, idempotency_key=key)
    what = f"logged {counted(len(observations), 'value')} of sample {quoted(sample)}"
    notice = additions.add(visit, write, lambda _: what)
    onward = address(visit.name, "samples", begun=sample, details=visit.text("details"))
    return visit.go_to(onward, notice)


PAGES = form_page("/experiments/{name}/samples", _sample, _log, "record")
