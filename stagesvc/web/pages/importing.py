"""Uploading a file or pasting from a spreadsheet: first a preview, then the import."""

from collections.abc import Callable
from functools import partial
from typing import Any

from starlette.responses import Response

from stagesvc.common.names import counted
from stagesvc.documents import fingerprint
from stagesvc.errors import InputError
from stagesvc.experiments.results import ImportReceipt
from stagesvc.files import options
from stagesvc.reports.templating import address
from stagesvc.web import additions, sources
from stagesvc.web.page_request import Page, PageRequest, Upload, form_page

_Source = Callable[[PageRequest], tuple[Upload, dict[str, Any]]]


def _uploaded(visit: PageRequest) -> tuple[Upload, dict[str, Any]]:
    if (upload := sources.uploaded(visit)) is None:
        raise InputError("Choose a file.", field="file")
    return upload, {}


def _pasted(visit: PageRequest) -> tuple[Upload, dict[str, Any]]:
    text, group = visit.form.get("text", ""), visit.text("group")
    if not text.strip():
        raise InputError("Paste some cells first.", field="text")
    if group is None:
        return Upload(text.encode(), None), {}
    # Bare values become a table of one column, so that the one reader judges them too.
    if len(text.strip().splitlines()) == 1:
        text = text.replace("\t" if "\t" in text else " ", "\n")
    elif "\t" in text.strip():
        raise InputError(
            "These cells have several rows and columns, so their order is unclear. Paste one "
            "column or one row for a group, or a table that names its groups.",
            field="text",
        )
    header = '"' + group.replace('"', '""') + '"\n'
    table = {"format": "tsv", "form": "wide", "header_row": 1}
    return Upload((header + text).encode(), None), table


def _form(
    page: str, visit: PageRequest, preview: ImportReceipt | None = None, shown: str | None = None
) -> Response:
    status, source = visit.service.status(visit.name), sources.context(visit)
    return visit.show(f"entry/{page}", status=status, preview=preview, shown=shown, **source)


def _receive(page: str, source: _Source, visit: PageRequest) -> Response:
    upload, settings = source(visit)
    settings |= visit.settings(options.ReadKeywords)
    settings |= {mode: visit.text("repeats") == mode for mode in ("sync", "append")}
    shown = fingerprint(upload.content, upload.filename, settings)
    # Only what was previewed is imported; any change to the form is previewed first.
    is_import = visit.text("action") == "import" and visit.text("shown") == shown
    load = partial(
        visit.writer.import_file if is_import else visit.service.import_file,
        visit.name,
        upload.content,
        filename=upload.filename,
        **settings,
    )
    if not is_import:
        return _form(page, visit, preview=load(dry_run=True), shown=shown)
    notice = additions.add(
        visit,
        partial(load, idempotency_key=visit.key_for(shown)),
        lambda receipt: f"imported {counted(receipt.added, 'value')}",
    )
    return visit.go_to(address(visit.name), notice)


def _pages(page: str, source: _Source) -> tuple[Page, Page]:
    path = "/experiments/{name}/" + page
    return form_page(path, partial(_form, page), partial(_receive, page, source), "record")


PAGES = (*_pages("upload", _uploaded), *_pages("paste", _pasted))
