"""Numbers as people read them, the same in the terminal, in messages and on pages."""

import math
from decimal import ROUND_CEILING, Context


def figure(value: float, digits: int = 4) -> str:
    """To a few significant digits, without an exponent unless it is huge or tiny."""
    if 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


def exact(value: float) -> str:
    """An observation, with every digit that it has."""
    return repr(float(value)).removesuffix(".0")


def to_scale(value: float, scale: float) -> str:
    """With the digits that it takes to see a thousandth of `scale`, however large the value."""
    if value == 0 or scale <= 0:
        return figure(value)
    places = 3 - math.floor(math.log10(scale))
    if 0 <= places <= 9 and abs(value) < 1e15:
        return f"{round(value, places) + 0.0:.{places}f}"
    digits = math.floor(math.log10(abs(value))) + 1 + places
    return f"{value:.{min(max(digits, 1), 16)}g}"


def size(count: int) -> str:
    """A number of observations, which wrong units can make astronomical."""
    if count < 10**15:
        return f"{count:,}"
    digits = str(count)
    return f"{digits[0]}.{digits[1]}e+{len(digits) - 1}"


def percent(share: float) -> str:
    """Never rounded to 0% or 100% unless it is that."""
    if 0 < share < 0.000095:
        return "<0.01%"
    if 0.999905 < share < 1:
        return ">99.99%"
    is_stated = abs(share - round(share, 4)) < 1e-9  # such as a level of 1.25%
    places = 2 if is_stated or min(share, 1 - share) < 0.00995 else 1
    return f"{100 * share:.{places}f}".rstrip("0").rstrip(".") + "%"


def at_most(share: float) -> str:
    """An error rate, rounded up beyond the accuracy of a probability so that it stays a bound."""
    return percent(max(math.ceil((share - 1e-6) * 10_000), 1) / 10_000)


def p_value(value: float, is_bound: bool = False) -> str:
    """A bound is rounded up, so that it stays one."""
    if is_bound:
        rounded = Context(prec=1, rounding=ROUND_CEILING).create_decimal(f"{value:.12g}")
        return f"< {float(rounded):g}"
    return f"{value:.3g}"


def with_unit(value: float, unit: str | None) -> str:
    return f"{figure(value)} {unit}" if unit else figure(value)
