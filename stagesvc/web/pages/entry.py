"""At the bench: typing values in."""

from functools import partial

from starlette.responses import Response

from stagesvc.common import checks
from stagesvc.common.names import counted, listing, quoted
from stagesvc.common.number_formatting import exact
from stagesvc.errors import InputError
from stagesvc.experiments.results import Status
from stagesvc.reports import policies
from stagesvc.reports.templating import address
from stagesvc.web import additions
from stagesvc.web.notices import Notice
from stagesvc.web.page_request import PageRequest, form_page

_LATEST_SHOWN = 5


def _entry(visit: PageRequest, done: Notice | None = None) -> Response:
    status = visit.service.status(visit.name)
    if status.plan.paired and not visit.is_post:
        return visit.go_to(address(status.name, "samples"))
    wanted = [
        group
        for place, group in enumerate(status.groups, 1)
        if group.name == visit.text("group") or str(place) == visit.text("place")
    ]
    unfinished = [group for group in status.groups if group.to_measure]
    chosen = (wanted or unfinished or status.groups)[0]
    latest = additions.latest(visit.service, status, _LATEST_SHOWN)
    logged = done and visit.text("key")
    response = visit.show(
        "entry/entry", notice=done, status=status, chosen=chosen, latest=latest, logged=logged
    )
    response.headers.update(policies.headers(policies.ENTRY_PAGE))
    return response


def _log(visit: PageRequest) -> Response:
    group, sample = visit.text("group") or "", visit.text("sample")
    is_from_script = bool(visit.text("queued"))
    values = [checks.typed_number(each, "value") for each in visit.form.get("value", "").split()]
    typed = listing([exact(value) for value in values])
    if len(values) > 1:
        typed = f"{counted(len(values), 'value')}, {typed},"
    service, details = visit.writer, typed_details(visit)
    key = visit.key_for(group, values, *filter(None, (sample, details)))
    write = partial(
        service.log,
        visit.name,
        group,
        values,
        sample=sample,
        details=details,
        idempotency_key=key,
    )
    what = f"logged {typed} for {quoted(group)}"
    notice = additions.add(visit, write, lambda _: what, may_be_retry=is_from_script)
    if is_from_script:  # no redirect: its cookie could be taken by another tab
        return _entry(visit, done=notice)
    onward = entry_address(service.status(visit.name), group, visit.text("details"))
    return visit.go_to(onward, notice)


def typed_details(visit: PageRequest) -> dict[str, str]:
    """From text such as "analyst = AB; bench = 2"."""
    details: dict[str, str] = {}
    for part in filter(str.strip, visit.form.get("details", "").split(";")):
        name, equals, text = (each.strip() for each in part.partition("="))
        if not equals or name in details:
            raise InputError(
                f"{quoted(part.strip())} needs a name of its own. Write details like "
                "analyst = AB; bench = 2.",
                field="details",
            )
        details[name] = text
    return details


def entry_address(status: Status, group: str, details: str | None = None) -> str:
    """For a redirect: it gives the group by its place, since a long name would not fit."""
    query = {"place": status.plan.layout.cell_index(group) + 1, "details": details}
    return address(status.name, "enter", **query)


PAGES = form_page("/experiments/{name}/enter", _entry, _log, "record")
