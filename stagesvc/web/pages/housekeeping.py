"""Renaming, archiving and deleting an experiment."""

from starlette.responses import Response

from stagesvc.common import checks
from stagesvc.common.names import quoted
from stagesvc.reports.templating import address
from stagesvc.web.notices import Notice
from stagesvc.web.page_request import PageRequest, form_page


def _form(visit: PageRequest) -> Response:
    return visit.show("study/manage", status=visit.service.status(visit.name))


def _rename(visit: PageRequest) -> tuple[str, str]:
    name = visit.text("new_name") or ""
    status = visit.writer.rename(visit.name, name, idempotency_key=visit.key_for("rename", name))
    return address(status.name), f"The experiment is now called {quoted(status.name)}."


def _archive(visit: PageRequest) -> tuple[str, str]:
    undo = visit.text("action") == "unarchive"
    visit.writer.archive(visit.name, undo=undo)  # doing it again changes nothing
    outcome = "back in the list" if undo else "archived"
    return address(visit.name, "manage"), f"The experiment is {outcome}."


def _delete(visit: PageRequest) -> tuple[str, str]:
    key = visit.key_for("delete")
    deletion = visit.writer.delete(visit.name, yes=bool(visit.text("yes")), idempotency_key=key)
    return "/", f"Deleted {quoted(deletion.name)}. The archive lists who deleted what."


_ACTIONS = {"rename": _rename, "archive": _archive, "unarchive": _archive, "delete": _delete}


def _change(visit: PageRequest) -> Response:
    path, message = _ACTIONS[checks.choice(visit.text("action"), "action", _ACTIONS)](visit)
    return visit.go_to(path, Notice(message))


PAGES = form_page("/experiments/{name}/manage", _form, _change, "manage")
