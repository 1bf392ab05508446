"""What a workbook's number formats do to the meaning of a stored number."""

import re
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from functools import cache, partial
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from stagesvc.files.formats.grid import Number

_LONGEST_CODE = 255
# Built-in date formats of East Asian and Thai editions, which openpyxl does not list.
_REGIONAL_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_PADDING = re.compile(r"(0+)(?:\.(0+))?")


class CellFormats:
    def __init__(self, styles: Element, *, from_1904: bool) -> None:
        codes = dict(BUILTIN_FORMATS) | dict.fromkeys(_REGIONAL_DATES, "yyyy")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
        shower_of = cache(partial(shower, epoch=MAC_EPOCH if from_1904 else WINDOWS_EPOCH))
        self._showers = {
            str(index): shower_of(codes.get(int(style.get("numFmtId", 0)), ""))
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    def show(self, stored: str, style: str) -> str:
        """The cell's text. It may gain zeros, but is never rounded."""
        return self._showers.get(style, Number.of)(float(stored))


def shower(code: str, epoch: datetime) -> Callable[[float], str]:
    if is_date_format(code := code[:_LONGEST_CODE]):
        return partial(_date, epoch)
    bare = _LITERALS.sub("", code).partition(";")[0]
    if "%" in bare:
        return percentage
    if padding := _PADDING.fullmatch(bare):
        return partial(_padded, min(len(padding[1]), 30), min(len(padding[2] or ""), 30))
    return Number.of


def _date(epoch: datetime, value: float) -> str:
    try:
        moment = from_excel(value, epoch)
    except (OverflowError, ValueError):
        return "#####"  # as a spreadsheet shows an impossible date
    return str(moment).removesuffix(" 00:00:00")


def percentage(value: float) -> str:
    return Number(f"{Decimal(repr(value)).scaleb(2):f}%")


def _padded(before: int, after: int, value: float) -> str:
    text = f"{value:0{before + bool(after) + after + (value < 0)}.{after}f}"
    return Number(text) if float(text) == value else Number.of(value)
