"""Uploading a file or pasting from a spreadsheet: first a preview, then the import."""

import base64
from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from starlette.responses import Response

from stagesvc.documents import fingerprint
from stagesvc.errors import InputError, StagesvcError
from stagesvc.experiments.results import ImportReceipt
from stagesvc.files import options
from stagesvc.names import counted
from stagesvc.web import additions
from stagesvc.web.design_form import names_in
from stagesvc.web.templating import address
from stagesvc.web.visits import REFUSALS, Page, Upload, Visit

_CHOICES = {
    "format": get_args(options.Format),
    "form": get_args(options.Form),
    "delimiter": tuple(options.DELIMITERS),
    "decimal": tuple(options.DECIMAL_MARKS),
    "percent": get_args(options.Percent),
    "label_case": get_args(options.LabelCase),
    "summary_rows": get_args(options.Treatment),
    "hidden_rows": get_args(options.Treatment),
}
_TEXTS = ("sheet", "encoding", "group_column", "value_column")
_LISTS = ("factor_columns", "columns")
# The server keeps nothing between the two steps, so the preview carries the file within it.
_LARGEST_CARRIED = 8 * 1024 * 1024

_Source = Callable[[Visit], tuple[Upload, dict[str, Any]]]


def _uploaded(visit: Visit) -> tuple[Upload, dict[str, Any]]:
    if (upload := visit.upload or _carried(visit)) is None:
        raise InputError("Choose a file.", field="file")
    return upload, {}


def _carried(visit: Visit) -> Upload | None:
    try:
        content = base64.b64decode(visit.text("carried") or "")
    except ValueError:
        return None
    return Upload(content, visit.text("filename")) if content else None


def _pasted(visit: Visit) -> tuple[Upload, dict[str, Any]]:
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


def _reader_settings(visit: Visit) -> dict[str, Any]:
    settings = {
        **{name: visit.text(name) for name in (*_CHOICES, *_TEXTS)},
        **{name: names_in(visit.text(name) or "") or None for name in _LISTS},
        "header_row": visit.whole("header_row"),
        "ignore_stage": bool(visit.text("ignore_stage")) or None,
    }
    return {name: value for name, value in settings.items() if value is not None}


def _form(
    page: str,
    visit: Visit,
    error: StagesvcError | None = None,
    preview: ImportReceipt | None = None,
    shown: str | None = None,
) -> Response:
    upload = visit.upload or _carried(visit)
    is_carried = upload is not None and len(upload.content) <= _LARGEST_CARRIED
    return visit.show(
        page,
        error,
        status=visit.service.status(visit.name),
        preview=preview,
        shown=shown,
        filename=upload and upload.filename,
        carried=base64.b64encode(upload.content).decode() if upload and is_carried else None,
        choices=_CHOICES,
        typed_settings=(*_TEXTS, *_LISTS, "header_row"),
        mark_names=options.MARK_NAMES,
    )


def _receive(page: str, source: _Source, visit: Visit) -> Response:
    try:
        upload, settings = source(visit)
        settings |= _reader_settings(visit)
        settings |= {mode: visit.text("repeats") == mode for mode in ("sync", "append")}
        shown = fingerprint(upload.content, upload.filename, settings)
        load = partial(
            visit.service.import_file,
            visit.name,
            upload.content,
            filename=upload.filename,
            **settings,
        )
        # Only what was previewed is imported; any change to the form is previewed first.
        if visit.text("action") != "import" or visit.text("shown") != shown:
            return _form(page, visit, preview=load(dry_run=True), shown=shown)
        notice = additions.add(
            visit.service,
            visit.name,
            partial(load, idempotency_key=visit.key_for(shown)),
            lambda receipt: f"imported {counted(receipt.added, 'value')}",
        )
    except REFUSALS as refusal:
        return _form(page, visit, refusal)
    return visit.go_to(address(visit.name), notice)


PAGES = (
    Page("/experiments/{name}/upload", partial(_form, "upload"), "record"),
    Page("/experiments/{name}/upload", partial(_receive, "upload", _uploaded), "record", "POST"),
    Page("/experiments/{name}/paste", partial(_form, "paste"), "record"),
    Page("/experiments/{name}/paste", partial(_receive, "paste", _pasted), "record", "POST"),
)
