"""Telling a file's format from its content, and opening it as a table."""

import re
from collections.abc import Iterable

from stagesvc.errors import FileError
from stagesvc.files.disk import check_size
from stagesvc.files.findings import Findings
from stagesvc.files.formats.decoding import decode
from stagesvc.files.formats.delimited import delimited_grid
from stagesvc.files.formats.grid import Grid
from stagesvc.files.formats.json_tables import json_grid
from stagesvc.files.options import Format, ReadKeywords

_FOREIGN = {
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format": "a database",
    b"PAR1\x15": "a Parquet file",
    b"{\\rtf": "a rich-text document",
}
_JSON = re.compile(r"""\s*(?://[^\n]*\n\s*)?(?:\{\s*["'}]|\[\s*(?:[\[{"\]]|-?[\d.]+\s*,))""")
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)
_FENCE = re.compile(r"\s*(```\w*)")


def open_grid(
    content: bytes,
    keywords: ReadKeywords,
    filename: str | None,
    expected: Iterable[str],
    findings: Findings,
) -> Grid:
    """`expected` are names that the file is likely to hold, which help to tell its encoding."""
    check_size(len(content))
    if not content:
        raise _empty()
    for signature, kind in _FOREIGN.items():
        if content.startswith(signature):
            raise FileError(f"The file is {kind}. Save the data as plain xlsx or CSV.")
    format = keywords.get("format")
    if kind_of_book := _workbook_format(content):
        if format not in (None, kind_of_book):
            raise FileError(
                f"The file is an {kind_of_book} workbook, not {format}. Drop `format`.",
                field="format",
            )
        return _workbook_grid(content, kind_of_book, keywords, findings)
    if format in ("xlsx", "xls", "ods"):
        return _workbook_grid(content, format, keywords, findings)
    if "sheet" in keywords:
        raise FileError("The file is text and has no sheets. Drop `sheet`.", field="sheet")
    text, encoding = decode(content, keywords.get("encoding"), expected, findings)
    if fence := _FENCE.match(text):  # copied from a chat or a README
        text = text[: fence.start(1)] + text[fence.end() :].rstrip().removesuffix("```")
    if not text or text.isspace():
        raise _empty()
    if _MARKUP.match(text):
        raise FileError("The file is HTML or XML. Open it and save the data as xlsx or CSV.")
    if format in ("json", "jsonl") or (format is None and _is_json(text, filename)):
        return json_grid(text, encoding, findings)
    delimiter = keywords.get("delimiter") or ("\t" if format == "tsv" else None)
    return delimited_grid(text, delimiter, encoding)


def _workbook_format(content: bytes) -> Format | None:
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "ods" if b"mimetype" in content and b"_rels/.rels" not in content else "xlsx"
    return "xls" if content.startswith(b"\xd0\xcf\x11\xe0") else None


def _workbook_grid(
    content: bytes, format: Format, keywords: ReadKeywords, findings: Findings
) -> Grid:
    from stagesvc.files.formats.workbooks import ods, sheets, xls, xlsx

    opener = {"xlsx": xlsx.xlsx_sheets, "xls": xls.xls_sheets, "ods": ods.ods_sheets}[format]
    return sheets.workbook_grid(format, lambda: opener(content), keywords, findings)


def _is_json(text: str, filename: str | None) -> bool:
    is_named_so = (filename or "").casefold().endswith((".json", ".jsonl", ".ndjson"))
    return bool(_JSON.match(text)) or (is_named_so and "{" in text)


def _empty() -> FileError:
    return FileError("The file is empty. Check that it was saved, or exported, in full.")
