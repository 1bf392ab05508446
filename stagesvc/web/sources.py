"""Data that a form brings: a file or pasted cells, and the settings that say how to read them."""

import base64

from stagesvc.common.settings import declared
from stagesvc.files import options
from stagesvc.web.page_request import PageRequest, Upload

# The server keeps nothing between two steps, so the page carries the file within it.
_LARGEST_CARRIED = 8 * 1024 * 1024
_MARKS = {"decimal": options.DECIMAL_MARKS, "delimiter": options.DELIMITERS}
_READING = {
    name: (each.help, None if bool in each.types else each.choices or tuple(_MARKS.get(name, ())))
    for name, each in declared(options.ReadKeywords).items()
}
"""Each setting's help, and its choices: none for one that is typed, and None for a switch."""


def uploaded(visit: PageRequest) -> Upload | None:
    """The file that was just chosen, or else the one that the page carried."""
    try:
        content = base64.b64decode(visit.text("carried") or "")
    except ValueError:
        content = b""
    return visit.upload or (Upload(content, visit.text("filename")) if content else None)


def context(visit: PageRequest) -> dict[str, object]:
    """For the macros of site/sources.html."""
    upload = uploaded(visit)
    is_carried = upload is not None and len(upload.content) <= _LARGEST_CARRIED
    return {
        "filename": upload and upload.filename,
        "carried": base64.b64encode(upload.content).decode() if upload and is_carried else None,
        "reading_settings": _READING,
    }
