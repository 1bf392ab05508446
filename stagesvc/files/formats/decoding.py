"""Turning a file's bytes into text."""

import codecs
import re
from collections.abc import Iterable

from stagesvc.common.names import fold, quoted
from stagesvc.errors import FileError, InputError
from stagesvc.files.findings import Findings

_SAMPLE = 65_536
_MARKS = (  # the mark of UTF-32 begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950", "euc_jp"),
    *("mac_roman", "cp850", "cp866", "koi8_r", "iso8859_2"),
)
# These are text encodings to Python, but no file is saved in them and some take quadratic time.
_NOT_FOR_FILES = ("punycode", "idna", "unicode-escape", "raw-unicode-escape", "undefined")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")
_WESTERN = re.compile(rb"[\x80\x85\x89\x91-\x97\xa0\xa3\xa7\xb0-\xb7\xba\xc0-\xff]{1,2}")
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def decode(
    content: bytes, encoding: str | None, expected: Iterable[str], findings: Findings
) -> tuple[str, str]:
    """The text and its encoding. `expected` are names that the file is likely to hold."""
    if encoding := _checked(encoding) if encoding else _marked(content):
        text = _strictly(content, encoding)
    else:
        try:
            text, encoding = content.decode(), "utf-8"
        except UnicodeDecodeError:
            _refuse_binary(content[:_SAMPLE].decode("latin-1"))
            text, encoding = _guess(content, expected, findings)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    _refuse_binary(text[:_SAMPLE])
    return text, encoding


def _checked(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        if name not in _NOT_FOR_FILES:
            "".encode(name)
            return name
    except (LookupError, ValueError):
        pass
    raise InputError(
        f"There is no encoding {quoted(encoding)}. Give `encoding` as utf-8, cp1252 or the like.",
        field="encoding",
    )


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits and separators leave every other byte of UTF-16 empty.
    even, odd = content[:_SAMPLE:2], content[1:_SAMPLE:2]
    for empty, full, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if empty.count(0) > len(empty) / 2 and full.count(0) < len(full) / 10:
            return encoding
    return None


def _strictly(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        before = content[: getattr(error, "start", 0)].decode(encoding, "replace")
        line = 1 + max(before.count("\n"), before.count("\r"))
        raise FileError(
            f"Line {line} is not valid {encoding} text. Save the file again as UTF-8, or name "
            "its encoding with `encoding`.",
            field="encoding",
        ) from error


def _refuse_binary(sample: str) -> None:
    if len(_CONTROLS.findall(sample)) > max(2, len(sample) / 16):
        raise FileError("The file is not text or a workbook. Save the data as CSV or xlsx.")


def _guess(content: bytes, expected: Iterable[str], findings: Findings) -> tuple[str, str]:
    runs = {
        found[0] for _, found in zip(range(_SAMPLE), _NOT_ASCII.finditer(content), strict=False)
    }
    foreign = {run for run in runs if _attempt(run, "utf-8") is None}
    western = all(_WESTERN.fullmatch(run) for run in foreign)
    if western and foreign != runs:
        findings.note("The file is UTF-8 with stray Windows characters, which were read as cp1252.")
        return content.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES), "utf-8"
    if len(foreign) <= len(runs) / 2:
        return _strictly(content, "utf-8"), "utf-8"
    sample = _unusual_lines(content)
    encoding = _spelling_most(sample, expected) or ("cp1252" if western else _likeliest(sample))
    text = _strictly(content, encoding)
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", sample.decode(encoding, "replace"))
    findings.note(
        f"The file does not state its encoding and was read as {encoding}. If "
        f"{quoted(example[0]) if example else 'a name'} looks wrong, give `encoding`."
    )
    return text, encoding


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def _unusual_lines(content: bytes) -> bytes:
    """Whole lines from where ASCII first ends; digits alone would drown the evidence."""
    first = _NOT_ASCII.search(content)
    start = max(0, first.start() - 200) if first else 0
    lines = content[start : start + _SAMPLE].splitlines()
    if start + _SAMPLE < len(content) and len(lines) > 1:
        lines.pop()
    return b"\n".join(line for line in lines if not line.isascii())


def _spelling_most(sample: bytes, expected: Iterable[str]) -> str | None:
    """The code page in which most of the expected names appear."""
    names = [fold(name) for name in expected if not name.isascii()]
    texts = {page: fold(_attempt(sample, page) or "") for page in _CODE_PAGES}
    found = {page: sum(name in text for name in names) for page, text in texts.items()}
    return max(found, key=found.__getitem__) if any(found.values()) else None


def _likeliest(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES), preemptive_behaviour=False).best()
    if best is None:
        raise FileError(
            "The file is not UTF-8, and its encoding cannot be told. Save it as UTF-8, or name "
            "the encoding with `encoding`, as in `encoding='cp1252'`.",
            field="encoding",
        )
    return best.encoding
